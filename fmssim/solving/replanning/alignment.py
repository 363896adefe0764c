"""An earlier plan and a new scenario, brought to one numbering of their operations.

An export may leave out the steps that are finished, and the machines that only they used. Both are put back,
so that the past keeps its numbers and still has its machines.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from fmssim.formats.faults import listed
from fmssim.formats.validation.references import names_in
from fmssim.formats.validation.walks import centres
from fmssim.model.errors import Fault, InputError
from fmssim.model.scenario.matching import Positions, Renumbering, match_operations
from fmssim.model.scenario.spec import JobSpec, MachineSpec, OperationSpec, Scenario
from fmssim.model.schedule.records import RetiredOperation
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.shop.routings import families_of


class Alignment(Renumbering):
    def __init__(self, old: Scenario, new: Scenario) -> None:
        super().__init__(old, new)
        self.scenario = new  # with what was put back
        self._families = dict(self._renamed_families(old, new))

    def row(self, row: Activity) -> Activity:
        """An activity of the earlier plan, in the new scenario's terms."""
        if row.operation is not None:
            return row._replace(operation=self.position(row.job or "", row.operation))
        if row.kind == "setup" and self._families:
            before, after = (self._families.get(name or "", name) for name in (row.origin, row.destination))
            return row._replace(origin=before, destination=after)
        return row

    def retired(self, one: RetiredOperation) -> RetiredOperation:
        family = self._families.get(one.family, one.family)
        return replace(one, operation=self.position(one.job, one.operation), family=family)

    def _renamed_families(self, old: Scenario, new: Scenario) -> Iterator[tuple[str, str]]:
        """An operation's own family is named after its position."""
        for name in old.jobs.keys() & new.jobs.keys():
            after = new.operations_of(new.jobs[name])
            for position, operation in enumerate(old.operations_of(old.jobs[name]), start=1):
                if (other := self.position(name, position)) != position:
                    was = families_of(name, old.jobs[name], position, operation)
                    now = families_of(
                        name, new.jobs[name], other, after[other - 1] if after[other - 1 :] else operation
                    )
                    yield from (pair for pair in zip(was, now, strict=False) if f" op {position}" in pair[0])


def align(old: Scenario, new: Scenario, past: Trace, source: str) -> Alignment:
    """Raises `InputError` where work that has begun cannot be told in the new scenario."""
    begun = {row.job for row in past}
    jobs, faults = dict(new.jobs), []
    for name in (name for name in new.jobs if name in old.jobs):
        before, after = old.operations_of(old.jobs[name]), new.operations_of(new.jobs[name])
        matching = match_operations(before, after)
        if matching.is_in_doubt and name in begun:
            advice = "give each the same number or name in both, or keep the finished ones and set done"
            faults.append(f"{name} has begun, and it is not clear which of its operations remain; {advice}")
        elif name in begun and (fault := _batch_fault(name, old.jobs[name], new.jobs[name])):
            faults.append(fault)
        elif not matching.is_in_doubt:
            jobs[name] = _with_finished_steps(new.jobs[name], before, matching.positions, old)
    scenario = _with_idle_machines(new.model_copy(update={"jobs": jobs}), old, past)
    if lost := _lost_resources(scenario, past):
        faults.append(
            f"it lacks {listed(lost)}, where work has been done; keep them, and stop them with --down"
        )
    if faults:
        raise InputError([Fault("", fault) for fault in faults], source)
    return Alignment(old, scenario)


def _batch_fault(name: str, old: JobSpec, new: JobSpec) -> str | None:
    sizes = old.batch_size, new.batch_size
    if sizes[0] != sizes[1] and min(sizes) < min(old.quantity, new.quantity):
        return f"{name} has begun in batches of {old.batch_size}; keep that, or make the rest a new job"
    return None


def _with_finished_steps(
    job: JobSpec, before: list[OperationSpec], positions: Positions, old: Scenario
) -> JobSpec:
    """The first steps that the job no longer lists come back as done, with no more than names and times."""
    count = min(positions, default=1) - 1
    if job.product or not count or min(positions.values()) > 1:
        return job
    centre_of = centres(old)
    finished = [
        OperationSpec(
            number=one.number,
            name=one.name,
            times={centre_of[option.machine]: option.time for option in one.all_options()[:1]},
        )
        for one in before[:count]
    ]
    steps = {position + count: facts for position, facts in job.steps.items()}
    whole = {"operations": finished + job.operations, "done": job.done + count, "steps": steps}
    return job.model_copy(update=whole)


def _with_idle_machines(new: Scenario, old: Scenario, past: Trace) -> Scenario:
    """With those that only the past needs. With vehicles they would lack travel times, and so stay lost."""
    if new.transport:
        return new
    centre_of, known = centres(old), centres(new)
    finished = (one for job in new.jobs.values() for one in job.operations[: job.done])
    names = [*(row.resource for row in past), *(machine for one in finished for machine in one.times)]
    machines, calendars = dict(new.machines), dict(new.calendars)
    for name in dict.fromkeys(centre_of[name] for name in names if name in centre_of):
        if name not in known and name not in new.crews:
            spec = old.machines[name]
            machines[name] = MachineSpec(count=spec.count, calendar=spec.calendar, downtime=spec.downtime)
            if spec.calendar:
                calendars.setdefault(spec.calendar, old.calendars[spec.calendar])
    return new.model_copy(update={"machines": machines, "calendars": calendars})


def _lost_resources(scenario: Scenario, past: Trace) -> list[str]:
    names = names_in(scenario)
    used = {name for row in past for name in _resources_of(row) if name}
    return sorted(used - {*names["resource"], *names["person"], *names["place"]})


def _resources_of(row: Activity) -> Iterable[str | None]:
    return (
        (row.resource, row.origin, row.destination)
        if row.kind.endswith("trip")
        else (row.resource, row.person)
    )
