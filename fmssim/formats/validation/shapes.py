"""The shapes of single values. Each turns the spellings that files have into what the model takes.

Pydantic would give no scenario at all for one bad value. Here a fault is noted and a stand-in put there, so
that the same pass can go on to find what else is wrong.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from fmssim.formats.faults import MAX_FAULTS, BadValueError, Finding, KeyPath, shown, unknown
from fmssim.formats.parsing.yaml_json import NullWord
from fmssim.formats.values import Notation, is_date_alone, read_name
from fmssim.model.scenario.spec import SECONDS, TimeKind
from fmssim.model.ticks import to_ticks, to_time

FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


class TooManyFaultsError(Exception):
    pass


@dataclass
class Reading:
    """The state of one pass over a scenario's data."""

    notation: Notation = field(default_factory=Notation)
    deadlines_end_the_day: bool = True  # in format 1, every date alone is at 00:00
    faults: list[Finding] = field(default_factory=list)
    holes: list[KeyPath] = field(default_factory=list)  # later checks cannot judge what is around these
    rounded: list[KeyPath] = field(default_factory=list)
    has_fine_pieces: bool = False  # whether they are rounded depends on the batch
    before_start: list[KeyPath] = field(default_factory=list)

    def fault(self, path: KeyPath, message: str, *, hole: bool = True) -> None:
        self.faults.append(Finding(path, message))
        if hole:
            self.holes.append(path)
        if len(self.faults) > MAX_FAULTS:
            raise TooManyFaultsError


def is_nothing(value: object) -> bool:
    return value is None or type(value) is NullWord


def is_finer_than_ticks(number: float) -> bool:
    return abs(to_time(to_ticks(number)) - number) > 1e-14 * max(number, 1)


class Shape(ABC):
    @abstractmethod
    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        """The value as the model takes it. Raises `BadValueError` if nothing of it can be used."""

    def stand_in(self) -> Any:
        return ""

    def read_or_stand_in(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        try:
            return self.read(value, path, reading)
        except BadValueError as error:
            reading.fault(path, str(error))
            return self.stand_in()


class Name(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> str:
        return read_name(value)


class Flag(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> bool:
        word = str(value).strip().lower()
        if word not in FLAGS:
            raise BadValueError(f"expected true or false, found {shown(value)}")
        return FLAGS[word]


@dataclass
class Word(Shape):
    words: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def read(self, value: Any, path: KeyPath, reading: Reading) -> str:
        word = read_name(value).lower()
        word = self.synonyms.get(word, word).replace(" ", "_")
        if word not in self.words:
            raise BadValueError(unknown("value", word, self.words))
        return word


class Date(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> datetime:
        when = reading.notation.date(value)
        if when is None:
            raise BadValueError(f"expected a date such as 2027-01-11 06:00, found {shown(value)}")
        return when.replace(microsecond=0)


class Day(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> date:
        when = reading.notation.date(value)
        if when is None:
            raise BadValueError(f"expected a day such as 2027-01-15, found {shown(value)}")
        if when.time() != time():
            raise BadValueError(f"{shown(value)} has a time of day; write the day alone, or use downtime")
        return when.date()

    def stand_in(self) -> date:
        return date.min


@dataclass
class Amount(Shape):
    least: float
    most: float
    whole: bool = False
    time: TimeKind | None = None
    word: str | None = None  # that may stand in place of a number

    def read(self, value: Any, path: KeyPath, reading: Reading) -> float | str:
        is_digits = type(value) is str and len(value) < 10 and value.isascii() and value.isdigit()
        if (is_digits or type(value) is int) and self.least <= int(value) <= self.most:  # as most are
            return int(value)
        if self.word and isinstance(value, str) and value.strip()[:1].isalpha():
            if value.strip().lower() != self.word:
                raise BadValueError(f"expected a number or {self.word}, found {shown(value)}")
            return self.word
        number = self._number(value, path, reading)
        if number < self.least:
            least = "cannot be negative" if self.least == 0 else f"must be at least {self.least:,}"
            raise BadValueError(f"{least}, found {shown(value)}")
        if number > self.most:
            raise BadValueError(f"{shown(value)} is more than the limit of {self.most:,}")
        if number == int(number):
            return int(number)
        if self.whole:
            raise BadValueError(f"expected a whole number, found {shown(value)}")
        if self.time is None:
            return number
        if is_finer_than_ticks(number):
            if self.time is TimeKind.PER_PIECE:
                reading.has_fine_pieces = True
                return number
            reading.rounded.append(path)
        return to_time(to_ticks(number))

    def _number(self, value: Any, path: KeyPath, reading: Reading) -> float:
        notation = reading.notation
        if self.time is None:
            return notation.number(value)
        if self.time is TimeKind.PER_PIECE or self.time is TimeKind.LENGTH:
            return notation.length(value)
        number, is_date = notation.moment(value)
        if self.time is TimeKind.DEADLINE and reading.deadlines_end_the_day and is_date_alone(value):
            number += SECONDS["d"] / SECONDS[notation.time_unit]
        if is_date and number < 0:
            reading.before_start.append(path)
            return 0
        return number

    def stand_in(self) -> float:
        return max(self.least, 0)
