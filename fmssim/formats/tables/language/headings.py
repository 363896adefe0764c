"""What one heading means. Every word counts: a heading with a word that is not understood has no key."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fmssim.formats.tables.language.measures import NO_MEASURE, TimeMeasure, split_measure
from fmssim.formats.tables.language.vocabulary import joined, known, mentions, phrases, words_of

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_DERIVED = 1_000  # the rank of a heading that is nothing but a measure, such as Hrs/Pc


class Heading(NamedTuple):
    key: str
    rank: int  # among the key's spellings; of two headings for one key, the lower rank is used
    measure: TimeMeasure = NO_MEASURE


@dataclass(frozen=True)
class Columns:
    """The columns that a kind of table can have, each with its synonyms, the most telling first."""

    synonyms: Mapping[str, str]  # separated by commas
    required: tuple[str, ...]  # "a|b" asks for either
    times: tuple[str, ...] = ()  # those whose heading can name a unit
    numbers: tuple[str, ...] = ()  # the other columns of numbers; all the rest hold names
    role: str = ""

    @cached_property
    def _spellings(self) -> dict[str, Heading]:
        spellings = {
            spelling: Heading(key, 20 * (1 + position))
            for key, synonyms in reversed(list(self.synonyms.items()))
            for spelling, position in phrases(synonyms).items()
        }
        return spellings | {joined(key): Heading(key, 0) for key in self.synonyms}

    def heading(self, cell: object) -> Heading | None:
        if not isinstance(cell, str) or cell[:1].isdigit():
            return None
        return next(filter(None, map(self._meaning, _without_source_table(cell[:200]))), None)

    def _meaning(self, text: str) -> Heading | None:
        measure, rest = split_measure(text)
        found = self._spellings.get(joined(text))
        if found and (found.key not in self.times or joined(text).endswith("std")):
            return found
        found = found or self._time(measure, rest)
        if found and found.key in self.times:
            return found._replace(measure=measure) if _suits(measure, found.key) else None
        return self._number(text) or self._name(text)

    def _stem(self, words: list[str]) -> Heading | None:
        telling = [word for word in words if word not in known("neutral")]
        if found := self._spellings.get("".join(words)):
            return found
        found = self._spellings.get("".join(telling))
        return found and found._replace(rank=found.rank + 1)

    def _time(self, measure: TimeMeasure, rest: list[str]) -> Heading | None:
        found = self._stem(rest)
        if found and (found.key in self.times or not measure.unit):
            return found
        stem = "".join(word for word in rest if word not in known("neutral"))
        is_rate = measure.basis == "rate" and (stem == "rate" or stem in known("rate", "times"))
        is_bare = measure.unit and stem in ("", "machine", "prod")
        if is_bare and stem == "machine":
            return self._spellings.get("machinetime")
        return Heading("time", _DERIVED) if is_rate or is_bare else None

    def _number(self, text: str) -> Heading | None:
        """A count may say that it counts pieces, and nothing else."""
        words = words_of(text)
        words[1:] = [word for word in words[1:] if word == "qty" or word not in known("piece")]
        found = self._stem(words) or self._stem([word for word in words if word not in known("total")])
        return found if found and found.key in self.numbers else None

    def _name(self, text: str) -> Heading | None:
        """A remark in brackets does not change what a name or a date is. Nor does No. change a name."""
        words = words_of(_BRACKETS.sub(" ", text))
        for found, rank in ((self._stem(words), 0), *self._identified("".join(words))):
            is_date = (
                found and found.key in ("due", "release") and not rank and not split_measure(text)[0].unit
            )
            if found and (is_date or found.key not in (*self.times, *self.numbers)):
                return found._replace(rank=found.rank + rank)
        return None

    def _identified(self, spelled: str) -> Iterator[tuple[Heading | None, int]]:
        for word, position in known("identifier").items():
            if spelled.endswith(word):
                stem = spelled.removesuffix(word)
                yield self._spellings.get(stem) or self._spellings.get(stem.removesuffix("s")), 2 + position

    def missing(self, keys: set[str]) -> list[str]:
        """The required columns that are not among these."""
        return [needed.split("|")[0] for needed in self.required if keys.isdisjoint(needed.split("|"))]


def _suits(measure: TimeMeasure, key: str) -> bool:
    """Only a processing time can be for a piece, or a rate."""
    return key == "time" or measure.basis in (None, "lot")


def _without_source_table(text: str) -> Iterator[str]:
    """The heading, and what is left of `JobOper.OprSeq` or `Workstation (Operations)` without the table."""
    yield text
    for mark in re.finditer(r"[._/:\- ]+", text):
        if joined(text[: mark.start()]) in known("source_table"):
            yield text[mark.end() :]
    if (last := re.search(r"\(([^()]*)\)$", text)) and joined(last[1]) in known("source_table"):
        yield text[: last.start()]


def looks_like_a_time(heading: str) -> bool:
    measure, rest = split_measure(heading)
    is_rate = "rate" in rest or "".join(rest) in known("rate", "times")
    says_time = measure.unit is not None or measure.form in ("h:mm", "mm:ss") or mentions(heading, "time")
    return (says_time or is_rate) and not mentions(heading, "money")
