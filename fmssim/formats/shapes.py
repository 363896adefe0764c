"""The shapes that a scenario's values can have. Each reads its spellings, and states them as a schema.

A shape that meets a fault notes it and puts a stand-in there, so that one pass finds every fault.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fmssim.formats.documents import NullWord
from fmssim.formats.faults import MAX_FAULTS, BadValueError, Finding, KeyPath, near_miss, shown, unknown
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
        return {"anyOf": [{"type": "boolean"}, {"enum": [*_FLAGS, 0, 1]}]}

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
        return {
            "enum": [*dict.fromkeys([*self.words, *(s for s, w in self.synonyms.items() if w in self.words)])]
        }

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
        elif self.time is TimeKind.LENGTH:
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
        if self.time is None:
            return number
        exact = to_time(to_ticks(number))
        if abs(exact - number) > 1e-14 * max(number, 1):
            reading.rounded.append(path)
        return exact

    def schema(self) -> Schema:
        number = {"type": "integer" if self.whole else "number", "minimum": self.least, "maximum": self.most}
        pattern = r"\d" if self.time is TimeKind.MOMENT else r"^\s*[+-]?[\d.,]"
        return {"anyOf": [number, {"type": "string", "pattern": pattern}]}

    def stand_in(self) -> float:
        return max(self.least, 0)


@dataclass
class Pair(Shape):
    item: Shape

    def read(self, value: Any, path: KeyPath, reading: Reading) -> list[Any]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise BadValueError(f"expected two values, such as [600, 660], found {shown(value)}")
        return [self.item.read_or_stand_in(item, (*path, at), reading) for at, item in enumerate(value)]

    def schema(self) -> Schema:
        return {"type": "array", "items": self.item.schema(), "minItems": 2, "maxItems": 2}

    def stand_in(self) -> list[Any]:
        return [self.item.stand_in()] * 2


@dataclass
class Items(Shape):
    item: Shape
    may_be_empty: bool = True

    def read(self, value: Any, path: KeyPath, reading: Reading) -> list[Any]:
        if not isinstance(value, list | tuple):
            mend = "put it in [brackets], or begin each entry with a dash"
            raise BadValueError(f"expected a list, found {shown(value)}; {mend}")
        if not value and not self.may_be_empty:
            raise BadValueError("needs at least one entry")
        return [self.item.read_or_stand_in(item, (*path, at), reading) for at, item in enumerate(value)]

    def schema(self) -> Schema:
        return {
            "type": "array",
            "items": self.item.schema(),
            **({} if self.may_be_empty else {"minItems": 1}),
        }

    def stand_in(self) -> list[Any]:
        return [] if self.may_be_empty else [self.item.stand_in()]


@dataclass
class ByName(Shape):
    item: Shape
    may_be_empty: bool = True

    def read(self, value: Any, path: KeyPath, reading: Reading) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise BadValueError(f"expected entries like `name: value`, found {shown(value)}")
        entries: dict[str, Any] = {}
        for key, item in value.items():
            try:
                name = read_name(key)
                if name in entries:
                    raise BadValueError(f"{shown(key)} differs from {shown(name)} only by spaces; keep one")
            except BadValueError as error:
                reading.fault((*path, str(key)), str(error))
            else:
                entries[name] = self.item.read_or_stand_in(item, (*path, str(key)), reading)
        if not value and not self.may_be_empty:
            raise BadValueError("needs at least one entry")
        return entries or self.stand_in()

    def schema(self) -> Schema:
        least = {} if self.may_be_empty else {"minProperties": 1}
        return {"type": "object", "additionalProperties": self.item.schema(), **least}

    def stand_in(self) -> dict[str, Any]:
        return {} if self.may_be_empty else {"": self.item.stand_in()}


@dataclass
class Key:
    shape: Shape
    description: str
    required: bool = False
    may_be_nothing: bool = True  # a number with a default is not left blank on purpose


@dataclass
class Section(Shape):
    keys: dict[str, Key]

    def __post_init__(self) -> None:
        self.required = [name for name, key in self.keys.items() if key.required]

    def read(self, value: Any, path: KeyPath, reading: Reading) -> dict[str, Any]:
        value = {} if is_nothing(value) else value
        if not isinstance(value, Mapping):
            raise BadValueError(f"expected keys such as `{next(iter(self.keys))}: ...`, found {shown(value)}")
        section = {}
        for name, item in value.items():
            if (key := self.keys.get(name)) is None:
                reading.fault((*path, str(name)), unknown("key", str(name), self.keys))
            elif key.required or not (key.may_be_nothing and is_nothing(item)):
                try:
                    section[name] = key.shape.read(item, (*path, name), reading)
                except BadValueError as error:
                    reading.fault((*path, name), str(error))
        for name in self.required:
            if name not in section:
                self._note_missing(name, value, path, reading)
                section[name] = self.keys[name].shape.stand_in()
        return section

    def _note_missing(self, name: str, value: Mapping[Any, Any], path: KeyPath, reading: Reading) -> None:
        strangers = (str(key) for key in value if key not in self.keys)
        if name in value or any(near_miss(key, self.keys) == name for key in strangers):
            reading.holes.append((*path, name))
        else:
            reading.fault((*path, name), f"{name} is missing. {self.keys[name].description}")

    def schema(self) -> Schema:
        properties = {}
        for name, key in self.keys.items():
            schema = key.shape.schema()
            if key.may_be_nothing and not key.required:
                schema = {"anyOf": [*schema.get("anyOf", [schema]), {"type": "null"}]}
            properties[name] = {"description": key.description, **schema}
        kind = (
            {"type": "object", "required": self.required} if self.required else {"type": ["object", "null"]}
        )
        return {**kind, "properties": properties, "additionalProperties": False}

    def stand_in(self) -> dict[str, Any]:
        return {name: self.keys[name].shape.stand_in() for name in self.required}


TIME_UNIT = Word(("s", "min", "h"), UNITS)
