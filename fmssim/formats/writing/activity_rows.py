"""An activity as a row, with the same columns in result.json and in schedules."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, get_args

from fmssim.formats.values import clock_time
from fmssim.model.scenario import Scenario
from fmssim.model.ticks import to_ticks, to_time
from fmssim.model.trace import Activity, Kind, Trace

KINDS: tuple[Kind, ...] = get_args(Kind)
# A field of `Activity` for each column, in the order of the columns.
FIELDS = {
    **{name: name for name in ("kind", "resource", "job", "part", "operation", "tools", "tool")},
    **{"from": "origin", "to": "destination", "start": "start", "end": "end", "person": "person"},
}
CLOCK_COLUMNS = {"start": "start_clock", "end": "end_clock"}
_cells = attrgetter(*FIELDS.values())


def activity_row(activity: Activity) -> dict[str, Any]:
    """Only the columns that apply to the activity's kind."""
    row = {column: cell for column, cell in zip(FIELDS, _cells(activity), strict=True) if cell is not None}
    row["start"], row["end"], row["tools"] = (
        to_time(activity.start),
        to_time(activity.end),
        list(activity.tools),
    )
    if activity.kind != "process":
        del row["tools"]
    return row


def row_activity(row: Mapping[str, Any]) -> Activity:
    """The other way round."""
    get = row.get
    head = row["kind"], row["resource"], to_ticks(row["start"]), to_ticks(row["end"])
    subject = get("job"), get("part"), get("operation"), tuple(get("tools") or ()), get("tool")
    return Activity._make((*head, *subject, get("from"), get("to"), get("person")))


def schedule_columns(scenario: Scenario) -> list[str]:
    columns = [column for column in FIELDS if column != "person" or scenario.crews]
    return [*columns, *CLOCK_COLUMNS.values()] if scenario.start else columns


def activity_rows(scenario: Scenario, trace: Trace) -> list[dict[str, Any]]:
    """Rows with every column: None where one does not apply, and clock times where `start` is set."""
    blank: dict[str, Any] = dict.fromkeys(schedule_columns(scenario))
    rows = [blank | activity_row(activity) for activity in trace]
    if scenario.start:
        for row in rows:
            for column, clock_column in CLOCK_COLUMNS.items():
                row[clock_column] = clock_time(scenario.start, scenario.time_unit, row[column])
    return rows
