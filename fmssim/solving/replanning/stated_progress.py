"""The progress that a new scenario states, which overrules the past that the earlier plan only assumed."""

from collections import defaultdict
from collections.abc import Sequence

from fmssim.formats.faults import listed, warn
from fmssim.formats.tables.layout import PROGRESS
from fmssim.model.errors import Fault, InputError
from fmssim.model.scenario.spec import JobSpec, Scenario
from fmssim.simulation.building.activities import Names, PartName, WholeActivity, stretched
from fmssim.solving.replanning.alignment import Alignment


def jobs_with_progress(old: Scenario, alignment: Alignment) -> set[str]:
    """Those whose progress is not that of the earlier scenario, or all if a table that has progress has any
    such.

    A scenario that only repeats the earlier one's progress is a copy with other changes, and says nothing
    new.
    """
    new = alignment.scenario
    changed = set()
    for name in new.jobs.keys() & old.jobs.keys():
        before, job = old.jobs[name], new.jobs[name]
        was = {
            alignment.place(name, place): step.left
            for place, step in before.steps.items()
            if step.left is not None
        }
        now = {place: step.left for place, step in job.steps.items() if step.left is not None}
        if job.done > before.done or now != was:
            changed.add(name)
    reading = new.remarks.reading
    if reading and any(column.key in PROGRESS for column in reading.columns):
        return new.jobs.keys() & old.jobs.keys() if changed else set()
    return changed


class StatedProgress:
    """Corrects the work that began before `at`, part by part."""

    def __init__(self, names: Names, old: Scenario, new: Scenario, stating: set[str], at: int) -> None:
        self._names, self._old, self._new, self._stating, self._at = names, old, new, stating, at
        self._faults: list[Fault] = []

    def applied(
        self, past: Sequence[WholeActivity], *, is_reported: bool, source: str
    ) -> list[WholeActivity]:
        """A past that `is_reported` is fact as well, so the scenario can only add to it."""
        routes: defaultdict[PartName, list[WholeActivity]] = defaultdict(list)
        for work in past:
            if work.head.job in self._new.jobs and work.head.job in self._old.jobs:
                routes[work.part_name].append(work)
        undone = set() if is_reported else self._not_begun(routes)
        last = {work.head.resource: work for work in past if work not in undone and work.head.operation}
        corrected = [
            (work, self._corrected(work, last, is_reported=is_reported))
            for work in past
            if work not in undone
        ]
        if self._faults:
            raise InputError(dict.fromkeys(self._faults), source)
        undone |= {work for work, other in corrected if other is None}
        if jobs := dict.fromkeys(work.head.job or "" for work in past if work in undone):
            warn(
                f"the scenario's progress on {listed(jobs)} is behind the plan, so that work is planned anew"
            )
        return [work for _, work in corrected if work]

    def _not_begun(self, routes: dict[PartName, list[WholeActivity]]) -> set[WholeActivity]:
        """What the plan had after the first operation that, by the scenario, is not finished."""
        undone: set[WholeActivity] = set()
        for name in self._stating:
            job = self._new.jobs[name]
            own = [routes.get((name, part), []) for part in range(1, job.part_count + 1)]
            first = [next((work for work in route if self._is_open(work, job)), None) for route in own]
            is_overtaken = all(work and work.end <= self._at for work in first)
            for route, work in zip(own, first, strict=True):
                if work and (is_overtaken or (len(own) > 1 and self._new.remarks.reading)):
                    stays = job.step(work.head.operation or 0).left is not None
                    undone.update(route[route.index(work) + stays :])
        return undone

    def _is_open(self, work: WholeActivity, job: JobSpec) -> bool:
        return job.done < (work.head.operation or 0) <= len(self._new.operations_of(job))

    def _corrected(
        self, work: WholeActivity, last: dict[str, WholeActivity], *, is_reported: bool
    ) -> WholeActivity | None:
        row, name = work.head, work.head.job or ""
        if row.operation is None or name not in self._new.jobs or name not in self._old.jobs:
            return work
        job, before, is_running = self._new.jobs[name], self._old.jobs[name], work.end > self._at
        if name in self._stating and row.operation <= job.done and is_running:
            return stretched(row, work.stretches_before(self._at))
        if not self._is_open(work, job) or (row.part or 1) > min(job.part_count, before.part_count):
            return work
        needs = self._names.needs(work)
        assert needs
        if name in self._stating and (left := job.step(row.operation).left) is not None:
            if is_reported and work.end < self._at:
                self._refuse(
                    f"operation {row.operation} of {name} has {left} pieces left, but the progress has it "
                    f"finished; correct one of the two"
                )
            is_shared = self._names.shop.machines[self._names.places[row.resource]].unlimited
            return self._resumed(work, needs.option.time) if is_shared or last[row.resource] is work else None
        was, now = before.batch_pieces(row.part or 1), job.batch_pieces(row.part or 1)
        if was != now and is_running:
            worked = sum(end - start for start, end in work.stretches_before(self._at))
            return self._resumed(work, max(needs.option.time - worked, 0))
        if now > was:
            self._refuse(
                f"a batch of {name} has grown from {was} to {now} pieces after its operation "
                f"{row.operation}; "
                "make the further pieces a new job, or say in the scenario what is done"
            )
        return work

    def _resumed(self, work: WholeActivity, ticks: int) -> WholeActivity:
        """It has run until now, and has so much work left."""
        names, row, at = self._names, work.head, self._at
        overrun = names.open_stretches(row, work.end, at) if work.end < at else []
        rest = names.stretches(row, at, ticks) if ticks else []
        return stretched(row, [*work.stretches_before(at), *overrun, *rest])

    def _refuse(self, message: str) -> None:
        self._faults.append(Fault("", message))
