"""The reduced instance, which the ants search: a shop without what cannot change which tour is best.

Their tours are decoded and judged on the real shop, so leaving out too much could only cost quality.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from fmssim.model.schedule.objective import weights
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.features import Feature, features_of
from fmssim.model.shop.shop import Machine, Person, Shop
from fmssim.model.ticks import TICKS_PER_UNIT, to_ticks
from fmssim.search.bounds.clock import WALL
from fmssim.search.calendars import NO_PAUSES, Pauses, pauses_until

# The features with which a shop may be searched in working time, and those with which it may lose late stops.
_IN_WORKING_TIME = frozenset(
    {
        Feature.SCARCE_POOLS,
        Feature.TOOL_CHANGE_TIMES,
        Feature.SETUPS,
        Feature.CLOSED_HOURS,
        Feature.CREWS,
        Feature.ASSEMBLIES,
        Feature.UNLIMITED_MACHINES,
        Feature.OTHER_OBJECTIVE,
    }
)
_WITHOUT_LATE_STOPS = _IN_WORKING_TIME | {
    Feature.TRANSPORT,
    Feature.PARKING,
    Feature.WAITS,
    Feature.INITIAL_STATE,
    Feature.FLOW_TIME,
}
_MOST_PAUSES = 100_000
_ROUNDING = 1e-3  # ticks; a local search sums its objective in floating point


class ReducedInstance(NamedTuple):
    shop: Shop  # with the same operations and options
    clock: WorkClock  # by which its times run; its due dates stay on the wall
    pauses: Pauses  # of that clock, if the objective needs them

    def target(self, bound: float) -> float:
        """A bound on the real shop's objective, in this one's ticks."""
        terms = weights(self.shop.objective)
        if list(terms) == ["makespan"]:
            return float(self.clock.worked(to_ticks(bound / terms["makespan"])))
        return bound * TICKS_PER_UNIT + _ROUNDING


def reduced_instance(shop: Shop, known_makespan: Callable[[], int]) -> ReducedInstance:
    """`known_makespan` is that of a schedule which the search will not fall behind."""
    features = features_of(shop)
    if Feature.CLOSED_HOURS not in features or not features <= _WITHOUT_LATE_STOPS:
        return ReducedInstance(shop, WALL, NO_PAUSES)
    terms = list(weights(shop.objective))
    # Under another objective, a better schedule may well be longer.
    horizon = known_makespan() * (1 if terms == ["makespan"] else 2)
    shop = _without_stops_after(shop, horizon)
    hours = {(worker.calendar, worker.downtime) for worker in shop.workers}
    if not features <= _IN_WORKING_TIME or len(hours) > 1 or hours == {(None, ())}:
        return ReducedInstance(shop, WALL, NO_PAUSES)
    # All pause together, so the same orders give the same schedule in working time.
    calendar, downtime = hours.pop()
    clock, pauses = WorkClock(calendar, downtime), NO_PAUSES
    if terms != ["makespan"]:
        if calendar and horizon // calendar.period * len(calendar.open) > _MOST_PAUSES:
            return ReducedInstance(shop, WALL, NO_PAUSES)
        pauses = pauses_until(calendar, downtime, horizon)
    in_working_time = replace(
        shop,
        machines=tuple(replace(machine, calendar=None, downtime=()) for machine in shop.machines),
        people=tuple(person._replace(calendar=None, downtime=()) for person in shop.people),
        parts=tuple(part._replace(release=clock.worked(part.release)) for part in shop.parts),
    )
    return ReducedInstance(in_working_time, clock, pauses)


def _without_stops_after(shop: Shop, horizon: int) -> Shop:
    def reached(worker: Machine | Person) -> tuple[tuple[int, int], ...]:
        return tuple(stop for stop in worker.downtime if stop[0] <= horizon)

    if all(reached(worker) == worker.downtime for worker in shop.workers):
        return shop
    return replace(
        shop,
        machines=tuple(replace(machine, downtime=reached(machine)) for machine in shop.machines),
        people=tuple(person._replace(downtime=reached(person)) for person in shop.people),
    )
