"""The rows of a table of progress, each with what was typed in it and what is left from the plan."""

from collections import defaultdict
from typing import Any, NamedTuple

from fmssim.formats.faults import BadValueError, listed, shown, unknown, warn
from fmssim.formats.schedules import IDLE_KINDS, REPLANNED_AT, NameFinder, kind_in
from fmssim.formats.tables.headers import Columns, Table
from fmssim.formats.validation.references import missing_columns, names_in
from fmssim.formats.values import Notation, read_name
from fmssim.formats.writing.activity_rows import KINDS, row_activity
from fmssim.model.scenario.matching import Renumbering, find_operation
from fmssim.model.scenario.spec import SECONDS, Scenario
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import to_ticks

_TIMES = {
    "start": "begin, started",
    "end": "finish, finished, ended",
    "start_clock": "",
    "end_clock": "",
    "actual_start": "real start",
    "actual_end": "real end, actual finish",
}
PROGRESS = Columns(
    {
        "job": "order, work order",
        "part": "batch",
        "operation": "op, step",
        "machine": "resource, work centre, work center",
        "person": "operator",
        **dict.fromkeys(("kind", "name", "tools", "tool", "from", "to", REPLANNED_AT), ""),
        **_TIMES,
    },
    ("job", "start|actual_start|start_clock", "end|actual_end|end_clock"),
    tuple(_TIMES),
)


class ProgressRow(NamedTuple):
    activity: Activity  # without times
    place: str
    start: int | None
    end: int | None
    is_start_typed: bool
    is_end_typed: bool
    is_of_work_list: bool  # where a row is the plan's until it is changed

    @property
    def is_edited(self) -> bool:
        return self.is_start_typed or self.is_end_typed or self.start is None or self.end is None


class ProgressRowReader:
    """Names may be those of the earlier plan or of the new scenario, whose places all operations get."""

    def __init__(self, earlier: ResultRecord, scenario: Scenario, notation: Notation) -> None:
        notation.zone = scenario.zone or earlier.scenario.zone
        self._notation, self._scenarios = notation, (scenario, earlier.scenario)
        self._renumbered = Renumbering(earlier.scenario, scenario).position
        self._parts = {(row.job, row.part) for row in earlier.runs[0].activities}
        self._operations = {(row.job, row.operation) for row in earlier.runs[0].activities}
        self._minute = to_ticks(60 / SECONDS[scenario.time_unit])
        self._planned: defaultdict[object, list[Activity]] = defaultdict(list)
        old, names = names_in(earlier.scenario), names_in(scenario)
        for kind in ("job", "tool", "family"):
            names[kind] |= old[kind]
        for row in earlier.runs[0].activities:
            if row.operation is not None:
                row = row._replace(operation=self._renumbered(row.job or "", row.operation))
            self._planned[_identity(row)].append(row)
            families = (row.origin, row.destination) if row.kind == "setup" else ()
            for kind, found in (("job", [row.job]), ("tool", [row.tool, *row.tools]), ("family", families)):
                names[kind] |= dict.fromkeys(filter(None, found))
        names["machine"] |= dict.fromkeys(scenario.machines)
        names["vehicle"] = dict.fromkeys(scenario.transport.vehicle_names if scenario.transport else ())
        self._finders = {kind: NameFinder(kind, known) for kind, known in names.items()}

    def entries(self, table: Table, resource: str | None) -> list[ProgressRow]:
        """`resource` is the one whose sheet it is."""
        if unused := [column.heading for column in table.unused() if column.values()]:
            warn(f"these columns are not read: {listed(unused)}", table.faults.source)
        filled = {key for key, columns in table.columns.items() if columns[0].values()}
        if "actual_start" in table.columns and "actual_end" not in table.columns:
            table.refuse(
                table.first("actual_start"), "there is no column 'actual end' to go with it; add one"
            )
        entries = []
        for row, cells in table.records():
            if (kind := kind_in(cells) if "kind" in table.columns else "process") not in IDLE_KINDS:
                try:
                    activity = self._activity(
                        kind, {"machine": resource, **cells}, is_of_a_plan="kind" in table.columns
                    )
                    entries.append(self._entry(activity, cells, table, filled, table.place(row)))
                except BadValueError as error:
                    table.fault(row, None, str(error))
        return entries

    def _entry(
        self, row: Activity, cells: dict[str, Any], table: Table, filled: set[str], place: str
    ) -> ProgressRow:
        is_actual = "actual_start" in table.columns
        is_work_list = "kind" in table.columns and not is_actual
        planned = self._planned.get(_identity(row), []) if is_work_list else []
        times = []
        for key in ("start", "end"):
            columns = (
                [f"actual_{key}"] if is_actual else [one for one in (key, f"{key}_clock") if one in filled]
            )
            times.append(
                self._time({one: cells.get(one) for one in columns}, [getattr(one, key) for one in planned])
            )
        (start, is_start_typed), (end, is_end_typed) = times
        return ProgressRow(row, place, start, end, is_start_typed, is_end_typed, is_work_list)

    def _time(self, cells: dict[str, Any], planned: list[int]) -> tuple[int | None, bool]:
        """And whether it was typed. A work list has each time twice, and the changed cell counts."""
        typed, kept = [], []
        for column, cell in cells.items():
            if cell is None:
                continue
            time, is_date = self._notation.instant(cell)
            if column.endswith("_clock") and not is_date:
                raise BadValueError(
                    f"{column} is {shown(cell)}; write a date and a time, like 2027-01-11 06:00"
                )
            ticks = to_ticks(time)
            # A date is written to the second, and a spreadsheet may cut it to the minute.
            slack = (
                0 if not is_date else self._minute if ticks % self._minute == 0 else self._minute // 60 + 1
            )
            same = [one for one in planned if one == ticks or abs(one - ticks) < slack]
            kept += same[:1]
            typed += [] if same else [ticks]
        if len(typed) > 1 and abs(typed[0] - typed[1]) >= self._minute:
            raise BadValueError(f"{' and '.join(cells)} differ; correct one of them")
        if typed:
            return typed[0], True
        return (kept[0] if kept and len(kept) == len(cells) else None), False

    def _activity(self, kind: str, cells: dict[str, Any], *, is_of_a_plan: bool) -> Activity:
        if kind not in KINDS:
            raise BadValueError(unknown("kind", kind, KINDS))
        is_trip = kind.endswith("trip")
        place = "family" if kind == "setup" else "place"
        kinds = {"machine": "vehicle" if is_trip else "machine", "from": place, "to": place}
        values = {
            key: self._finders[kinds.get(key, key)].find(cells[key])
            for key in ("machine", "job", "tool", "from", "to", "person")
            if cells.get(key) is not None
        }
        if "machine" not in values:
            raise BadValueError("the machine is missing")
        row: dict[str, Any] = {**values, "kind": kind, "resource": values["machine"], "start": 0, "end": 0}
        if job := values.get("job"):
            row["part"] = self._part(job, cells.get("part"))
            if kind == "process" and "operation" in cells:
                row["operation"] = self._operation(job, cells["operation"], is_place=is_of_a_plan)
        activity = row_activity(row)
        if missing := [one for one in missing_columns(activity) if (one, kind) != ("part", "process")]:
            raise BadValueError(f"the {missing[0]} is missing")
        if kind != "process" and activity.resource not in self._finders["resource"].names:
            raise BadValueError(f"{activity.resource} is a work centre; name one of its machines")
        planned = self._planned.get(_identity(activity))
        return activity._replace(tools=planned[0].tools) if planned else activity

    def _part(self, job: str, cell: Any) -> int | None:
        counts = [one.jobs[job].part_count for one in self._scenarios if job in one.jobs]
        if cell is None:
            return 1 if max(counts, default=1) == 1 else None
        number = self._notation.number(cell)
        is_known = 1 <= number <= max(counts, default=number) or (job, number) in self._parts
        if not number.is_integer() or not is_known:
            raise BadValueError(
                f"{job} has no part {shown(cell)}; give one from 1 to {max(counts, default=1)}"
            )
        return int(number)

    def _operation(self, job: str, cell: Any, *, is_place: bool) -> int:
        """A saved schedule gives places, as the earlier plan had them.

        Another table may give numbers or names.
        """
        routings = [one.operations_of(one.jobs[job]) for one in self._scenarios if job in one.jobs]
        text, count = read_name(cell), max(map(len, routings), default=None)
        place = int(text) if text.isdecimal() and (is_place or not routings) else 0
        if (job, place) in self._operations or 0 < place <= (count or place):
            return self._renumbered(job, place)
        for at, routing in enumerate(routings):
            if found := find_operation(routing, text):
                return self._renumbered(job, found) if at else found
        raise BadValueError(
            f"{job} has no operation {shown(cell)}; give its number, its name, or its place from 1 to {count}"
        )


def _identity(row: Activity) -> object:
    if row.kind == "process":
        return row.job, row.part, row.operation
    return row.kind, row.resource, row.job, row.part, row.tool, row.origin, row.destination
