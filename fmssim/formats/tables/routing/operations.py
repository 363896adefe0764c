"""A route's steps as the operations of a scenario."""

from collections.abc import Callable
from typing import Any

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import BadValueError, KeyPath, shown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Table
from fmssim.formats.tables.layout import LONG_FORM, OPERATION_FORM
from fmssim.formats.tables.progress import CANCELLED, DONE, PIECES_LEFT, row_states
from fmssim.formats.tables.routing.lengths import Times
from fmssim.formats.tables.routing.machine_lists import machines_by_cell, refuse_lists_of_times
from fmssim.formats.tables.routing.routes import RouteRows
from fmssim.formats.tables.routing.steps import RoutingStep, RoutingSteps, step_number

SKIP = "skip"
_OF_AN_OPTION = ("fixed", "setup", "operator")


class Operations:
    def __init__(self, table: Table, times: dict[str, Times], raw: RawScenario) -> None:
        self.table, self.raw = table, raw
        blank: list[Any] = [None] * len(table.rows)
        self.cells = table.names(table.first("machine"))
        if centre := table.first("centre"):
            self.cells = [own or other for own, other in zip(self.cells, table.names(centre), strict=True)]
        if spare := table.first("other machines"):
            pairs = zip(self.cells, table.names(spare), strict=True)
            self.cells = [
                f"{own}, {more}" if own and more not in (None, own, *BLANKS) else own for own, more in pairs
            ]
        self.machines = machines_by_cell(table, self.cells, raw)
        self.first_rows: dict[str, int] = {}  # of each machine that is used
        self.times, self.queues = times.get("time", blank), times.get("queue")
        self.describes_lots = "setup" in times or "fixed" in times
        self.lengths = list(times.values())
        self.tools = self._by_cell("tools", raw.tools)
        others = times | (
            {"operator": self._by_cell("operator", raw.crews)} if "operator" in table.columns else {}
        )
        crews = [len(names) if isinstance(names, list) else 1 for names in others.get("operator", ())]
        if max(crews, default=1) > 1:
            refuse_lists_of_times(table, crews, "crew", raw)
        self.own: list[dict[str, Any]] = [{} for _ in table.rows]  # what each row says of its option alone
        for key in filter(others.__contains__, _OF_AN_OPTION):
            for own, value in zip(self.own, others[key], strict=True):
                if value is not None:
                    own[key] = value
        self.waits = times.get("wait")
        self.of_steps = {key: table.cells(key) for key in ("family", "fixture") if key in table.columns}
        self.forms, self.states = table.cells("form"), row_states(table, raw)
        self.quantities, self.completed = self._numbers("quantity"), self._numbers("completed")
        self.options = list(zip(self.cells, table.cells("tools"), table.cells("operator"), strict=True))
        self.steps = RoutingSteps(table, raw, self.options)
        self._has_progress = any(self.states) or any(self.completed)
        self.skipped: list[int] = []
        self._left: dict[int, float] = {}  # by row, where a step has other pieces to do than its job
        self._numbers_given = (
            table.names(table.first("erp number")) if "erp number" in table.columns else None
        )
        self._counts_down = any(column.remark == PIECES_LEFT for column in table.columns.get("quantity", ()))

    def _by_cell(self, key: str, read: Callable[[Any], Any]) -> list[Any]:
        cells = self.table.cells(key)
        values = {cell: read(cell) for cell in set(cells)}
        return [values[cell] for cell in cells]

    def _numbers(self, key: str) -> list[float | None]:
        def number(cell: Any) -> float | None:
            try:
                return None if cell is None or cell in BLANKS else self.raw.notation.number(cell)
            except BadValueError as error:
                self.table.fault(self.table.rows[self.table.cells(key).index(cell)], key, str(error))
                return None

        return self._by_cell(key, number)

    def step_quantities(self, route: RouteRows) -> set[float]:
        return {quantity for at in route.rows if (quantity := self.quantities[at]) is not None}

    def fill(self, route: RouteRows, quantity: float) -> None:
        """Give the route its operations. `quantity` is the job's."""
        route.quantity = quantity
        labels, cells, lengths = self.steps.labels, self.cells, self.lengths
        rows = [
            at for at in route.rows if cells[at] or labels[at] or any(one[at] is not None for one in lengths)
        ]
        if not rows:
            self.table.fault(
                self.table.rows[route.rows[0]], "job", f"job {shown(route.name)} has no operations"
            )
        has_progress = self._has_progress or self._counts_down or self.step_quantities(route) - {quantity}
        for step in self.steps.of(rows):
            state = self._progress(step, route, quantity) if has_progress else None
            if state == CANCELLED:
                continue
            if state == DONE and route.done < len(route.operations):
                self.raw.left_out.append(f"a done step of {shown(route.name)} that follows one still to do")
                continue
            if operation := self._operation(step, state == DONE):
                if self.queues and state != DONE:
                    self._queue_before(step, route)
                route.done += state == DONE
                route.steps.append(step)
                route.operations.append(operation)
                if state != DONE and step.rows[0] in self._left:
                    route.left[len(route.operations)] = self._left[step.rows[0]]

    def _progress(self, step: RoutingStep, route: RouteRows, quantity: float) -> str | None:
        if any(self.states[at] for at in step.rows):
            step.rows = [at for at in step.rows if self.states[at] != CANCELLED]
            if not step.rows or any(self.states[at] for at in step.rows):
                return DONE if step.rows else CANCELLED
        pieces = next((self.quantities[at] for at in step.rows if self.quantities[at] is not None), None)
        completed = sum(self.completed[at] or 0 for at in step.rows)
        if (left := (quantity if pieces is None else pieces) - completed) <= 0 < completed:
            return DONE
        route.has_step_quantities |= left != quantity > 0
        if left != quantity > 0 or (self._counts_down and len(route.operations) == route.done):
            self._left |= dict.fromkeys(step.rows, left)
        return None

    def _queue_before(self, step: RoutingStep, route: RouteRows) -> None:
        """It is a wait after the operation before, or delays the release."""
        queue = _longest(self.queues, step)
        if len(route.operations) == route.done:
            route.lead = queue
        elif queue:
            route.operations[-1]["wait"] = route.operations[-1].get("wait", 0) + queue

    def _operation(self, step: RoutingStep, is_done: bool) -> dict[str, Any] | None:
        data = self._keys_of_step(step)
        is_long, options = False, []
        for at in step.rows:
            own = self.own[at]
            is_long |= self.forms[at] == LONG_FORM
            if self.forms[at] == OPERATION_FORM:
                data |= own
            elif (time := self._time(at, is_done)) is not None and (machines := self._machines(at, is_done)):
                options += [(at, machine, time, own) for machine in machines]
        if not options:
            return None
        first, machine, time, shared = options[0]
        times, tools = {machine: time}, self.tools[first]
        if len(options) > 1 or len(step.rows) > 1:
            step.rows = [option[0] for option in options]
            times = {machine: time for _, machine, time, _ in options}
            if len(times) < len(options) and not is_long:
                self._refuse_repeated_rows(options)
            is_long |= len(times) < len(options)
            is_long |= any(self.tools[at] != tools or own != shared for at, _, _, own in options)
        if is_long:
            data["options"] = [
                {"machine": machine, "time": time, "tools": self.tools[at], **own}
                for at, machine, time, own in options
            ]
        else:
            data |= {**shared, "times": times, "tools": tools} if tools else {**shared, "times": times}
        return data

    def _keys_of_step(self, step: RoutingStep) -> dict[str, Any]:
        name = None
        if step.name:
            name = next((name for at in step.rows for name in self.steps.names[at] if name), None)
        if name is None and step.label and not ((number := step_number(step.label)) and number.is_bare):
            name = step.label
        data: dict[str, Any] = {"name": name} if name else {}
        if written := self._number(step):
            data["number"] = written
        for key, cells in self.of_steps.items():
            for at in step.rows:
                if cells[at] not in (None, *BLANKS) and data.setdefault(key, cells[at]) != cells[at]:
                    message = f"this operation's {key} is {shown(data[key])} above; make them agree"
                    self.table.fault(self.table.rows[at], key, message)
        if self.waits and (wait := _longest(self.waits, step)):
            data["wait"] = wait
        return data

    def _number(self, step: RoutingStep) -> str | None:
        """As it is written. Where `convert` wrote the table, the steps' own numbers only give their order."""
        if self._numbers_given is not None or self.raw.is_exact:
            return self._numbers_given[step.rows[0]] if self._numbers_given else None
        return step.number

    def _time(self, at: int, is_done: bool) -> float | None:
        if (time := self.times[at]) is not None:
            return time
        if is_done or any(lengths[at] is not None for lengths in self.lengths):
            return 0
        if (decision := self.raw.decisions.get("missing_time")) == SKIP:
            self.skipped.append(self.table.rows[at])
            return None
        try:
            if decision is None:
                flags = " or ".join(spelled_flag("set", "missing_time", value) for value in ("0", SKIP))
                raise BadValueError(f"time is missing; fill it in, or add {flags}")
            return self.raw.notation.length(decision)
        except BadValueError as error:
            key = next(key for key in ("time", "fixed", "total") if key in self.table.columns)
            self.raw.faults.add(
                "--set missing_time" if decision else self.table.place(self.table.rows[at], key), str(error)
            )
            return 1

    def _machines(self, at: int, is_done: bool) -> list[str]:
        if (cell := self.cells[at]) is None:
            if not is_done:
                self.table.fault(self.table.rows[at], "machine", "machine is missing")
            return []
        for machine in self.machines[cell]:
            self.first_rows.setdefault(machine, self.table.rows[at])
        return self.machines[cell]

    def _refuse_repeated_rows(self, options: list[tuple[int, str, float, dict[str, Any]]]) -> None:
        first_rows: dict[tuple[Any, ...], int] = {}
        for at, machine, _, own in options:
            if (
                first := first_rows.setdefault((machine, str(own.get("operator")), *self.tools[at]), at)
            ) != at:
                place = self.table.place(self.table.rows[first])
                remedy = (
                    f"remove one, or make each row a step with {spelled_flag('set', 'same_step', 'steps')}"
                )
                self.table.fault(
                    self.table.rows[at], None, f"same job, operation, machine and tools as {place}; {remedy}"
                )

    def place(self, route: RouteRows, path: KeyPath) -> str:
        """The cell of a value inside an operation. The path starts with the operation's position."""
        rows, operation = route.steps[int(path[0])].rows, route.operations[int(path[0])]
        at = 0
        key: str | None = None
        match path[1:]:
            case ("options", int(at), str(key), *_):
                pass
            case ("times", machine, *rest) if machine in operation["times"]:
                at, key = list(operation["times"]).index(machine), "machine" if rest else "time"
            case (str(key), *_):
                key = "operation name" if key == "name" else key
        return self.table.place(self.table.rows[rows[at]], key)


def _longest(lengths: Times | None, step: RoutingStep) -> float:
    return max(lengths[at] or 0 for at in step.rows) if lengths else 0
