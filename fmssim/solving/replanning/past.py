"""What has happened by the time of a replanning, by the earlier plan, real progress and the new scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from fmssim.analysis.audit import audit
from fmssim.formats.faults import listed, warn
from fmssim.formats.progress.reading import read_progress
from fmssim.formats.schedules import Schedule
from fmssim.model.errors import InputError
from fmssim.model.scenario.spec import Scenario
from fmssim.model.scenario.stops import members_named, revised
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.records import Booking, Replanning, RetiredOperation
from fmssim.model.schedule.trace import Activity, Report, Trace
from fmssim.model.ticks import to_ticks
from fmssim.simulation.building.activities import Names, WholeActivity, whole_activities
from fmssim.simulation.resuming.past_floor import PastFloor
from fmssim.simulation.resuming.planned_past import planned_past
from fmssim.simulation.resuming.real_past import real_past
from fmssim.simulation.resuming.snapshot import Snapshot
from fmssim.solving.replanning.alignment import align
from fmssim.solving.replanning.changes import bookings_of
from fmssim.solving.replanning.stated_progress import StatedProgress, jobs_with_progress
from fmssim.solving.replanning.update import Update
from fmssim.solving.source import Source

_start = attrgetter("start")


def resumed_schedule(
    scenario: Scenario, replanning: Replanning, schedule: Schedule
) -> tuple[Snapshot, Schedule]:
    """The floor after what a replanned schedule has as fact, and the rest of the schedule."""
    at, names = to_ticks(replanning.at), Names.of(scenario, replanning, schedule.trace)
    past = planned_past(names, whole_activities(schedule.trace), at, at)
    facts = {id(row) for activity in past for row in activity.rows}
    rest = [
        (row, place)
        for row, place in zip(schedule.trace, schedule.places, strict=True)
        if id(row) not in facts
    ]
    planned = [WholeActivity([_row_of(booking)]) for booking in replanning.bookings]
    to_come = schedule._replace(trace=[row for row, _ in rest], places=[place for _, place in rest])
    return Snapshot(names, list(past.values()), planned, at), to_come


def _row_of(booking: Booking) -> Activity:
    start, end = to_ticks(booking.start), to_ticks(booking.end)
    return Activity("process", booking.machine, start, end, booking.job, booking.part, booking.operation)


class Past:
    """Making one raises `InputError` for news that contradict each other or the earlier plan."""

    def __init__(self, source: Source, update: Update) -> None:
        earlier, self._reading = update.earlier, source.reading
        if violations := audit(earlier.scenario, earlier.runs[0].activities, earlier.replanning):
            message = f"its schedule breaks the rules, so it cannot have been followed ({violations[0]})"
            raise InputError(f"{message}; run the scenario again", str(update.path or ""))
        self._earlier, self._update, self._at = earlier, update, to_ticks(update.at)
        self._before = before = earlier.replanning or Replanning(0)
        old, where = earlier.scenario, str(source.path or "")
        rows = sorted(earlier.runs[0].activities, key=_start)
        alignment = align(old, source.scenario, [row for row in rows if row.start < self._at], where)
        self.scenario = alignment.scenario
        stating = jobs_with_progress(old, alignment)
        replanning = Replanning(
            at=update.at,
            freeze=update.freeze,
            real_until=update.at if update.progress or stating else before.real_until,
            stops=revised(old, before.stops, update.stops),
        )
        self._question_stops()
        if self.scenario.jobs == old.jobs and self.scenario.products == old.products:
            replanning = replace(replanning, retired=before.retired)
        else:
            replanning = replace(replanning, retired=tuple(map(alignment.retired, self._as_retired(rows))))
        rows = list(map(alignment.row, rows))
        self.earlier_activities = whole_activities(rows)
        names = Names.of(self.scenario, replanning, rows)
        past = self._reported(names) if update.progress else self._as_planned(names)
        statement = StatedProgress(names, old, self.scenario, stating, self._at)
        done = statement.applied(past, is_reported=bool(update.progress), source=where)
        planned = [
            activity
            for activity in self.earlier_activities
            if activity.start >= self._at or activity.row.kind == "process"
        ]
        if not update.progress:
            begun = {activity.row._replace(end=0) for activity in done}
            planned = [
                activity for activity in self.earlier_activities if activity.row._replace(end=0) not in begun
            ]
        self.snapshot = Snapshot(names, done, planned, self._at)
        gone = {activity.row[4:7] for activity in done if names.operation(activity.row) == NONE}
        retired = (one for one in replanning.retired if (one.job, one.part, one.operation) in gone)
        self.replanning = replace(
            replanning, retired=tuple(retired), bookings=bookings_of(self.earlier_activities)
        )

    def _as_retired(self, rows: Trace) -> Iterator[RetiredOperation]:
        """Of every operation of the earlier plan, since the new scenario may lack any of them."""
        names = Names.of(self._earlier.scenario, self._before, rows)
        floor = PastFloor(names)
        for activity in whole_activities(rows):
            row = activity.row
            if row.operation and (retired := names.retire(activity, floor.families[row.resource])):
                yield retired
            floor.add(activity)

    def _question_stops(self) -> None:
        for stop in self._update.stops:
            members = set(members_named(self.scenario, stop.name))
            for name, spec in (*self.scenario.machines.items(), *self.scenario.crews.items()):
                if members.intersection(members_named(self.scenario, name)):
                    own = (
                        span for one in members & spec.members.keys() for span in spec.members[one].downtime
                    )
                    if any(start <= stop.start and stop.end < end for start, end in (*spec.downtime, *own)):
                        warn(
                            f"the scenario's own downtime keeps {stop.name} stopped for longer; "
                            f"shorten it there"
                        )

    def _as_planned(self, names: Names) -> list[WholeActivity]:
        past = planned_past(names, self.earlier_activities, self._at, to_ticks(self._before.real_until))
        kept_back = (
            activity
            for activity in self.earlier_activities
            if activity.start < self._at and activity not in past
        )
        if jobs := dict.fromkeys(activity.row.job for activity in kept_back if activity.row.job):
            warn(f"new downtime kept work on {listed(jobs)} from beginning as planned, so it is planned anew")
        return list(past.values())

    def _reported(self, names: Names) -> list[WholeActivity]:
        path = self._update.progress
        assert path
        reports, is_whole = read_progress(path, self._earlier, self.scenario, self._at, **self._reading)
        reports += () if is_whole else self._unreported(reports)
        return real_past(names, reports, self._at, str(path))

    def _as_planned_until(self, reports: Sequence[Report], since: int) -> int:
        """The start of the last operation before the first one that did not begin as planned."""
        real = {
            (row.start, row.resource, row.job, row.operation) for row, *_ in reports if row.start >= since
        }
        planned = {
            (row.start, row.resource, row.job, row.operation)
            for row in (activity.row for activity in self.earlier_activities)
            if row.operation and since <= row.start < self._at
        }
        deviation = min((start for start, *_ in real ^ planned), default=None)
        if deviation is None:
            return self._at
        return max((start for start, *_ in real if start < deviation), default=0)

    def _unreported(self, reports: Sequence[Report]) -> Iterator[Report]:
        """What a plain table leaves out: earlier progress, and the plan's other work where that can be told.

        That is as long as all went as planned, and for the set-ups and tool changes after a machine's last
        report.
        """
        until = to_ticks(self._before.real_until)
        repeated = {(row.job, row.part, row.operation) for row, *_ in reports}
        as_planned = max(until, self._as_planned_until(reports, until))
        latest = {row.resource: row.start for row in sorted((one.activity for one in reports), key=_start)}
        for activity in self.earlier_activities:
            row, is_running = activity.row._replace(end=activity.end), activity.end > self._at
            if row.kind != "process":
                is_last = not activity.is_trip and latest.get(row.resource, -1) <= activity.start < self._at
                if activity.start < as_planned or is_last:
                    yield Report(row, "the earlier plan", is_running, is_typed=False)
            elif activity.start < until and repeated.isdisjoint(
                (row.job, part, row.operation) for part in (row.part, None)
            ):
                yield Report(row, "the earlier progress", is_running, is_typed=True)
