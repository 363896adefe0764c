"""How a new plan differs from the earlier one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fmssim.analysis.assessment import Assessment
from fmssim.model.schedule.objective import Completions, Ending, score
from fmssim.model.schedule.plan import NONE, Plan
from fmssim.model.schedule.records import Booking, Promise, ResultRecord
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_ticks, to_time
from fmssim.simulation.building.activities import Names, WholeActivity, whole_activities
from fmssim.simulation.building.repair import repaired_plan
from fmssim.simulation.runs import replay
from fmssim.solving.instance import Instance
from fmssim.solving.methods import GIVEN_PLAN

_MOST_REPLAYED = 100_000  # operations, over all new jobs whose effect is worked out


def with_changes(record: ResultRecord, instance: Instance, earlier: ResultRecord | None) -> ResultRecord:
    """With what a replanned result knows of the plan before it.

    A schedule that is only simulated keeps that.
    """
    replanning, best, unfrozen = instance.replanning, record.runs[0], instance.unfrozen
    assert replanning
    shop = (unfrozen if best.method == GIVEN_PLAN else instance).shop
    replanning = replace(replanning, moved=moved_bookings(shop, best.activities, replanning.bookings))
    record = replace(record, replanning=replanning)
    if earlier:
        to_come = [row for row in best.activities if row.start >= to_ticks(replanning.at)]
        new_jobs = [job.name for job in shop.jobs if job.name not in earlier.scenario.jobs]
        kept = unfrozen.start.kept_plan
        replanning = replace(
            replanning,
            kept=score(unfrozen.shop, replay(unfrozen.shop, kept)).value,
            promises=promises_of(earlier),
            delays={} if record.interrupted else delays_by(unfrozen.shop, to_come, new_jobs, kept),
        )
    elif not replanning.bookings:  # nothing is known of an earlier plan, so nothing has changed
        bookings = bookings_of(whole_activities(best.activities))
        replanning = replace(replanning, kept=best.objective, bookings=bookings, promises=promises_of(record))
    return replace(record, replanning=replanning)


def bookings_of(activities: Iterable[WholeActivity]) -> tuple[Booking, ...]:
    return tuple(
        Booking(
            row.job or "",
            row.part or 1,
            row.operation,
            row.resource,
            to_time(activity.start),
            to_time(activity.end),
        )
        for activity in activities
        if (row := activity.row).operation is not None
    )


def promises_of(earlier: ResultRecord) -> dict[str, Promise]:
    analysis = Assessment(earlier).analyses[0]
    ends = _job_ends(analysis.shop, analysis.history.completions)
    return {name: Promise(to_time(end), earlier.scenario.jobs[name].due) for name, end in ends.items()}


def moved_bookings(shop: Shop, trace: Trace, bookings: Sequence[Booking]) -> tuple[int, ...]:
    """Those whose operations count as moves in a whole run."""
    assert shop.initial_state
    names, remaining = Names(shop), set(shop.remaining)
    last: dict[int, int] = {}  # by machine
    moved = set()
    for activity in whole_activities(trace):
        if (operation := names.operation(row := activity.row)) in remaining:
            machine = names.places[row.resource]
            if shop.initial_state.is_moved(operation, machine, last.get(machine, NONE)):
                moved.add((row.job, row.part, row.operation))
            last[machine] = NONE if shop.machines[machine].unlimited else operation
    return tuple(at for at, one in enumerate(bookings) if (one.job, one.part, one.operation) in moved)


def delays_by(shop: Shop, to_come: Trace, jobs: Sequence[str], kept: Plan) -> dict[str, dict[str, float]]:
    """By each new job: how much sooner others would be done if it came last.

    That is in the new plan or, if it is the only new job and that suits the others better, in the `kept` one.
    """
    if not jobs:
        return {}
    planned = replay(shop, repaired_plan(shop, to_come)).completions

    def ends(job: str) -> dict[str, int]:
        plans = [repaired_plan(shop, [row for row in to_come if row.job != job])]
        if len(jobs) == 1:
            plans.append(kept)
        own = next(one.parts for one in shop.jobs if one.name == job)
        outcomes = [list(replay(shop, plan).completions) for plan in plans]
        for completions in outcomes:  # only the others' ends are to decide
            completions[own.start : own.stop] = planned[own.start : own.stop]
        return _job_ends(shop, min(outcomes, key=lambda completions: score(shop, Ending(completions, 0, 0))))

    with_all, delays = _job_ends(shop, planned), {}
    for job in jobs[: max(_MOST_REPLAYED // max(len(shop.remaining), 1), 1)]:
        gains = {other: with_all[other] - end for other, end in ends(job).items()}
        delays[job] = {
            one: to_time(gains[one]) for one in sorted(gains, key=gains.__getitem__)[::-1] if gains[one] > 0
        }
    return delays


def _job_ends(shop: Shop, completions: Completions) -> dict[str, int]:
    return {job.name: max(completions[job.parts.start : job.parts.stop]) for job in shop.jobs}
