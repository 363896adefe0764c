"""The routing table: a row for each option of each operation."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fmssim.formats.faults import KeyPath, shown
from fmssim.formats.limits import MAX_OPERATIONS, past_limit
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.gathered import Draft, name_at
from fmssim.formats.tables.headers import Columns, Table

JOB_NAMES = "order, work order, production order, shop order, part, product, item, article, auftrag, teil"
MACHINE_NAMES = "work center, work centre, workstation, resource, station, wc, maschine, arbeitsplatz"
JOB_COLUMNS = {
    "quantity": "qty, order quantity, order qty, lot size, pieces, pcs, amount, menge, stückzahl",
    "batch": "batch size, transfer batch",
    "release": "release date, release time, earliest start, freigabe",
    "due": "due date, due time, deadline, delivery date, termin",
    "weight": "tardiness weight",
}
ROUTING = Columns(
    {
        "job": JOB_NAMES,
        "operation": "op, oper, opn, op seq, operation sequence, step, sequence, seq, vorgang, arbeitsgang",
        "machine": MACHINE_NAMES,
        "time": "processing time, process time, proc time, run time, cycle time, operation time, op time, "
        "time per piece, time per part, unit time, machining time, duration, zeit, dauer",
        "tools": "tool, tooling, tool list, werkzeuge, werkzeug",
        "operation name": "op name",
        "family": "setup family, setup group",
        "form": "",
        **JOB_COLUMNS,
    },
    required=("job", "operation", "machine", "time"),
    times=("time", "release", "due"),
)
LONG_FORM = "options"

_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_TOTAL = re.compile(r"(grand |sub ?)?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)


class _Option(NamedTuple):
    row: int
    machine: str
    time: Any
    tools: list[Any]


@dataclass(slots=True)
class _Operation:
    label: str
    number: float | None
    row: int
    options: list[_Option] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)  # name and family
    is_long: bool = False


class Routing:
    """Reads the table into the draft's jobs."""

    def __init__(self, table: Table, draft: Draft) -> None:
        self.table, self.draft = table, draft
        self.machines: dict[str, int] = {}  # and the row that first names each
        self._jobs: dict[str, dict[str | float, _Operation]] = {}
        self._routes: dict[str | int, list[_Operation]] = {}
        self._job_columns = [column for column in JOB_COLUMNS if column in table.columns]
        self._job_cells: dict[tuple[str, str], Any] = {}
        self._refuse_too_many_operations()
        self._read_rows()
        for job, operations in self._jobs.items():
            self._write_job(job, list(operations.values()))

    def _refuse_too_many_operations(self) -> None:
        """Counting them is far quicker than reading them."""
        if len(self.table.body) <= MAX_OPERATIONS:
            return
        job_at, operation_at = self.table.columns["job"], self.table.columns["operation"]
        job, operations = None, set()
        for row, cells in self.table.body:
            if len(cells) > max(job_at, operation_at) and cells[operation_at] is not None:
                job = cells[job_at] or job
                operations.add((job, cells[operation_at]))
                if len(operations) > MAX_OPERATIONS:
                    self.table.fault(row, None, past_limit("operations", MAX_OPERATIONS))
                    self.draft.faults.raise_any()

    def _read_rows(self) -> None:
        """A blank job or operation continues the one above."""
        job: str | None = None
        operation: _Operation | None = None
        for row, cells in self.table.records():
            if "machine" not in cells and any(_TOTAL.fullmatch(str(cell)) for cell in cells.values()):
                continue
            if job is None or cells.get("job", job) != job:
                above, job = job, self._job(row, cells.get("job"))
                operation = operation if job == above else None
            if job is None:
                continue
            self._read_job_columns(job, row, cells)
            if "operation" in cells or "machine" in cells or "time" in cells:
                if operation is None or "operation" in cells:
                    operation = self._operation(job, row, cells.get("operation"))
                if operation is not None:
                    self._add_option(operation, row, cells)

    def _job(self, row: int, cell: Any) -> str | None:
        job = name_at(self.table, row, "job", cell)
        if job is not None and job not in self._jobs:
            self._jobs[job] = {}
            self.draft.section(("jobs", job), self.table.place(row, "job"))
        return job

    def _read_job_columns(self, job: str, row: int, cells: dict[str, Any]) -> None:
        for column in self._job_columns:
            if column in cells and self._job_cells.get((job, column)) != cells[column]:
                self._job_cells[job, column] = cells[column]
                self.draft.put(("jobs", job, column), cells[column], self.table.place(row, column))

    def _operation(self, job: str, row: int, cell: Any) -> _Operation | None:
        if (label := name_at(self.table, row, "operation", cell)) is None:
            return None
        number = float(label.replace(",", ".")) if _NUMBER.fullmatch(label) else None
        key = label.casefold() if number is None else number
        if (operation := self._jobs[job].get(key)) is None:
            operation = self._jobs[job][key] = _Operation(label, number, row)
        elif number is None and label != operation.label:
            message = f"{shown(label)} differs from {shown(operation.label)} only by case; spell them alike"
            self.table.fault(row, "operation", message)
        return operation

    def _add_option(self, operation: _Operation, row: int, cells: dict[str, Any]) -> None:
        for key, column in (("name", "operation name"), ("family", "family")):
            if column in cells and operation.keys.setdefault(key, cells[column]) != cells[column]:
                message = f"this operation's {key} is {shown(operation.keys[key])} above; make them agree"
                self.table.fault(row, column, message)
        operation.is_long |= cells.get("form") == LONG_FORM
        machine = name_at(self.table, row, "machine", cells.get("machine"))
        if "time" not in cells or cells["time"] in BLANKS:
            self.table.fault(row, "time", "time is missing")
            cells["time"] = 0
        if machine is not None:
            self.machines.setdefault(machine, row)
            operation.options.append(
                _Option(row, machine, cells["time"], self.draft.tools(cells.get("tools")))
            )

    def _write_job(self, job: str, route: list[_Operation]) -> None:
        if not route:
            self.draft.faults.add(self.draft.place(("jobs", job)), f"job {shown(job)} has no operations")
        if all(operation.number is not None for operation in route):
            route.sort(key=lambda operation: operation.number or 0)
        self._routes[job] = route = [operation for operation in route if operation.options]
        if route:
            self.draft.data["jobs"][job]["operations"] = [
                self._operation_data(operation) for operation in route
            ]
        else:
            del self.draft.data["jobs"][job]

    def _operation_data(self, operation: _Operation) -> dict[str, Any]:
        options = operation.options
        data = operation.keys if operation.number is not None else {"name": operation.label, **operation.keys}
        times = {option.machine: option.time for option in options}
        if len(times) < len(options) and not operation.is_long:
            self._refuse_repeated_rows(options)
        if operation.is_long or not fits_short_form([(option.machine, option.tools) for option in options]):
            long_form = [
                {"machine": machine, "time": time, "tools": tools} for _, machine, time, tools in options
            ]
            return {**data, "options": long_form}
        return {**data, "times": times, "tools": options[0].tools}

    def _refuse_repeated_rows(self, options: list[_Option]) -> None:
        first_rows: dict[tuple[Any, ...], int] = {}
        for row, machine, _, tools in options:
            if (first := first_rows.setdefault((machine, *tools), row)) != row:
                mend = "remove one, or give it an operation of its own"
                message = f"same job, operation, machine and tools as {self.table.place(first)}; {mend}"
                self.table.fault(row, None, message)

    def place(self, path: KeyPath) -> str | None:
        """The cell of a value inside an operation."""
        if len(path) < 4 or (path[0], path[2]) != ("jobs", "operations") or not isinstance(path[3], int):
            return None
        operation, inside = self._routes[path[1]][path[3]], path[4:]
        match inside:
            case ("options", int(at), str(column), *_):
                return self.table.place(operation.options[at].row, column)
            case ("times", machine, *rest):
                row = next(option.row for option in operation.options if option.machine == machine)
                return self.table.place(row, "machine" if rest else "time")
            case (str(column), *_):
                return self.table.place(operation.row, "operation name" if column == "name" else column)
        return self.table.place(operation.row)


def fits_short_form(options: list[tuple[str, list[Any]]]) -> bool:
    """Whether `times` and `tools` can say the same as these pairs of machine and tools."""
    return len(dict(options)) == len(options) and all(tools == options[0][1] for _, tools in options)
