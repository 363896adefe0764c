"""The words of `vocabulary.toml`, in the form in which headings and cells are compared."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def words_of(heading: object) -> list[str]:
    """A heading's words, whatever its case, accents and punctuation."""
    text = unicodedata.normalize("NFKD", str(heading)[:200])
    if not text.isascii():
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("%", " percent ").replace("#", " no ")
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def joined(heading: object) -> str:
    return "".join(words_of(heading))


def phrases(text: str) -> dict[str, int]:
    """Each phrase of a list, with its position. An umlaut may also be spelled ae, oe or ue."""
    found: dict[str, int] = {}
    for position, phrase in enumerate(filter(str.strip, text.split(","))):
        for spelling in (phrase, phrase.translate(_UMLAUTS)):
            found.setdefault(joined(spelling), position)
    return found


@cache
def section(name: str) -> dict[str, Any]:
    return dict(_vocabulary()[name])


@cache
def known(name: str, within: str = "words") -> dict[str, int]:
    return phrases(section(within)[name])


def kind_of(phrase: object, within: str) -> str | None:
    """The name of the first list in a section that has this phrase."""
    spelled = joined(phrase)
    return next((name for name in section(within) if spelled in known(name, within)), None)


def mentions(heading: object, name: str) -> bool:
    """Whether a word of a list is anywhere in the heading, even inside a compound."""
    spelled = joined(heading)
    return any(word in spelled for word in known(name))


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
