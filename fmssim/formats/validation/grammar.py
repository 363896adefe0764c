"""The shape of a whole scenario file: the model's fields, and the spellings that only files have."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from fmssim.formats.faults import BadValueError, KeyPath, shown
from fmssim.formats.validation import shapes
from fmssim.formats.validation.nested_shapes import ByName, Items, Key, Pair, Section
from fmssim.formats.validation.shapes import Reading, Schema, Shape
from fmssim.formats.validation.shifts import WEEK, looks_like_shifts, open_seconds
from fmssim.formats.values import Measured, read_name
from fmssim.model.scenario import CalendarSpec, MachineSpec, Scenario, TimeKind, TimeUnit

FORMAT = 2
READING_SETTINGS = {
    "decimal": Key(
        shapes.Word(("point", "comma"), {".": "point", "dot": "point", ",": "comma"}),
        "The decimal mark, for numbers such as 1,250 that can be read two ways.",
    ),
    "date_order": Key(shapes.Word(("dmy", "mdy")), "Whether the day or the month comes first in 01/02/2027."),
    "encoding": Key(shapes.Name(), "The code page of a file that is not Unicode, such as cp1250."),
}


class Version(Shape):
    def read(self, value: Any, path: KeyPath, reading: Reading) -> int:
        number = reading.notation.number(value)
        if number > FORMAT:
            raise BadValueError(f"format {number:g} is newer than this program's {FORMAT}; upgrade fmssim")
        if number not in (1, FORMAT):
            raise BadValueError(f"expected {FORMAT}, found {shown(value)}")
        return int(number)

    def schema(self) -> Schema:
        return {"enum": [1, "1", FORMAT, str(FORMAT)]}

    def stand_in(self) -> int:
        return FORMAT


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

    def schema(self) -> Schema:
        return {"anyOf": [super().schema(), Items(shapes.Name(), may_be_empty=False).schema()]}


@dataclass
class Calendar(Shape):
    """A period and its windows, or weekly shifts in words."""

    numbers: Section

    def read(self, value: Any, path: KeyPath, reading: Reading) -> Any:
        words = value["open"] if isinstance(value, Mapping) and set(value) == {"open"} else value
        lines = [words] if isinstance(words, str) else words
        if not (isinstance(lines, list) and lines and all(isinstance(line, str) for line in lines)):
            return self.numbers.read(value, path, reading)
        if (start := reading.notation.start) is None:
            raise BadValueError("shifts by weekday need the setting start, such as 2027-01-11 06:00")
        windows = sorted({window for line in lines for window in open_seconds(line, start)})
        seconds = [[Measured(edge, "s") for edge in window] for window in windows]
        return self.numbers.read({"period": Measured(WEEK, "s"), "open": seconds}, path, reading)

    def schema(self) -> Schema:
        line = {"type": "string", "pattern": r"\d:\d\d", "examples": ["Mon-Fri 06:00-14:00"]}
        words = [line, {"type": "array", "items": line, "minItems": 1}]
        inside = {"properties": {"open": {"anyOf": words}}, "required": ["open"], "maxProperties": 1}
        return {"anyOf": [self.numbers.schema(), *words, {"type": "object", **inside}]}

    def stand_in(self) -> Any:
        return self.numbers.stand_in()


def inline_calendars(data: Mapping[str, Any]) -> dict[str, str]:
    """The shifts that stand where a machine names its calendar, each with that machine."""
    machines, calendars = data.get("machines"), data.get("calendars") or {}
    if not (isinstance(machines, Mapping) and isinstance(calendars, Mapping)):
        return {}
    inline: dict[str, str] = {}
    for name, machine in machines.items():
        if isinstance(machine, Mapping) and looks_like_shifts(words := machine.get("calendar")):
            with suppress(BadValueError):  # reported where the machine is read
                inline.setdefault(read_name(words), name)
    return {shifts: name for shifts, name in inline.items() if shifts not in calendars}


@cache
def scenario_shape() -> Section:
    return Section(
        {**_section(Scenario).keys, **READING_SETTINGS, "$schema": Key(shapes.Name(), "For editors.")}
    )


def scenario_schema() -> Schema:
    """The JSON Schema of scenario files, for editors."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "fmssim scenario",
        "description": Scenario.__doc__,
        **scenario_shape().schema(),
    }


def _section(model: type[BaseModel]) -> Section:
    keys = {}
    for name, field in model.model_fields.items():
        shape = _shape(field.annotation, field.metadata)
        has_default_value = isinstance(field.default, int | float | str)
        keys[name] = Key(shape, field.description or "", field.is_required(), not has_default_value)
    return Section(keys)


def _shape(kind: Any, notes: list[Any]) -> Shape:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        inner = [rule for note in arguments[1:] for rule in getattr(note, "metadata", [note])]
        return _shape(arguments[0], [*inner, *notes])
    if origin in (Union, UnionType):
        return _shape(next(argument for argument in arguments if argument is not NoneType), notes)
    if origin is Literal:
        return {(1, FORMAT): Version(), get_args(TimeUnit): shapes.TIME_UNIT}.get(
            arguments, shapes.Word(arguments)
        )
    may_be_empty = not any(hasattr(note, "min_length") for note in notes)
    if origin is list:
        return Items(_shape(arguments[0], []), may_be_empty)
    if origin is tuple:
        return Pair(_shape(arguments[0], []))
    if origin is dict:
        by_name = Machines if arguments[1] is MachineSpec else ByName
        return by_name(_shape(arguments[1], []), may_be_empty)
    if kind in (int, float):
        least = next(note.ge for note in notes if hasattr(note, "ge"))
        most = next(note.le for note in notes if hasattr(note, "le"))
        time = next((note for note in reversed(notes) if isinstance(note, TimeKind)), None)
        return shapes.Amount(least, most, kind is int, time)
    if kind is CalendarSpec:
        return Calendar(_section(kind))
    simple: dict[type, Shape] = {
        str: shapes.Name(),
        bool: shapes.Flag(),
        datetime: shapes.Date(),
        date: shapes.Date(),
    }
    return simple.get(kind) or _section(kind)
