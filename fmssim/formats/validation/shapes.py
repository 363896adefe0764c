"""The shapes that a scenario's values can have. Each reads its spellings, and states them as a schema.

A shape that meets a fault notes it and puts a stand-in there, so that one pass finds every fault.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fmssim.formats.faults import MAX_FAULTS, BadValueError, Finding, KeyPath, shown, unknown
from fmssim.formats.parsing.yaml_json import NullWord
from fmssim.formats.values import UNITS, Notation, read_name
from fmssim.model.scenario import TimeKind
from fmssim.model.ticks import to_ticks, to_time

Schema = dict[str, Any]
_FLAGS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


class TooManyFaultsError(Exception):
    pass


@dataclass
class Reading:
    """The state of one pass over a scenario's data."""

    notation: Notation
    faults: list[Finding] = field(default_factory=list)
    holes: list[KeyPath] = field(default_factory=list)  # later checks cannot judge what is around these
    rounded: list[KeyPath] = field(default_factory=list)
    before_start: list[KeyPath] = field(default_factory=list)

    def fault(self, path: KeyPath, message: str, *, hole: bool = True) -> None:
        self.faults.append(Finding(path, message))
        if hole:
            self.holes.append(path)
        if len(self.faults) > MAX_FAULTS:
            raise TooManyFaultsError


def is_nothing(value: object) -> bool:
    return value is None or type(value) is NullWord


def _in_any_case(words: Iterable[str]) -> Schema:
    """The patterns of JSON Schema have no flag for this."""
    patterns = (
        "".join(f"[{letter}{' ' if letter == '_' else letter.upper()}]" for letter in word) for word in words
    )
    return {"type": "string", "pattern": f"^({'|'.join(patterns)})$"}


class Shape(ABC):
    @abstractmethod
    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        """The value as the model takes it. Raises `BadValueError` if nothing of it can be used."""

    @abstractmethod
    def schema(self) -> Schema: ...

    @abstractmethod
    def stand_in(self) -> Any: ...

    def read_or_stand_in(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        try:
            return self.read(value, path, reading)
        except BadValueError as error:
            reading.fault(path, str(error))
            return self.stand_in()


class Name(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> str:
        return read_name(value)

    def schema(self) -> Schema:
        # An editor's YAML parser takes the names 007 and NO for a number and a boolean.
        return {"type": ["string", "number", "boolean"]}

    def stand_in(self) -> str:
        return ""


class Flag(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> bool:
        word = str(value).strip().lower()
        if word not in _FLAGS:
            raise BadValueError(f"expected true or false, found {shown(value)}")
        return _FLAGS[word]

    def schema(self) -> Schema:
        return {"anyOf": [{"type": "boolean"}, {"enum": [0, 1]}, _in_any_case(_FLAGS)]}

    def stand_in(self) -> bool:
        return True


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

    def schema(self) -> Schema:
        synonyms = (synonym for synonym, word in self.synonyms.items() if word in self.words)
        return {"anyOf": [{"enum": list(self.words)}, _in_any_case(dict.fromkeys([*self.words, *synonyms]))]}

    def stand_in(self) -> str:
        return self.words[0]


class Date(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        when = reading.notation.date(value)
        if when is None:
            raise BadValueError(f"expected a date such as 2027-01-11 06:00, found {shown(value)}")
        return when.replace(microsecond=0)

    def schema(self) -> Schema:
        return {"type": "string", "pattern": r"\d"}

    def stand_in(self) -> None:
        return None


@dataclass
class Amount(Shape):
    least: float
    most: float
    whole: bool = False
    time: TimeKind | None = None

    def read(self, value: Any, path: KeyPath, reading: Reading) -> float:
        if self.time is None:
            number = reading.notation.number(value)
        elif self.time in (TimeKind.LENGTH, TimeKind.PER_PIECE):
            number = reading.notation.length(value)
        else:
            number, is_date = reading.notation.moment(value)
            if is_date and number < 0:
                reading.before_start.append(path)
                number = 0
        if number < self.least:
            least = "cannot be negative" if self.least == 0 else f"must be at least {self.least:,}"
            raise BadValueError(f"{least}, found {shown(value)}")
        if number > self.most:
            raise BadValueError(f"{shown(value)} is more than the limit of {self.most:,}")
        if number == int(number):
            return int(number)
        if self.whole:
            raise BadValueError(f"expected a whole number, found {shown(value)}")
        if self.time in (None, TimeKind.PER_PIECE):
            return number
        exact = to_time(to_ticks(number))
        if abs(exact - number) > 1e-14 * max(number, 1):
            reading.rounded.append(path)
        return exact

    def schema(self) -> Schema:
        number = {"type": "integer" if self.whole else "number", "minimum": self.least, "maximum": self.most}
        pattern = r"\d" if self.time in (TimeKind.MOMENT, TimeKind.DEADLINE) else r"^\s*[+-]?[\d.,]"
        return {"anyOf": [number, {"type": "string", "pattern": pattern}]}

    def stand_in(self) -> float:
        return max(self.least, 0)


TIME_UNIT = Word(("s", "min", "h"), UNITS)
