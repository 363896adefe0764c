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
from fmssim.simulation.building.activities import Names, WholeActivity, stretched, whole_activities
from fmssim.simulation.floor.availability import Availability
from fmssim.simulation.resuming.snapshot import Snapshot
from fmssim.simulation.runs import FloorRun, follow_plan

MOST_REPLANNINGS = 2_000  # in one run

Planner = Callable[[Shop, Plan], Plan]  # from an opened shop and what is left of the plan so far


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
        works = _with_options(real, plan, whole_activities(run.trace))
        begun = [work for work in works if work.start < now]
        if not any(work.head.kind == "process" for work in works[len(begun) :]):
            break
        if done == MOST_REPLANNINGS:
            raise InputError(
                f"a replication replans over {MOST_REPLANNINGS:,} times; check the interval and each mtbf"
            )
        rest = _rest(whole_activities(planned.trace), begun)
        real = Snapshot(start.names, [*real.done, *begun], rest, now)
        names = _with_repairs(
            start.names, [at for at, hours in repairs.items() if hours.is_under_repair(now)], now
        )
        expected = Snapshot(names, [_as_expected(names, work, now) for work in real.done], rest, now)
        plan = planner(expected.shop, expected.kept_plan)
        run, planned = follow_plan(real.shop, plan, disturbances), follow_plan(expected.shop, plan)
        moves += run.moves
    return run._replace(trace=real.whole(run.trace), moves=moves)


def _occasions(since: int, every: int, disturbances: Disturbances) -> Iterator[int]:
    failures = ((failed for failed, _ in repairs) for repairs in disturbances.repairs.values())
    return (time for time, _ in groupby(merge(count(since + every, every), *failures)) if time > since)


def _with_options(snapshot: Snapshot, plan: Plan, works: list[WholeActivity]) -> list[WholeActivity]:
    """With varied times, the rows alone may not tell which option it was."""
    operations = snapshot.shop.operations
    chosen = {
        step[2]: operations[step[2]].options[step[3]] for step in plan.steps.tolist() if step[0] == PROCESS
    }
    for work in works:
        if (operation := snapshot.names.operation(work.head)) != NONE:
            work.option = chosen[operation]
    return works


def _rest(planned: Sequence[WholeActivity], begun: Sequence[WholeActivity]) -> list[WholeActivity]:
    """Each resource has taken its steps in the plan's order. An operation that is done does no harm."""
    taken = Counter(work.head.resource for work in begun)
    rest = []
    for work in planned:
        taken[work.head.resource] -= 1
        if taken[work.head.resource] < 0 or work.head.kind == "process":
            rest.append(work)
    return rest


def _with_repairs(names: Names, broken: Sequence[int], now: int) -> Names:
    """However long a repair has lasted, its mean is still to come."""
    machines = (names.shop.machines[index] for index in broken)
    stops = [
        Stop(one.name, to_time(now), to_time(now + one.failures.mttr)) for one in machines if one.failures
    ]
    return Names(with_stops(names.shop, stops), names.retired) if stops else names


def _as_expected(names: Names, work: WholeActivity, now: int) -> WholeActivity:
    """Work in hand takes what is left of its nominal time."""
    if work.end <= now or work.start >= now:
        return work
    if work.is_trip:
        return stretched(work.head, [(work.start, max(work.start + names.nominal_time(work.head), now))])
    worked = work.stretches_before(now)
    left = max(
        (work.option.time if work.option else work.ticks) - sum(end - start for start, end in worked), 0
    )
    return WholeActivity(
        stretched(work.head, [*worked, *names.stretches(work.head, now, left)]).rows, work.option
    )
