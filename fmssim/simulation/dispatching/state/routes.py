"""What the rules know of a part's way ahead: its own work, and that of the assemblies that wait for it."""

from graphlib import TopologicalSorter
from math import inf
from operator import attrgetter
from typing import NamedTuple

from fmssim.model.shop.shop import Option, Part, Shop
from fmssim.model.ticks import TICKS_PER_UNIT

_time = attrgetter("time")


class Route(NamedTuple):
    """Shared by the like parts of a job. Lists are by operation."""

    fastest: list[Option]
    later_work: list[int]  # the operation's wait, and the later operations by their fastest options
    assembly_work: int  # the longest chain of jobs that wait for this one
    due: float  # in the scenario's unit
    weight: float
    has_instant_work: bool


class _Urgency(NamedTuple):
    """What assemblies hand down to a component."""

    work: int = 0
    due: float = inf  # in ticks
    weight: float = 0


def routes_of(shop: Shop) -> list[Route]:
    """By part. A component is due when its assembly must begin, and weighs at least as much."""
    inherited = [_Urgency()] * len(shop.jobs)
    routes: dict[tuple[int, int], Route] = {}  # by job and pieces
    for index in _assemblies_first(shop):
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


def _assemblies_first(shop: Shop) -> list[int]:
    if not any(job.after for job in shop.jobs):
        return list(range(len(shop.jobs)))
    return [*TopologicalSorter({index: job.after for index, job in enumerate(shop.jobs)}).static_order()][
        ::-1
    ]


def _route(shop: Shop, part: Part, due: float, inherited: _Urgency) -> Route:
    fastest, later_work, work, has_instant_work = [], [], 0, False
    for operation in reversed(shop.operations[part.operations.start : part.operations.stop]):
        fastest.append(option := min(operation.options, key=_time))
        later_work.append(work := work + operation.wait)
        work += option.time
        has_instant_work |= not option.time
    weight = max(part.weight * part.pieces, inherited.weight)
    return Route(
        fastest[::-1], later_work[::-1], inherited.work, due / TICKS_PER_UNIT, weight, has_instant_work
    )
