"""A run under disturbances whose plan is made anew as it goes, from what can be known at the time."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from heapq import merge
from itertools import count, groupby

from fmssim.model.errors import InputError
from fmssim.model.scenario.stops import Stop
from fmssim.model.schedule.plan import NONE, PROCESS, Plan
from fmssim.model.shop.build import with_stops
from fmssim.model.shop.disturbances import Disturbances
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_time
from fmssim.simulation.building.activities import Names, WholeActivity, whole_activities
from fmssim.simulation.floor.availability import Availability
from fmssim.simulation.resuming.snapshot import Snapshot
from fmssim.simulation.runs import FloorRun, follow_plan

MOST_REPLANNINGS = 2_000  # in one run

Planner = Callable[[Shop, Plan], Plan]  # from the shop as it is by then, and what is left of the plan so far


def follow_replanning(
    start: Snapshot, plan: Plan, disturbances: Disturbances, every: int, planner: Planner
) -> FloorRun:
    """Follow each plan strictly, up to the next interval's end or failure. The moves are those of all plans.

    The floor goes on from what really happens to the work in hand. The planner sees only what is expected.
    """
    real = expected = start
    run, planned = follow_plan(real.shop, plan, disturbances), follow_plan(expected.shop, plan)
    moves = run.moves
    repairs = {at: Availability(start.shop.machines[at], own) for at, own in disturbances.repairs.items()}
    for done, now in enumerate(_occasions(start.at, every, disturbances)):
        activities = _with_options(real, plan, whole_activities(run.trace))
        begun = [activity for activity in activities if activity.start < now]
        if not any(activity.row.kind == "process" for activity in activities[len(begun) :]):
            break
        if done == MOST_REPLANNINGS:
            advice = "check the interval and each mtbf"
            raise InputError(f"a replication replans over {MOST_REPLANNINGS:,} times; {advice}")
        rest = _rest(whole_activities(planned.trace), begun)
        real = Snapshot(start.names, [*real.done, *begun], rest, now)
        broken = [machine for machine, hours in repairs.items() if hours.is_under_repair(now)]
        names = _with_repairs(start.names, broken, now)
        expected = Snapshot(names, [_as_expected(names, activity, now) for activity in real.done], rest, now)
        plan = planner(expected.shop, expected.kept_plan)
        run, planned = follow_plan(real.shop, plan, disturbances), follow_plan(expected.shop, plan)
        moves += run.moves
    return run._replace(trace=real.whole(run.trace), moves=moves)


def _occasions(since: int, every: int, disturbances: Disturbances) -> Iterator[int]:
    failures = ((failed for failed, _ in repairs) for repairs in disturbances.repairs.values())
    return (time for time, _ in groupby(merge(count(since + every, every), *failures)) if time > since)


def _with_options(snapshot: Snapshot, plan: Plan, activities: list[WholeActivity]) -> list[WholeActivity]:
    """With varied times, the rows alone may not tell which option it was."""
    chosen = {subject: target for kind, _, subject, target, _ in plan.steps.tolist() if kind == PROCESS}
    for activity in activities:
        if (operation := snapshot.names.operation(activity.row)) != NONE:
            activity.option = snapshot.shop.operations[operation].options[chosen[operation]]
    return activities


def _rest(planned: Sequence[WholeActivity], begun: Sequence[WholeActivity]) -> list[WholeActivity]:
    """Each resource has taken its steps in the plan's order. An operation that is done does no harm."""
    taken = Counter(activity.row.resource for activity in begun)
    rest = []
    for activity in planned:
        taken[activity.row.resource] -= 1
        if taken[activity.row.resource] < 0 or activity.row.kind == "process":
            rest.append(activity)
    return rest


def _with_repairs(names: Names, broken: Sequence[int], now: int) -> Names:
    """However long a repair has lasted, its mean is still to come."""
    machines = [names.shop.machines[index] for index in broken]
    ends = {machine.name: now + machine.failures.mttr for machine in machines if machine.failures}
    stops = [Stop(name, to_time(now), to_time(end)) for name, end in ends.items()]
    return Names(with_stops(names.shop, stops), names.retired) if stops else names


def _as_expected(names: Names, activity: WholeActivity, now: int) -> WholeActivity:
    """Work in hand takes what is left of its nominal time."""
    if activity.end <= now or activity.start >= now:
        return activity
    ticks = activity.option.time if activity.option else activity.ticks
    return names.resumed(activity, now, names.nominal_time(activity.row) if activity.is_trip else ticks)
