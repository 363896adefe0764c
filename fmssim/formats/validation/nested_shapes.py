"""The shapes that hold other values: pairs, lists, entries by name, and sections with fixed keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fmssim.formats.faults import BadValueError, KeyPath, near_miss, shown, unknown
from fmssim.formats.validation.shapes import Day, Reading, Shape, is_nothing
from fmssim.formats.values import read_name


@dataclass
class Pair(Shape):
    items: list[Shape]

    def read(self, value: Any, path: KeyPath, reading: Reading) -> list[Any]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            example = "[first day, last day]" if isinstance(self.items[0], Day) else "[600, 660]"
            raise BadValueError(f"expected two values, such as {example}, found {shown(value)}")
        return [item.read_or_stand_in(value[at], (*path, at), reading) for at, item in enumerate(self.items)]

    def stand_in(self) -> list[Any]:
        return [item.stand_in() for item in self.items]


@dataclass
class Items(Shape):
    item: Shape
    may_be_empty: bool = True

    def read(self, value: Any, path: KeyPath, reading: Reading) -> list[Any]:
        if not isinstance(value, list | tuple):
            remedy = "put it in [brackets], or begin each entry with a dash"
            raise BadValueError(f"expected a list, found {shown(value)}; {remedy}")
        if not value and not self.may_be_empty:
            raise BadValueError("needs at least one entry")
        return [self.item.read_or_stand_in(item, (*path, at), reading) for at, item in enumerate(value)]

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

    def stand_in(self) -> dict[str, Any]:
        return {} if self.may_be_empty else {"": self.item.stand_in()}


@dataclass
class Either(Shape):
    """The second shape for the values of its `form`, and the first for all others."""

    first: Shape
    second: Shape
    form: type | tuple[type, ...]

    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        return (self.second if isinstance(value, self.form) else self.first).read(value, path, reading)

    def stand_in(self) -> Any:
        return self.first.stand_in()


@dataclass
class OrNothing(Shape):
    shape: Shape

    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        return None if is_nothing(value) else self.shape.read(value, path, reading)

    def stand_in(self) -> None:
        return None


@dataclass
class Key:
    shape: Shape
    description: str
    required: bool = False
    may_be_nothing: bool = True  # a number with a default is not left blank on purpose


@dataclass
class SectionShape(Shape):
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
        unknown_names = (str(key) for key in value if key not in self.keys)
        if name in value or any(near_miss(key, self.keys) == name for key in unknown_names):
            reading.holes.append((*path, name))
        else:
            reading.fault((*path, name), f"{name} is missing. {self.keys[name].description}")

    def stand_in(self) -> dict[str, Any]:
        return {name: self.keys[name].shape.stand_in() for name in self.required}
