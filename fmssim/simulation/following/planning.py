"""From a trace, or a saved or edited schedule, to the plan behind it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from fmssim.model.collector import collector_paused
from fmssim.model.errors import InputError
from fmssim.model.schedule.plan import NONE, Plan
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Shop
from fmssim.simulation.following.drafting.draft import COMPLETION, Draft, Step
from fmssim.simulation.following.drafting.itineraries import itineraries
from fmssim.simulation.following.drafting.machines import MachineWalk
from fmssim.simulation.following.drafting.merging import Chain, Merge
from fmssim.simulation.following.drafting.people import assign_people, check_people
from fmssim.simulation.following.drafting.pools import by_arrival, by_first_work, uses_by_pool


@collector_paused()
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
    check_people(draft)
    draft.raise_faults()
    if reorder_ties:
        draft.by_vehicle = [_in_route_order(trips) for trips in draft.by_vehicle]

    merge = _merge(draft, [*_chains(draft, routes), *_assembly_chains(shop, routes)], routes)
    steps = [step for step in merge.steps if step.kind != COMPLETION]
    if shop.people:
        assign_people(shop, steps)
    rows: dict[Step | None, int] = {step: row for row, step in enumerate(steps)}
    rows[None] = NONE
    holds = [
        (unit, rows[use.hold.taker], rows[use.hold.giver], use.moment) for use, unit in merge.units.items()
    ]
    return Plan(
        np.array([(s.kind, s.resource, s.subject, s.target, s.person) for s in steps], dtype=np.int64),
        np.array(holds, dtype=np.int64).reshape(-1, 4),
    )


def _in_route_order(trips: list[Step]) -> list[Step]:
    """A vehicle's trips, with those of one instant in the order of their parts' routes."""
    ties = groupby(trips, key=lambda trip: trip.order()[:2])
    return [trip for _, tied in ties for trip in sorted(tied, key=lambda trip: trip.stage)]


def _chains(draft: Draft, routes: list[list[Step]]) -> Iterator[Chain]:
    shop = draft.shop
    for machine, steps in zip(shop.machines, draft.by_machine, strict=True):
        if not machine.unlimited:
            yield Chain(f"on {machine.name}", steps)
    for name, trips in zip(shop.transport.vehicles if shop.transport else (), draft.by_vehicle, strict=True):
        yield Chain(f"on {name}", trips)
    yield from (Chain("in the part's route", route) for route in routes)


def _assembly_chains(shop: Shop, routes: list[list[Step]]) -> Iterator[Chain]:
    """All parts of a component lead to one step, its completion, and that to all parts of its assemblies."""
    completions: dict[int, Step] = {}
    for job in shop.jobs:
        for component in job.after:
            if component not in completions:
                ends = [routes[part][-1] for part in shop.jobs[component].parts]
                last = max(ends, key=Step.order)
                completions[component] = replace(last, kind=COMPLETION, subject=component)
                yield from (Chain("in its job", [end, completions[component]]) for end in ends)
            name = f"because {job.name} comes after {shop.jobs[component].name}"
            yield from (Chain(name, [completions[component], routes[part][0]]) for part in job.parts)


def _merge(draft: Draft, chains: list[Chain], routes: list[list[Step]]) -> Merge:
    """Whoever comes first gets a unit. If that ends in a circle, fixed turns may not."""
    shop = draft.shop
    uses = uses_by_pool(shop, routes, draft.by_machine)
    first = Merge(shop, chains, uses)
    if first.run():
        return first
    for turn_key in (by_arrival, by_first_work) if uses else ():
        merge = Merge(shop, chains, uses, turn_key)
        if merge.run():
            return merge
    raise draft.error(first.faults(draft))
