"""Values that no schedule of a shop can beat. They are proved in whole ticks, and no clock affects them."""

from collections.abc import Sequence
from typing import NamedTuple

from fmssim.model.collector import collector_paused
from fmssim.model.scenario.spec import Term
from fmssim.model.schedule.objective import ALL_TERMS, Ending, weighted_sum, weights
from fmssim.model.shop.initial_state import InitialState
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_time
from fmssim.search.bounds.fleet import round_trip_bound
from fmssim.search.bounds.floor import Floor
from fmssim.search.bounds.lateness import Lateness
from fmssim.search.bounds.load import first_unrefuted, load_bound
from fmssim.search.bounds.preparations import setups, tool_changes
from fmssim.search.bounds.queues import Resource, queue_bound
from fmssim.search.bounds.remainder import relaxed_remainder
from fmssim.search.bounds.resources import all_machines, resources, visits_of
from fmssim.search.bounds.rounding import round_up, time_grid
from fmssim.search.bounds.routes import Routes, routes_of
from fmssim.search.bounds.sequence import MOST_OPERATIONS, Sequencer
from fmssim.search.bounds.support import Arguments, safe_arguments
from fmssim.search.bounds.work import Preparations, Workload, crew_workloads, machine_work, with_preparations


class Bounds(NamedTuple):
    """In the scenario's unit, for the run without randomness."""

    makespan: float
    objective: float  # on the shop's own objective


@collector_paused()
def lower_bounds(shop: Shop) -> Bounds:
    """No schedule beats any term's bound, so none beats their weighted sum."""
    safe = safe_arguments(shop)
    if shop.parts and shop.initial_state and "remainder" in safe:
        return _bounds_after(shop, shop.initial_state)
    if not shop.parts or "routes" not in safe:
        return Bounds(0, 0)
    floor, grid = Floor(shop), time_grid(shop) if "grid" in safe else 1
    routes = routes_of(floor)
    preparations = (
        [tool_changes(shop, routes.routes), setups(floor, routes.routes)] if "changeovers" in safe else []
    )
    makespan, shared = _makespan_bound(floor, routes, preparations, grid, safe)
    lateness = Lateness(shop, routes, shared, makespan, grid)

    def bound(term: Term) -> float:
        if term == "makespan":
            return to_time(makespan)
        if term == "moves":
            return 0
        if term == "changeover":
            return to_time(sum(one.least_time() for one in preparations))
        alone = ALL_TERMS[term](shop, _each_alone(shop, routes))
        return max(alone, lateness.bound(term)) if "lateness" in safe else alone

    terms = {term: bound(term) for term in weights(shop.objective)}
    return Bounds(to_time(makespan), weighted_sum(shop.objective, terms))


def _bounds_after(shop: Shop, opening: InitialState) -> Bounds:
    """On the whole horizon, with the past as it is."""
    remainder, origins = relaxed_remainder(shop)
    ends = [standing.ready for standing in opening.parts]
    has_routes = origins and "routes" in safe_arguments(remainder)
    for route in routes_of(Floor(remainder)).routes if has_routes else ():
        for part in route.parts:
            ends[origins[part]] = route.completion
    terms = {
        term: ALL_TERMS[term](shop, Ending(ends, opening.changeover)) for term in weights(shop.objective)
    }
    terms["makespan"] = max(lower_bounds(remainder).makespan, to_time(max(ends)))
    return Bounds(terms["makespan"], weighted_sum(shop.objective, terms))


def _makespan_bound(
    floor: Floor, all_routes: Routes, preparations: Sequence[Preparations], grid: int, safe: Arguments
) -> tuple[int, list[Resource]]:
    """With the resources that it has weighed."""
    routes = all_routes.routes
    visits = visits_of(routes)
    shared = list(resources(floor, routes, visits, safe))
    bound = max(
        *(route.completion + route.onward for route in routes),
        *all_routes.job_completions,
        round_trip_bound(floor, routes) if "fleet" in safe else 0,
    )
    bound = round_up(queue_bound(shared, bound), grid)
    processing, worths = machine_work(floor, routes), [0] * len(floor.shop.machines)
    workloads: list[Workload] = []
    if "machine_load" in safe:
        bound, worths = load_bound(processing, bound, grid)
        worths = [0 if machine in floor.unlimited else worth for machine, worth in enumerate(worths)]
        shared.append(all_machines(floor, visits, worths))
        bound = round_up(queue_bound(shared[-1:], bound), grid)
        workloads += with_preparations(processing, preparations)
    if "crew_load" in safe:
        workloads += crew_workloads(floor, routes, processing, preparations)
    for workload in workloads:
        bound = load_bound(workload, bound, grid).makespan
    if "all_orders" in safe and len(floor.shop.operations) <= MOST_OPERATIONS:
        sequencer = Sequencer(floor, routes, worths)
        bound = first_unrefuted(
            lambda time: sequencer.may_finish(time, processing.capacities(time)), bound, grid
        )
    return bound, shared


def _each_alone(shop: Shop, routes: Routes) -> Ending:
    """Measured like a schedule, this gives a value that one can equal to the last bit."""
    completions = [0] * len(shop.parts)
    for route in routes.routes:
        for part in route.parts:
            completions[part] = route.completion
    for job, completion in zip(shop.jobs, routes.job_completions, strict=True):
        if shop.parts[job.parts[0]].pieces == shop.parts[job.parts[-1]].pieces:
            completions[job.parts[-1]] = completion
    return Ending(completions, 0)
