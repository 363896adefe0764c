"""The rows of progress against the plan that they were saved from. Only those about the past are used."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fmssim.formats.faults import some_of, warn
from fmssim.formats.progress.rows import ProgressRow
from fmssim.model.scenario.matching import Renumbering
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import to_time


class PlannedRows:
    def __init__(self, earlier: ResultRecord, scenario: Scenario) -> None:
        self._jobs = scenario.jobs
        self._by_work: defaultdict[object, list[Activity]] = defaultdict(list)
        self.counts: Counter[str | None] = Counter()  # by machine, vehicle and person
        renumbered = Renumbering(earlier.scenario, scenario).position
        for row in earlier.runs[0].activities:
            operation = row.operation and renumbered(row.job or "", row.operation)
            self._by_work[_work(row._replace(operation=operation))].append(row)
            self.counts.update((row.resource, row.person))

    def is_changed(self, entry: ProgressRow) -> bool:
        """In its times, its machine or its person."""
        row = entry.activity
        return entry.is_edited or not any(
            one.resource == row.resource and row.person in (None, one.person) for one in self._planned(entry)
        )

    def warn_of_the_future(self, entries: Sequence[ProgressRow], at: int, source: str) -> None:
        """A planner who types, moves or deletes work that is still to come may expect that to count."""
        if typed := [entry.place for entry in entries if self._is_typed_future(entry, at)]:
            warn(
                "what is typed for work from the time of replanning on is not used, "
                f"and that work is planned anew: {some_of(typed)}",
                source,
            )
        is_work_list = any(entry.is_of_work_list for entry in entries)
        if is_work_list and (deleted := sorted(self._deleted(entries, at), key=lambda row: row.start)):
            warn(
                "deletions from the time of replanning on are not used, and that work is planned anew "
                f"(to cancel a job, take it out of the scenario): {some_of(map(_described, deleted))}",
                source,
            )

    def _planned(self, entry: ProgressRow) -> list[Activity]:
        return self._by_work.get(_work(entry.activity), [])

    def _is_typed_future(self, entry: ProgressRow, at: int) -> bool:
        if entry.start is not None:
            return entry.start >= at and (not entry.is_of_work_list or self.is_changed(entry))
        # An empty start says that work has not begun, which is news only if it should have.
        return entry.is_of_work_list and all(row.start >= at for row in self._planned(entry))

    def _deleted(self, entries: Sequence[ProgressRow], at: int) -> Iterator[Activity]:
        starts: defaultdict[object, list[int | None]] = defaultdict(list)
        for entry in entries:
            starts[_work(entry.activity)].append(entry.start)
        for work, rows in self._by_work.items():
            first, listed = rows[0], set(starts[work])
            # An operation that has begun ends with its last row, so deleting its later ones does count.
            has_begun = first.kind == "process" and any(one is not None and one < at for one in listed)
            is_cancelled = first.job is not None and first.job not in self._jobs
            if not has_begun and not is_cancelled and (count := len(rows) - len(starts[work])) > 0:
                missing = [row for row in rows if row.start not in listed][-count:]
                yield from (row for row in missing if row.start >= at)


def _work(row: Activity) -> object:
    """An operation stays the same work on another machine."""
    if row.kind == "process":
        return row.job, row.part, row.operation
    return row._replace(start=0, end=0, person=None)


def _described(row: Activity) -> str:
    what = f"operation {row.operation} of {row.job} part {row.part}" if row.kind == "process" else row.kind
    return f"{what} on {row.resource} at {to_time(row.start)}"
