"""The shape of a whole scenario file: the model's fields, and the spellings that only files have."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, reduce
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from fmssim.formats.faults import BadValueError, KeyPath, shown
from fmssim.formats.validation import shapes
from fmssim.formats.validation.nested_shapes import ByName, Either, Items, Key, OrNothing, Pair, SectionShape
from fmssim.formats.validation.shapes import Reading, Shape
from fmssim.formats.validation.shifts import WEEK, looks_like_shifts, open_seconds
from fmssim.formats.values import START, UNITS, Measured, read_name
from fmssim.model.scenario.spec import CalendarSpec, MachineSpec, Scenario, TimeKind, TimeUnit

FORMAT = 3
_FORMATS = tuple(range(1, FORMAT + 1))
TIME_UNIT = shapes.Word(get_args(TimeUnit), UNITS)
READING_SETTINGS = {
    "decimal": Key(
        shapes.Word(("point", "comma"), {".": "point", "dot": "point", ",": "comma"}),
        "The decimal mark, for numbers such as 1,250 that can be read two ways.",
    ),
    "date_order": Key(shapes.Word(("dmy", "mdy")), "Whether the day or the month comes first in 01/02/2027."),
    "encoding": Key(shapes.Name(), "The code page of a file that is not Unicode, such as cp1250."),
}
OWN_KEYS = {**READING_SETTINGS, "$schema": Key(shapes.Name(), "For editors.")}  # that the model has not
_SIMPLE = {str: shapes.Name(), bool: shapes.Flag(), datetime: shapes.Date(), date: shapes.Day()}


class Version(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> int:
        number = reading.notation.number(value)
        if number > FORMAT:
            raise BadValueError(f"format {number:g} is newer than this program's {FORMAT}; upgrade fmssim")
        if number not in _FORMATS:
            raise BadValueError(f"expected a format from 1 to {FORMAT}, found {shown(value)}")
        return int(number)


class Machines(ByName):
    """By name, or a list of plain machines."""

    def read(self, value: Any, path: KeyPath, reading: Reading) -> dict[str, Any]:
        if not isinstance(value, list | tuple):
            return super().read(value, path, reading)
        names = Items(shapes.Name(), may_be_empty=False).read(value, path, reading)
        machines: dict[str, Any] = {}
        for at, name in enumerate(names):
            if name and name in machines:
                reading.fault((*path, at), f"machine {shown(name)} is listed twice; keep one", hole=False)
            machines[name] = {}
        return machines


class ByPlace(ByName):
    """By an operation's place in its job."""

    def read(self, value: Any, path: KeyPath, reading: Reading) -> dict[str, Any]:
        entries = super().read(value, path, reading)
        for key in [key for key in entries if not re.fullmatch("[1-9][0-9]{0,8}", key)]:
            reading.fault((*path, key), f"{shown(key)} is no place of an operation; count them 1, 2, 3")
            del entries[key]
        return entries


@dataclass
class CalendarShape(Shape):
    """A period and its windows, or weekly shifts in words."""

    numbers: SectionShape

    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        words = value["open"] if isinstance(value, Mapping) and set(value) == {"open"} else value
        lines = [words] if isinstance(words, str) else words
        if not (isinstance(lines, list) and lines and all(isinstance(line, str) for line in lines)):
            return self.numbers.read(value, path, reading)
        if (start := reading.notation.start) is None:
            raise BadValueError(f"shifts by weekday need {START}")
        windows = sorted({window for line in lines for window in open_seconds(line, start)})
        seconds = [[Measured(edge, "s") for edge in window] for window in windows]
        return self.numbers.read({"period": Measured(WEEK, "s"), "open": seconds}, path, reading)

    def stand_in(self) -> Any:
        return self.numbers.stand_in()


@dataclass
class ObjectiveShape(Shape):
    """A term, terms with their weights, or those on one line: `makespan=1, tardiness=0.2`."""

    term: Shape
    weight: Shape

    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        if isinstance(value, Mapping):
            entries = list(value.items())
        elif isinstance(value, str) and "=" in value:
            entries = [entry.partition("=")[::2] for entry in re.split(r"[,;](?!\d)", value.strip(" ,;"))]
        else:
            return self.term.read(value, path, reading)
        weights: dict[str, float] = {}
        for written, weight in entries:
            if (term := self.term.read(written, path, reading)) in weights:
                raise BadValueError(f"{term} is given twice; keep one")
            if weight == "" or shapes.is_nothing(weight):
                raise BadValueError(f"{term} needs a weight, as in makespan=1,tardiness=0.2")
            try:
                weights[term] = self.weight.read(weight, path, reading)
            except BadValueError as error:
                raise BadValueError(f"the weight of {term}: {error}") from None
        if not any(weights.values()):
            raise BadValueError("needs a term with a weight above 0")
        return weights


def inline_calendars(data: Mapping[str, Any]) -> dict[str, KeyPath]:
    """The shifts that stand where a machine or a crew names its calendar, each with that place."""
    if not isinstance(calendars := data.get("calendars") or {}, Mapping):
        return {}
    inline: dict[str, KeyPath] = {}
    for section in ("machines", "crews"):
        for name, keys in data[section].items() if isinstance(data.get(section), Mapping) else ():
            if isinstance(keys, Mapping) and looks_like_shifts(words := keys.get("calendar")):
                with suppress(BadValueError):  # reported where the key is read
                    inline.setdefault(read_name(words), (section, name, "calendar"))
    return {shifts: path for shifts, path in inline.items() if shifts not in calendars}


@cache
def scenario_shape() -> SectionShape:
    return SectionShape({**_section(Scenario).keys, **OWN_KEYS})


def _section(model: type[BaseModel]) -> SectionShape:
    keys = {}
    for name, field in model.model_fields.items():
        shape = _shape(field.annotation, field.metadata)
        has_default_value = isinstance(field.default, int | float | str)
        keys[name] = Key(shape, field.description or "", field.is_required(), not has_default_value)
    return SectionShape(keys)


def _shape(kind: Any, notes: Sequence[Any] = ()) -> Shape:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        inner = [rule for note in arguments[1:] for rule in getattr(note, "metadata", [note])]
        return _shape(arguments[0], [*inner, *notes])
    if origin in (Union, UnionType):
        shape = reduce(_either, (_shape(one, notes) for one in arguments if one is not NoneType))
        return OrNothing(shape) if NoneType in arguments else shape
    if origin is Literal:
        return {_FORMATS: Version(), TIME_UNIT.words: TIME_UNIT}.get(arguments, shapes.Word(arguments))
    may_be_empty = not any(hasattr(note, "min_length") for note in notes)
    if origin is list:
        return Items(_shape(arguments[0]), may_be_empty)
    if origin is tuple:
        return Pair([_shape(argument) for argument in arguments])
    if origin is dict:
        keyed = ByPlace if arguments[0] is int else Machines if arguments[1] is MachineSpec else ByName
        return keyed(_shape(arguments[1]), may_be_empty)
    if kind in (int, float):
        least = next(note.ge for note in notes if hasattr(note, "ge"))
        most = next(note.le for note in notes if hasattr(note, "le"))
        time = next((note for note in reversed(notes) if isinstance(note, TimeKind)), None)
        return shapes.Amount(least, most, kind is int, time)
    if kind is CalendarSpec:
        return CalendarShape(_section(kind))
    return _SIMPLE.get(kind) or _section(kind)


def _either(first: Shape, second: Shape) -> Shape:
    if isinstance(first, shapes.Amount) and isinstance(second, shapes.Word):
        return replace(first, word=second.words[0])
    if isinstance(first, shapes.Word) and isinstance(second, ByName):
        return ObjectiveShape(first, second.item)
    return Either(first, second, Mapping if isinstance(second, ByName) else (list, tuple))
