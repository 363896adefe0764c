"""From a file's raw data to a sound scenario, or to all of its faults."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import chain, islice
from typing import Any

from fmssim.formats.faults import MAX_FAULTS, BadValueError, FaultList, Finding, KeyPath, dotted, shown, warn
from fmssim.formats.parsing.yaml_json import Document
from fmssim.formats.validation.grammar import READING_SETTINGS, inline_calendars, scenario_shape
from fmssim.formats.validation.shapes import Reading, TooManyFaultsError, is_finer_than_ticks
from fmssim.formats.validation.sizes import size_fault, time_faults
from fmssim.formats.validation.soundness import doubts, objective_faults, soundness_faults
from fmssim.formats.validation.walks import option_path, steps
from fmssim.formats.values import Notation
from fmssim.model.errors import Fault, InputError, KeyedFault
from fmssim.model.scenario.spec import Objective, Scenario
from fmssim.model.shop.routings import choices


@dataclass(frozen=True)
class Origin:
    """What is known about the data beyond the data itself."""

    source: str = ""
    decimal: str | None = None  # these two overrule the file's own settings
    date_order: str | None = None
    is_table: bool = False  # its cells were formatted by one program, so one number tells about the others
    semicolons: bool = False  # as spreadsheets write where the decimal mark is a comma
    quiet: bool = False  # no warnings, for a scenario that was warned about when it was first read


def reading_setting(name: str, value: str | None) -> str | None:
    """A setting from the command line or a function's argument, in its standard spelling."""
    try:
        return None if value is None else str(READING_SETTINGS[name].shape.read(value, (), Reading()))
    except BadValueError as error:
        raise InputError(f"--{name.replace('_', '-')}: {error}") from None


def read_objective(value: object) -> Objective:
    """In any spelling that a scenario takes. Raises `BadValueError`."""
    objective: Objective = scenario_shape().keys["objective"].shape.read(value, (), Reading())
    return objective


def validate(document: Document, origin: Origin) -> Scenario:
    if not isinstance(document.data, Mapping):
        message = f"expected a scenario with the keys machines and jobs, found {shown(document.data)}"
        raise InputError([Fault(document.place(()), message)], origin.source)
    document = _with_inline_calendars(document)
    scenario, reading = _read(document.data, origin)
    findings = reading.faults
    if scenario is not None and (excess := size_fault(scenario)):
        findings.append(excess)
    elif scenario is not None:
        # A stored result may have been ranked, by a flag, on lateness that it cannot have.
        unsound = chain(soundness_faults(scenario), () if origin.quiet else objective_faults(scenario))
        findings += _clear_of_holes(unsound, reading.holes)
        if not findings and not document.faults:
            findings += time_faults(scenario)
    faults = FaultList(origin.source)
    located = [
        *document.faults,
        *(KeyedFault.at(one.path, _locate(one, document, origin)) for one in findings),
    ]
    for fault in sorted(located, key=_file_order):
        faults.append(fault)
    faults.raise_any()
    assert scenario is not None
    if not origin.quiet:
        for finding in (*_adjustments(scenario, reading), *doubts(scenario)):
            warn(str(_locate(finding, document, origin)), origin.source)
    return scenario


def _with_inline_calendars(document: Document) -> Document:
    """Shifts written at a machine or a crew become a calendar, with the shifts as its name."""
    if not (inline := inline_calendars(document.data)):
        return document

    def place(path: KeyPath) -> str:
        is_calendar = len(path) > 1 and path[0] == "calendars"
        return document.place(inline.get(str(path[1]), path) if is_calendar else path)

    calendars = {**(document.data.get("calendars") or {}), **{shifts: shifts for shifts in inline}}
    return Document({**document.data, "calendars": calendars}, place, document.faults)


def _read(data: Mapping[str, Any], origin: Origin) -> tuple[Scenario | None, Reading]:
    """The scenario, with stand-ins for faulty values. A pass that learns the notation is repeated with it."""
    notation = Notation(origin.decimal, origin.date_order, points_may_group=origin.semicolons)
    while True:
        reading = Reading(notation)
        try:
            _read_settings(data, origin, reading)
            clean = {} if reading.faults else scenario_shape().read(data, (), reading)
        except TooManyFaultsError:
            clean = {}
        if not origin.is_table:
            notation.seen["decimal"].clear()
        if origin.is_table and not notation.points_may_group and notation.seen["decimal"] == {"comma"}:
            notation.points_may_group = True
        elif not notation.settle():
            break
    if not clean:
        return None, reading
    fields = {key: value for key, value in clean.items() if key in Scenario.model_fields}
    fields["start"] = notation.start if "start" in fields else None
    if notation.zone and (offset := notation.zone.utcoffset(notation.start)) is not None:
        if fields.setdefault("utc_offset", offset / timedelta(hours=1)) != offset / timedelta(hours=1):
            reading.fault(("utc_offset",), "differs from the time zone in start; keep one of the two")
    elif fields.get("utc_offset") is not None and not fields["start"]:
        reading.fault(("utc_offset",), "is that of start; add a start, or remove it")
    return Scenario.model_validate(fields), reading


def notation_of(data: Mapping[str, Any], origin: Origin) -> Notation:
    """How a reader of tables can work out numbers and dates before the whole scenario is validated."""
    reading = Reading(Notation(origin.decimal, origin.date_order, points_may_group=origin.semicolons))
    _read_settings(data, origin, reading)
    return reading.notation


def _read_settings(data: Mapping[str, Any], origin: Origin, reading: Reading) -> None:
    """Read ahead the keys on which the meaning of the others depends."""
    notation, keys = reading.notation, scenario_shape().keys
    if data.get("format") is not None:
        version = keys["format"].shape.read_or_stand_in(data["format"], ("format",), reading)
        reading.deadlines_end_the_day = version != 1
        if reading.faults and "newer" not in reading.faults[0].message:
            reading.faults.clear()  # the other keys still mean what they do, so they can be checked too
    for name in ("decimal", "date_order", "time_unit", "start"):
        with contextlib.suppress(BadValueError):  # reported when the whole scenario is read
            if name in data and getattr(origin, name, None) is None:
                setattr(notation, name, keys[name].shape.read(data[name], (name,), reading))
    if notation.start is not None:
        notation.zone, notation.start = notation.start.tzinfo, notation.start.replace(tzinfo=None)
        with contextlib.suppress(BadValueError):  # reported when the whole scenario is read
            hours = keys["utc_offset"].shape.read(data.get("utc_offset"), ("utc_offset",), reading)
            if hours is not None and notation.zone is None:
                notation.zone = timezone(timedelta(hours=hours))
    elif data.get("start"):
        notation.start = datetime(2000, 1, 1)  # a stand-in, so that a faulty start is one fault
    notation.points_may_group |= origin.is_table and notation.decimal == "comma"


def _clear_of_holes(findings: Iterable[Finding], holes: list[KeyPath]) -> list[Finding]:
    """Leave out what merely follows from a value that could not be read."""
    exact = set(holes)
    if exact & {(section,) for section in ("machines", "jobs", "products", "crews", "fixtures")}:
        return []
    around = {hole[:length] for hole in holes for length in range(len(hole) + 1)}
    if any(hole[-1] == "due" for hole in holes):
        around.add(("objective",))

    def is_clear(path: KeyPath) -> bool:
        # A name stays readable when the time beside it is not.
        names_machine = path[-3:-2] == ("times",)
        return names_machine or not (
            path in around or any(path[:length] in exact for length in range(len(path)))
        )

    return list(islice((finding for finding in findings if is_clear(finding.path)), MAX_FAULTS + 1))


def _rounded_batches(scenario: Scenario) -> Iterator[KeyPath]:
    for step in steps(scenario):
        size = step.job.batch_size
        for at, choice in enumerate(choices(step.operation)):
            if any(is_finer_than_ticks(pieces * choice.time) for pieces in (size, step.job.quantity % size)):
                yield option_path(step.path, step.operation, at, "time")


def _adjustments(scenario: Scenario, reading: Reading) -> Iterator[Finding]:
    batches = dict.fromkeys(_rounded_batches(scenario)) if reading.has_fine_pieces else {}
    for paths, change in (
        ([*reading.rounded, *batches], "rounded to 0.0001 of the time unit"),
        (reading.before_start, "before start, so counted as start"),
    ):
        if paths:
            others = f", like {len(paths) - 1} more" if len(paths) > 1 else ""
            yield Finding(paths[0], f"this time is {change}{others}")


def _locate(finding: Finding, document: Document, origin: Origin) -> Fault:
    path = finding.path
    place = document.place(path)
    if origin.is_table and place:
        return Fault(place, finding.message)
    keys = dotted(path[:-1] if path[-3:-2] == ("times",) else path)
    return Fault(place, f"{keys}: {finding.message}") if place else Fault(keys, finding.message)


def _file_order(fault: Fault) -> tuple[str, int]:
    found = re.match(r"(sheet .*, (?=cell|row))?(?:line |row |cell [A-Z]+)(\d+)", fault.place)
    return (found[1] or "", int(found[2])) if found else ("", 0)
