"""A scenario as the sheets of a workbook. Sheets with nothing to say keep their header, to be filled in."""

from collections.abc import Iterable, Iterator
from typing import Any

from fmssim.formats.cell_text import join_names
from fmssim.formats.limits import choices
from fmssim.formats.tables import layout as layouts
from fmssim.formats.tables.headers import Columns
from fmssim.formats.tables.routing import LONG_FORM, fits_short_form
from fmssim.formats.validation.grammar import scenario_shape
from fmssim.formats.validation.nested_shapes import Section
from fmssim.model.scenario import Scenario

Rows = list[list[Any]]


def scenario_sheets(scenario: Scenario) -> dict[str, Rows]:
    data = scenario.to_data() | {"name": scenario.name, "time_unit": scenario.time_unit}
    if scenario.start:
        # Excel has no dates before 1900, and takes those in 1900 for durations.
        data["start"] = scenario.start if scenario.start.year > 1900 else data["start"]
    sheets = {
        "routing": _routing(scenario),
        **{name: _listing(listing, data) for name, listing in layouts.LISTINGS.items()},
        "travel": _travel(scenario),
        "calendars": _table(layouts.CALENDARS, _calendar_rows(scenario)),
        "downtime": _table(layouts.DOWNTIME, _downtime_rows(scenario)),
        "setups": _table(layouts.SETUPS, _setup_rows(scenario)),
        "positions": _table(layouts.POSITIONS, _position_rows(scenario)),
        "settings": [
            ["setting", "value", "meaning"],
            *([name, _value_at(data, path), _meaning(path)] for name, path in layouts.SETTINGS.items()),
        ],
    }
    return {name: sheets[name] for name in layouts.SHEETS}


def _table(columns: Columns, rows: Iterable[list[Any]]) -> Rows:
    return [list(columns.synonyms), *rows]


def _routing(scenario: Scenario) -> Rows:
    rows: Rows = []
    for name, job in scenario.jobs.items():
        for number, operation in enumerate(job.operations, start=1):
            options = choices(operation)
            form = LONG_FORM if operation.options and _needs_form_cell(options) else None
            rows += (
                [
                    name,
                    10 * number,
                    operation.name,
                    machine,
                    time,
                    join_names(tools) or None,
                    operation.family,
                    form,
                ]
                for machine, time, tools in options
            )
    header = ["job", "operation", "operation name", "machine", "time", "tools", "family", "form"]
    width = len(header) if any(row[-1] for row in rows) else len(header) - 1
    return [row[:width] for row in (header, *rows)]


def _needs_form_cell(options: list[tuple[str, float, list[str]]]) -> bool:
    """Whether the rows alone would be read as the short form, or as a row entered twice."""
    pairs = [(machine, tools) for machine, _, tools in options]
    return fits_short_form(pairs) or len({(machine, *tools) for machine, tools in pairs}) < len(pairs)


def _listing(listing: layouts.Listing, data: dict[str, Any]) -> Rows:
    keys = [column for column in listing.columns.synonyms if column not in listing.columns.required]
    rows = (
        [*names, *(_value_at(thing, listing.steps(column)) for column in keys)]
        for names, thing in _things(data, listing.path)
    )
    return _table(listing.columns, rows)


def _things(data: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Everything that a listing's path matches, with the names on the way."""
    if not path:
        yield (), data
        return
    for name, inner in data.get(path[0], {}).items():
        for names, thing in _things(inner, path[2:]):
            yield (name, *names), thing


def _value_at(data: Any, path: tuple[str, ...]) -> Any:
    for key in path:
        data = (data or {}).get(key)
    return join_names(data) if isinstance(data, list) else data


def _meaning(path: tuple[str, ...]) -> str:
    key = scenario_shape().keys[path[0]]
    return (key.shape.keys[path[1]] if isinstance(key.shape, Section) else key).description


def _travel(scenario: Scenario) -> Rows:
    transport = scenario.transport
    places = [transport.station if transport else "LU", *scenario.machines]
    travel = transport.travel if transport else {}
    rows = ([origin, *map(travel.get(origin, {}).get, places)] for origin in places)
    return [["from \\ to", *places], *rows]


def _calendar_rows(scenario: Scenario) -> Iterator[list[Any]]:
    for name, calendar in scenario.calendars.items():
        yield from ([name, None, calendar.period, *window] for window in calendar.open)


def _downtime_rows(scenario: Scenario) -> Iterator[list[Any]]:
    for name, machine in scenario.machines.items():
        yield from ([name, *window] for window in machine.downtime)


def _setup_rows(scenario: Scenario) -> Iterator[list[Any]]:
    for name, machine in scenario.machines.items():
        for before, row in machine.setups.items():
            yield from ([name, before, after, time] for after, time in row.items())


def _position_rows(scenario: Scenario) -> Iterator[list[Any]]:
    positions = scenario.transport.positions if scenario.transport else {}
    return ([place, *position] for place, position in positions.items())
