"""An activity as a row, with the same columns in result.json and in schedules."""

from typing import Any, get_args

from fmssim.formats.values import clock_time
from fmssim.model.scenario import Scenario
from fmssim.model.ticks import to_time
from fmssim.model.trace import Activity, Kind, Trace

KINDS: tuple[Kind, ...] = get_args(Kind)
COLUMNS = ("kind", "resource", "job", "part", "operation", "tools", "tool", "from", "to", "start", "end")
CLOCK_COLUMNS = {"start": "start_clock", "end": "end_clock"}


def activity_row(activity: Activity) -> dict[str, Any]:
    """Only the columns that apply to the activity's kind."""
    kind, resource, start, end, job, part, operation, tools, tool, origin, destination, _ = activity
    needed = list(tools) if kind == "process" else None
    cells = (
        kind,
        resource,
        job,
        part,
        operation,
        needed,
        tool,
        origin,
        destination,
        to_time(start),
        to_time(end),
    )
    return {column: cell for column, cell in zip(COLUMNS, cells, strict=True) if cell is not None}


def schedule_columns(scenario: Scenario) -> tuple[str, ...]:
    return (*COLUMNS, *CLOCK_COLUMNS.values()) if scenario.start else COLUMNS


def activity_rows(scenario: Scenario, trace: Trace) -> list[dict[str, Any]]:
    """Rows with every column: None where one does not apply, and clock times where `start` is set."""
    blank: dict[str, Any] = dict.fromkeys(schedule_columns(scenario))
    rows = [blank | activity_row(activity) for activity in trace]
    if scenario.start:
        for row in rows:
            for column, clock_column in CLOCK_COLUMNS.items():
                row[clock_column] = clock_time(scenario.start, scenario.time_unit, row[column])
    return rows
