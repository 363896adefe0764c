"""Values that no schedule of a shop can beat. They are proved in whole ticks, and no clock affects them."""

from collections.abc import Sequence
from typing import NamedTuple

from fmssim.model.collector import collector_paused
from fmssim.model.scenario.spec import Term
from fmssim.model.schedule.objective import ALL_TERMS, Ending, weighted_sum, weights
from fmssim.model.shop.initial_state import InitialState
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_time
from fmssim.search.bounds.changeovers import setups, tool_changes
from fmssim.search.bounds.fleet import round_trip_bound
from fmssim.search.bounds.lateness import Lateness
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.load import first_unrefuted, load_bound
from fmssim.search.bounds.queues import Resource, queue_bound
from fmssim.search.bounds.remainder import relaxed_remainder
from fmssim.search.bounds.resources import all_machines, resources, visits_of
from fmssim.search.bounds.rounding import round_up, time_grid
from fmssim.search.bounds.routes import TimedRoutes, routes_of
from fmssim.search.bounds.sequence import MOST_OPERATIONS, BranchAndBound
from fmssim.search.bounds.support import Arguments, safe_arguments
from fmssim.search.bounds.work import Changeovers, LoadProblem, crew_workloads, machine_work, with_changeovers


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
    least, grid = LeastTimes(shop), time_grid(shop) if "grid" in safe else 1
    routes = routes_of(least)
    changeovers = (
        [tool_changes(shop, routes.routes), setups(least, routes.routes)] if "changeovers" in safe else []
    )
    makespan, shared = _makespan_bound(least, routes, changeovers, grid, safe)
    lateness = Lateness(shop, routes, shared, makespan, grid)

    def bound(term: Term) -> float:
        if term == "makespan":
            return to_time(makespan)
        if term == "moves":
            return 0
        if term == "changeover":
            return to_time(sum(one.least_time() for one in changeovers))
        alone = ALL_TERMS[term](shop, _each_alone(shop, routes))
        return max(alone, lateness.bound(term)) if "lateness" in safe else alone

    terms = {term: bound(term) for term in weights(shop.objective)}
    return Bounds(to_time(makespan), weighted_sum(shop.objective, terms))


def _bounds_after(shop: Shop, initial: InitialState) -> Bounds:
    """On the whole horizon, with the past as it is."""
    remainder, origins = relaxed_remainder(shop)
    ends = [part_state.ready for part_state in initial.parts]
    has_routes = origins and "routes" in safe_arguments(remainder)
    for route in routes_of(LeastTimes(remainder)).routes if has_routes else ():
        for part in route.parts:
            ends[origins[part]] = route.completion
    terms = {
        term: ALL_TERMS[term](shop, Ending(ends, initial.changeover)) for term in weights(shop.objective)
    }
    terms["makespan"] = max(lower_bounds(remainder).makespan, to_time(max(ends)))
    return Bounds(terms["makespan"], weighted_sum(shop.objective, terms))


def _makespan_bound(
    least: LeastTimes, all_routes: TimedRoutes, changeovers: Sequence[Changeovers], grid: int, safe: Arguments
) -> tuple[int, list[Resource]]:
    """With the resources that it has weighed."""
    routes = all_routes.routes
    visits = visits_of(routes)
    shared = list(resources(least, routes, visits, safe))
    bound = max(
        *(route.completion + route.onward for route in routes),
        *all_routes.job_completions,
        round_trip_bound(least, routes) if "fleet" in safe else 0,
    )
    bound = round_up(queue_bound(shared, bound), grid)
    processing, machine_weights = machine_work(least, routes), [0] * len(least.shop.machines)
    workloads: list[LoadProblem] = []
    if "machine_load" in safe:
        bound, machine_weights = load_bound(processing, bound, grid)
        machine_weights = [
            0 if machine in least.unlimited else weight for machine, weight in enumerate(machine_weights)
        ]
        shared.append(all_machines(least, visits, machine_weights))
        bound = round_up(queue_bound(shared[-1:], bound), grid)
        workloads += with_changeovers(processing, changeovers)
    if "crew_load" in safe:
        workloads += crew_workloads(least, routes, processing, changeovers)
    for workload in workloads:
        bound = load_bound(workload, bound, grid).makespan
    if "all_orders" in safe and len(least.shop.operations) <= MOST_OPERATIONS:
        tree = BranchAndBound(least, routes, machine_weights)
        bound = first_unrefuted(lambda time: tree.may_finish(time, processing.capacities(time)), bound, grid)
    return bound, shared


def _each_alone(shop: Shop, routes: TimedRoutes) -> Ending:
    """Measured like a schedule, this gives a value that one can equal to the last bit."""
    completions = [0] * len(shop.parts)
    for route in routes.routes:
        for part in route.parts:
            completions[part] = route.completion
    for job, completion in zip(shop.jobs, routes.job_completions, strict=True):
        if shop.parts[job.parts[0]].pieces == shop.parts[job.parts[-1]].pieces:
            completions[job.parts[-1]] = completion
    return Ending(completions, 0)
