"""From a trace, or a saved or edited schedule, to the plan behind it."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

import numpy as np

from fmssim.model.errors import InputError
from fmssim.model.plan import NONE, Plan
from fmssim.model.shop import Shop
from fmssim.model.trace import Trace
from fmssim.simulation.following.drafting.draft import Draft, Step
from fmssim.simulation.following.drafting.itineraries import itineraries
from fmssim.simulation.following.drafting.machines import MachineWalk
from fmssim.simulation.following.drafting.merging import Chain, Merge
from fmssim.simulation.following.drafting.pools import Hold, Pool, copy_pools, pallet_pool, place_pools


def plan_from_trace(shop: Shop, trace: Trace, places: Sequence[str] | None = None, source: str = "") -> Plan:
    """The choices and orders in a schedule. Its times give only the order.

    Under the plan no part is later than in a trace of this floor. What cannot be followed raises an
    `InputError`, in which `places[i]` names row i.
    """
    try:
        return _plan(Draft(shop, trace, places, source), reorder_ties=False)
    except InputError:
        if _has_ties(trace):
            with suppress(InputError):
                return _plan(Draft(shop, trace, places, source), reorder_ties=True)
        raise


def _has_ties(trace: Trace) -> bool:
    instants = [(row.resource, row.start) for row in trace if row.start == row.end]
    return len(set(instants)) < len(instants)


def _plan(draft: Draft, *, reorder_ties: bool) -> Plan:
    shop = draft.shop
    draft.raise_faults()
    draft.by_machine = [
        MachineWalk(draft, machine).steps(reorder_ties=reorder_ties) for machine in range(len(shop.machines))
    ]
    routes = itineraries(draft)
    draft.raise_faults()
    if reorder_ties:
        draft.by_vehicle = [_in_route_order(trips) for trips in draft.by_vehicle]

    pallets = pallet_pool(shop, routes)
    numbered = [*place_pools(shop, routes), *copy_pools(shop, draft.by_machine)]
    merge = _merge(draft, _chains(draft, routes), [pallets, *numbered] if pallets else numbered)
    units = {hold.taker: merge.units[hold] for pool in numbered for hold in pool.holds if hold.taker}
    steps = [
        (step.kind, step.resource, step.subject, step.target, units.get(step, NONE)) for step in merge.steps
    ]
    pallet_numbers = [merge.units[hold] for hold in pallets.holds] if pallets else [NONE] * len(routes)
    return Plan(np.array(steps, dtype=np.int64), np.array(pallet_numbers, dtype=np.int64))


def _in_route_order(trips: list[Step]) -> list[Step]:
    """A vehicle's trips, with those of one instant in the order of their parts' routes."""
    ties = groupby(trips, key=lambda trip: trip.order()[:2])
    return [trip for _, tied in ties for trip in sorted(tied, key=lambda trip: trip.stage)]


def _chains(draft: Draft, routes: list[list[Step]]) -> list[Chain]:
    shop = draft.shop
    names = [
        *(machine.name for machine in shop.machines),
        *(shop.transport.vehicles if shop.transport else ()),
    ]
    lists = draft.by_machine + draft.by_vehicle
    return [
        *(Chain(f"on {name}", steps) for name, steps in zip(names, lists, strict=True)),
        *(Chain("in the part's route", route) for route in routes),
    ]


def _merge(draft: Draft, chains: list[Chain], pools: list[Pool]) -> Merge:
    """Whoever comes first gets a buffer place. If that ends in a circle, fixed turns may not."""
    first = Merge(chains, pools)
    if first.run():
        return first
    for turn_key in (_by_arrival, _by_use) if pools else ():
        merge = Merge(chains, pools, turn_key)
        if merge.run():
            return merge
    raise draft.error(first.faults(draft))


def _by_arrival(taker: Step, hold: Hold) -> tuple[int, ...]:
    return (taker.end, hold.until, taker.row) if hold.first_use else taker.order()


def _by_use(taker: Step, hold: Hold) -> tuple[int, ...]:
    return (hold.first_use or taker).order()
