"""The operations that were reported: each with its part, machine and person, and free of contradictions."""

from collections import defaultdict
from collections.abc import Sequence

from fmssim.model.errors import Fault, InputError
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity, Report
from fmssim.simulation.building.activities import Names, PartName, WholeActivity, stretched

_ADVICE = "correct the rows, or empty the start of one that has not begun"


def real_operations(names: Names, reports: list[Report], at: int, source: str) -> dict[WholeActivity, Report]:
    """In the order of their starts."""
    log = _Log(names, at)
    reports = sorted(reports, key=lambda one: (one.activity.start, _end(one, at), one.activity.operation))
    if faults := [Fault(report.place, objection) for report in reports if (objection := log.add(report))]:
        raise InputError(faults, source)
    return log.reports


def real_activity(names: Names, report: Report, at: int, nominal: int | None = None) -> WholeActivity:
    """It paused in closed hours, unless it began or ended in them. If it is running, it takes its time."""
    row, end = report.activity, _end(report, at)
    if nominal is None:
        nominal = names.nominal_time(row) if report.is_running else 0
    worked = [] if row.kind in ("empty_trip", "loaded_trip") else names.open_stretches(row, row.start, end)
    if not worked or worked[0][0] != row.start or (worked[-1][1] != end and not report.is_running):
        worked = [(row.start, end)]
    so_far = stretched(row, worked)
    return names.resumed(so_far, at, nominal) if report.is_running and nominal > so_far.ticks else so_far


def _end(report: Report, at: int) -> int:
    return at if report.is_running else report.activity.end


class _Log:
    def __init__(self, names: Names, at: int) -> None:
        self._names, self._shop, self._at = names, names.shop, at
        self.reports: dict[WholeActivity, Report] = {}
        self._routes: defaultdict[PartName, list[WholeActivity]] = defaultdict(list)
        self._on_machine: dict[str, WholeActivity] = {}
        self._of_person: dict[str, WholeActivity] = {}

    def add(self, report: Report) -> str | None:
        """The answer is an objection, if there is one."""
        names, row = self._names, report.activity
        row = row._replace(part=row.part or self._part(row), resource=self._machine(row))
        so_far = WholeActivity([row._replace(end=max(_end(report, self._at), row.start))])
        if option := (required := names.requirements(so_far)) and required.option:
            tools = tuple(self._shop.tools[tool].name for tool in option.tools)
            row = row._replace(tools=tools, person=self._person(row, option.operators))
        activity = real_activity(names, report._replace(activity=row), self._at, option.time if option else 0)
        objection = self._route_objection(row) or self._machine_objection(row)
        self.reports[activity] = report
        self._routes[activity.part_name].append(activity)
        self._on_machine[row.resource] = self._of_person[row.person or ""] = activity
        return objection

    def _ends_after(self, activity: WholeActivity | None, time: int) -> bool:
        return activity is not None and (self.reports[activity].is_running or activity.end > time)

    def _part(self, row: Activity) -> int:
        """Of those that have not had the operation, the one that has been ready for it longest."""

        def unfitness(number: int) -> tuple[bool, int, int]:
            route = self._routes.get((row.job, number))
            done = (route[-1].row.operation or 0) if route else 0
            return done >= (row.operation or 0), -done, route[-1].end if route else 0

        retired = (one.part for one in self._names.retired if one.job == row.job)
        job = self._names.jobs.get(row.job or "")
        count = max(retired, default=1) if job is None else len(self._shop.jobs[job].parts)
        return min(range(1, count + 1), key=unfitness)

    def _machine(self, row: Activity) -> str:
        """For a work centre, the first of its machines that is free."""
        if row.resource in self._names.places:
            return row.resource
        members = [one.name for one in self._shop.machines if one.centre == row.resource]
        return min(members, key=lambda name: self._ends_after(self._on_machine.get(name), row.start))

    def _person(self, row: Activity, able: Sequence[int]) -> str | None:
        """The one who is named, unless another who can do it was free and at work, and that one was not."""

        def unfitness(name: str) -> tuple[bool, bool]:
            is_away = self._names.stretches(row._replace(person=name), row.start, 0)[0][0] > row.start
            return self._ends_after(self._of_person.get(name), row.start), is_away

        people = [*filter(None, [row.person]), *(self._shop.people[person].name for person in able)]
        return min(people, key=unfitness, default=None)

    def _route_objection(self, row: Activity) -> str | None:
        route, index = self._routes[row.job, row.part], self._names.operation(row)
        name, last = f"operation {row.operation} of {row.job} part {row.part}", route[-1] if route else None
        if twin := next((activity for activity in route if activity.row.operation == row.operation), None):
            return f"{name} is also in {self.reports[twin].place}; delete one of the two"
        if last and (last.row.operation or 0) > (row.operation or 0):
            return None  # the later operation has been objected to
        if last and self._ends_after(last, row.start):
            other = f"its operation {last.row.operation} ({self.reports[last].place})"
            return f"{name} starts before {other} has ended; {_ADVICE}"
        if index != NONE and self._shop.operations[index].position:
            before = (row.operation or 0) - 1
            if not last or last.row.operation != before:
                return f"{name} has begun, but its operation {before} has not; add or correct that one's row"
        return None

    def _machine_objection(self, row: Activity) -> str | None:
        last = self._on_machine.get(row.resource)
        is_shared = self._shop.machines[self._names.places[row.resource]].unlimited
        if last and not is_shared and self._ends_after(last, row.start):
            other = f"{last.row.job} ({self.reports[last].place})"
            return f"{row.resource} is still working on {other} then; {_ADVICE}"
        return None
