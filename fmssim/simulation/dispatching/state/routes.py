"""What the rules know of a part's route: its own work, and that of the assemblies that wait for it."""

from graphlib import TopologicalSorter
from math import inf
from typing import NamedTuple

from fmssim.model.shop.shop import Option, Part, Shop
from fmssim.model.ticks import TICKS_PER_UNIT


class Route(NamedTuple):
    """Shared by the like parts of a job. Lists are by operation."""

    fastest: list[Option]
    later_work: list[int]  # the operation's wait, and the later operations by their fastest options
    assembly_work: int  # the longest chain of jobs that wait for this one
    due: float  # in the scenario's unit
    weight: float


class _Urgency(NamedTuple):
    """What assemblies hand down to a component."""

    work: int = 0
    due: float = inf  # in ticks
    weight: float = 0


def routes_of(shop: Shop) -> list[Route]:
    """By part. A component is due when its assembly must begin, and weighs at least as much."""
    inherited = [_Urgency()] * len(shop.jobs)
    routes: dict[tuple[int, int], Route] = {}  # by job and pieces
    components = {index: job.after for index, job in enumerate(shop.jobs) if job.after}
    assemblies_first = [*TopologicalSorter(components).static_order()][::-1]
    for index in dict.fromkeys([*assemblies_first, *range(len(shop.jobs))]):
        job = shop.jobs[index]
        full, last = shop.parts[job.parts[0]], shop.parts[job.parts[-1]]
        due = min(inherited[index].due, inf if full.due is None else full.due)
        for part in (last, full) if last.pieces != full.pieces else (full,):
            route = routes[index, part.pieces] = _route(shop, part, due, inherited[index])
        for component in job.after:
            work, other = route.fastest[0].time + route.later_work[0], inherited[component]
            inherited[component] = _Urgency(
                max(other.work, work + route.assembly_work),
                min(other.due, due - work),
                max(other.weight, route.weight if due < inf else 0),
            )
    return [routes[part.job_index, part.pieces] for part in shop.parts]


def _route(shop: Shop, part: Part, due: float, inherited: _Urgency) -> Route:
    fastest, later_work, work = shop.fastest_options[part.operations.start : part.operations.stop], [], 0
    for operation in reversed(part.operations):
        later_work.append(work := work + shop.operations[operation].wait)
        work += shop.fastest_options[operation].time
    weight = max(part.weight * part.pieces, inherited.weight)
    return Route(fastest, later_work[::-1], inherited.work, due / TICKS_PER_UNIT, weight)
