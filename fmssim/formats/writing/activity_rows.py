"""An activity as a row, with the same columns in result.json and in schedules."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, get_args

from fmssim.formats.values import clock_time
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.trace import Activity, Kind, Trace
from fmssim.model.ticks import to_ticks, to_time

KINDS: tuple[Kind, ...] = get_args(Kind)
# A field of `Activity` for each column, in the order of the columns.
FIELDS = {
    **{name: name for name in ("kind", "resource", "job", "part", "operation", "tools", "tool")},
    **{"from": "origin", "to": "destination", "start": "start", "end": "end", "person": "person"},
}
CLOCK_COLUMNS = {"start": "start_clock", "end": "end_clock"}


def activity_row(activity: Activity) -> dict[str, Any]:
    """Only the columns that apply to the activity's kind. A loop over them would take twice as long."""
    kind, resource, start, end, job, part, operation, tools, tool, origin, destination, person = activity
    row: dict[str, Any] = {"kind": kind, "resource": resource}
    if job is not None:
        row["job"] = job
    if part is not None:
        row["part"] = part
    if operation is not None:
        row["operation"] = operation
    if kind == "process":
        row["tools"] = list(tools)
    if tool is not None:
        row["tool"] = tool
    if origin is not None:
        row["from"] = origin
    if destination is not None:
        row["to"] = destination
    row["start"], row["end"] = to_time(start), to_time(end)
    if person is not None:
        row["person"] = person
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


def activity_columns(scenario: Scenario, trace: Trace) -> dict[str, list[Any]]:
    """Every column: None where it does not apply, and clock times where `start` is set."""
    columns = {
        column: list(map(attrgetter(FIELDS[column]), trace))
        for column in schedule_columns(scenario)
        if column in FIELDS
    }
    columns["tools"] = [activity.tools if activity.kind == "process" else None for activity in trace]
    for column, clock_column in CLOCK_COLUMNS.items():
        columns[column] = times = list(map(to_time, columns[column]))
        if scenario.start:
            columns[clock_column] = [clock_time(scenario.start, scenario.time_unit, time) for time in times]
    return columns


def activity_rows(scenario: Scenario, trace: Trace) -> list[dict[str, Any]]:
    """The same by row, with lists of tools."""
    columns = activity_columns(scenario, trace)
    columns["tools"] = [None if tools is None else list(tools) for tools in columns["tools"]]
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
