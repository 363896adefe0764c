"""What a number in a column of times measures: its unit, and whether it is per piece, per lot or a rate."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from fmssim.formats.tables.language.vocabulary import joined, known, section, words_of
from fmssim.formats.values import UNITS

Basis = Literal["piece", "lot", "rate"]
Form = Literal["h:mm", "mm:ss", "date", "clock"]

_FORMS: dict[Form, re.Pattern[str]] = {
    "date": re.compile(
        r"\b((yy|jj|mm|dd|tt)+[-./]?)*(yy|jj)([-./]?(yy|jj|mm|dd|tt))*( h+:mm(:ss)?)?\b|(?<=\()date(?=\))",
        re.I,
    ),
    "h:mm": re.compile(r"(?<![a-z])(h+|std) ?: ?m(m|in)?( ?: ?s+)?\b", re.I),
    "mm:ss": re.compile(r"(?<![a-z])m(m+|in)? ?: ?s(s|e[ck])?\b", re.I),
    "clock": re.compile(r"time of day|uhrzeit", re.I),
}
_PLURAL_MARK = re.compile(r"(?<=hour|nute|cond)\(s\)|(?<=day|min)\(s\)", re.I)
_SLASH_BEFORE_UNIT = re.compile(
    r"(time|zeit|duration|dauer|due|release) ?/ ?(?=(s|sec|min|h|hrs?|d)\.?$)", re.I
)
_GLUED_UNIT = re.compile(r"(.{3,}?)(hours|hrs|minutes|mins|min|seconds|secs|sec)")


class TimeMeasure(NamedTuple):
    unit: str | None = None  # s, min, h or d; any other is a unit that can't be used
    basis: Basis | None = None
    pieces: float | None = None  # a time for so many pieces
    form: Form | None = None

    def over(self, other: "TimeMeasure") -> "TimeMeasure":
        """This measure, and the other where this one says nothing."""
        basis = self if self.basis else other
        unit = self if self.unit or self.form else other
        return TimeMeasure(unit.unit, basis.basis, basis.pieces, unit.form)


NO_MEASURE = TimeMeasure()


def split_measure(text: str) -> tuple[TimeMeasure, list[str]]:
    """The measure that a heading or a cell states, and the words that are left over."""
    form = None
    for name, pattern in _FORMS.items():
        text, found = pattern.subn(" ", text[:200])
        form = form or (name if found else None)
    text = section("abbreviations").get(joined(text), text)
    words = _words(_SLASH_BEFORE_UNIT.sub(r"\1 ", _PLURAL_MARK.sub("", text)))
    measure, rest = TimeMeasure(form=form), []
    at = 0
    while at < len(words):
        phrase, length = _phrase(words[at:], is_first=at == 0, has_unit=measure.unit is not None)
        clashes = any(old and new and old != new for old, new in zip(measure, phrase, strict=True))
        if length and not clashes:
            measure = TimeMeasure._make(new or old for old, new in zip(measure, phrase, strict=True))
        else:
            rest += words[at : at + max(length, 1)]
        at += max(length, 1)
    return measure, rest


def whole_measure(text: object) -> TimeMeasure | None:
    """The measure, if that is all that the text says."""
    measure, rest = split_measure(str(text))
    return None if rest or measure == NO_MEASURE else measure


def _words(text: str) -> list[str]:
    words: list[str] = []
    for word in words_of(re.sub(r"(?<=\b1)[,.' ](?=000\b)", "", text).replace("/", " per ")):
        glued = None if word in UNITS else _GLUED_UNIT.fullmatch(word)
        words += (
            glued.groups()
            if glued
            else words_of(section("abbreviations").get(word, word).replace("/", " per "))
        )
    return ["per" if word in known("per") else word for word in words]


def _phrase(words: Sequence[str], is_first: bool, has_unit: bool) -> tuple[TimeMeasure, int]:
    """The piece of a measure at the start of these words, and how many of them it takes."""
    first, second, third, fourth = [*words[:4], "", "", ""][:4]
    piece = known("piece")
    if (first in piece or first in known("rate", "times")) and second == "per" and not has_unit:
        if third in UNITS:
            return TimeMeasure(UNITS[third], "rate"), 3
        if third in ("mch", "machine", "lbr", "labor") and fourth in UNITS:
            return TimeMeasure(UNITS[fourth], "rate"), 4
    if first == "per":
        if second.isdecimal() and int(second):
            return TimeMeasure(basis="piece", pieces=int(second)), 3 if third in piece else 2
        if second in piece or second in known("lot"):
            return TimeMeasure(basis="piece" if second in piece else "lot"), 2
    if first in ("each", "ea") or first in known("total"):
        return TimeMeasure(basis="lot" if first in known("total") else "piece"), 1
    # At the start of a heading, these two stand for minimum and standard.
    is_adjective = first in ("min", "std") and is_first and second not in ("", "per")
    if first == "std" and (has_unit or any(word in UNITS for word in words[1:])):
        return NO_MEASURE, 0
    if first in UNITS and not is_adjective:
        return TimeMeasure(UNITS[first]), 1
    return (TimeMeasure(first), 1) if first in known("foreign_unit") else (NO_MEASURE, 0)
