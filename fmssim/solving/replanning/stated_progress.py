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
            alignment.position(name, position): step.left
            for position, step in before.steps.items()
            if step.left is not None
        }
        now = {position: step.left for position, step in job.steps.items() if step.left is not None}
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
        for activity in past:
            if activity.row.job in self._new.jobs and activity.row.job in self._old.jobs:
                routes[activity.part_name].append(activity)
        undone = set() if is_reported else self._not_begun(routes)
        last = {
            activity.row.resource: activity
            for activity in past
            if activity not in undone and activity.row.operation
        }
        corrected = [
            (activity, self._corrected(activity, last, is_reported=is_reported))
            for activity in past
            if activity not in undone
        ]
        if self._faults:
            raise InputError(dict.fromkeys(self._faults), source)
        undone |= {activity for activity, other in corrected if other is None}
        if jobs := dict.fromkeys(activity.row.job or "" for activity in past if activity in undone):
            warn(
                f"the scenario's progress on {listed(jobs)} is behind the plan, so that work is planned anew"
            )
        return [activity for _, activity in corrected if activity]

    def _not_begun(self, routes: dict[PartName, list[WholeActivity]]) -> set[WholeActivity]:
        """What the plan had after the first operation that, by the scenario, is not finished."""
        undone: set[WholeActivity] = set()
        for name in self._stating:
            job = self._new.jobs[name]
            own = [routes.get((name, part), []) for part in range(1, job.part_count + 1)]
            first = [
                next((activity for activity in route if self._is_open(activity, job)), None) for route in own
            ]
            is_overtaken = all(activity and activity.end <= self._at for activity in first)
            for route, activity in zip(own, first, strict=True):
                if activity and (is_overtaken or (len(own) > 1 and self._new.remarks.reading)):
                    stays = job.step(activity.row.operation or 0).left is not None
                    undone.update(route[route.index(activity) + stays :])
        return undone

    def _is_open(self, activity: WholeActivity, job: JobSpec) -> bool:
        return job.done < (activity.row.operation or 0) <= len(self._new.operations_of(job))

    def _corrected(
        self, activity: WholeActivity, last: dict[str, WholeActivity], *, is_reported: bool
    ) -> WholeActivity | None:
        row, name = activity.row, activity.row.job or ""
        if row.operation is None or name not in self._new.jobs or name not in self._old.jobs:
            return activity
        job, before, is_running = self._new.jobs[name], self._old.jobs[name], activity.end > self._at
        if name in self._stating and row.operation <= job.done and is_running:
            return stretched(row, activity.stretches_before(self._at))
        if not self._is_open(activity, job) or (row.part or 1) > min(job.part_count, before.part_count):
            return activity
        required = self._names.requirements(activity)
        assert required
        if name in self._stating and (left := job.step(row.operation).left) is not None:
            if is_reported and activity.end < self._at:
                self._refuse(
                    f"operation {row.operation} of {name} has {left} pieces left, but the progress has it "
                    f"finished; correct one of the two"
                )
            is_shared = self._names.shop.machines[self._names.places[row.resource]].unlimited
            return (
                self._resumed(activity, required.option.time)
                if is_shared or last[row.resource] is activity
                else None
            )
        was, now = before.batch_pieces(row.part or 1), job.batch_pieces(row.part or 1)
        if was != now and is_running:
            worked = stretched(row, activity.stretches_before(self._at)).ticks
            return self._resumed(activity, max(required.option.time - worked, 0))
        if now > was:
            self._refuse(
                f"a batch of {name} has grown from {was} to {now} pieces after its operation "
                f"{row.operation}; "
                "make the further pieces a new job, or say in the scenario what is done"
            )
        return activity

    def _resumed(self, activity: WholeActivity, ticks: int) -> WholeActivity:
        """It has run until now, and has so much work left."""
        names, row, at = self._names, activity.row, self._at
        overrun = names.open_stretches(row, activity.end, at) if activity.end < at else []
        so_far = stretched(row, [*activity.stretches_before(at), *overrun])
        return names.resumed(so_far, at, so_far.ticks + ticks) if ticks else so_far

    def _refuse(self, message: str) -> None:
        self._faults.append(Fault("", message))
