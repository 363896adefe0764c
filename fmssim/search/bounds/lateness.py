"""Bounds on the terms that sum over parts or jobs. Flow time is tardiness against the releases.

Each part or job is at least as late as with the shop to itself. For the queueing on top of that, the weights
are cut into layers, within each of which all count the same.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import NamedTuple

from fmssim.model.scenario.spec import Term
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.bounds.queues import Resource
from fmssim.search.bounds.rounding import divide_up
from fmssim.search.bounds.routes import TimedRoutes

_WEIGHT_LEVELS = 8
_EXACT_DENOMINATOR = 1024
_ROUNDING_MARGIN = Fraction(1, 10**12)  # a schedule's own value is summed in floating point


class _DueItem(NamedTuple):
    """A job, or identical parts."""

    due: int
    weight: Fraction
    completion: int  # the earliest
    copies: int
    routes: Mapping[int, int]  # how many parts of one copy take each


class _Claim(NamedTuple):
    """All that one copy of a target asks of a resource."""

    work: int
    head: int
    tail: int  # to its own completion
    target: int


_Claims = tuple[Resource, list[_Claim]]  # the least work first


class Lateness:
    def __init__(
        self, shop: Shop, routes: TimedRoutes, resources: Sequence[Resource], makespan: int, grid: int
    ) -> None:
        self._shop = shop
        self._routes = routes
        self._resources = resources
        self._makespan = makespan
        self._grid = grid

    def bound(self, term: Term) -> float:
        targets = list(self._targets(term))
        if term == "jobs_late":
            late = [int(target.completion > target.due) for target in targets]
            return float(self._layered(targets, late, _least_late))
        alone = [target.copies * max(0, target.completion - target.due) for target in targets]
        total = self._layered(targets, alone, self._least_tardiness)
        if term == "flow_time":
            return float(total / (sum(part.pieces for part in self._shop.parts) * TICKS_PER_UNIT))
        finest = max((target.weight.denominator for target in targets), default=1)
        if total * finest > 2**53 or finest > _EXACT_DENOMINATOR:
            total *= 1 - _ROUNDING_MARGIN
        return float(total / TICKS_PER_UNIT)

    def _targets(self, term: Term) -> Iterator[_DueItem]:
        shop, (routes, of_jobs, completions) = self._shop, self._routes
        if term in ("job_tardiness", "jobs_late"):
            for job, own, completion in zip(shop.jobs, of_jobs, completions, strict=True):
                part = shop.parts[job.parts.start]
                if part.due is not None and part.weight > 0:
                    yield _DueItem(part.due, Fraction(part.weight), completion, 1, own)
            return
        for index, route in enumerate(routes):
            part = shop.parts[route.parts[0]]
            due, weight = (part.release, 1.0) if term == "flow_time" else (part.due, part.weight)
            if due is not None and weight > 0:
                yield _DueItem(
                    due, Fraction(weight) * part.pieces, route.completion, len(route.parts), {index: 1}
                )

    def _layered(
        self,
        targets: list[_DueItem],
        alone: list[int],
        queued: Callable[[dict[int, _DueItem], list[_Claims]], int],
    ) -> Fraction:
        """The weighted sum of `alone`, and of what `queued` proves beyond it for each layer."""
        by_weight: dict[Fraction, list[int]] = defaultdict(list)
        for index, target in enumerate(targets):
            by_weight[target.weight].append(index)
        total = sum((weight * sum(alone[i] for i in own) for weight, own in by_weight.items()), Fraction())
        weights, queues = sorted(by_weight), self._queues(targets)
        ranks = range(0, len(weights), max(1, divide_up(len(weights), _WEIGHT_LEVELS)))
        levels = pairwise([Fraction(), *(weights[rank] for rank in ranks)])
        for rank, (below, level) in zip(ranks, levels, strict=True):
            layer = {index: targets[index] for weight in weights[rank:] for index in by_weight[weight]}
            queues = [
                (one, own) for one, claims in queues if (own := [c for c in claims if c.target in layer])
            ]
            total += (level - below) * max(0, queued(layer, queues) - sum(alone[index] for index in layer))
        return total

    def _queues(self, targets: list[_DueItem]) -> list[_Claims]:
        owners: list[list[tuple[int, int]]] = [[] for _ in self._routes.routes]
        for index, target in enumerate(targets):
            for route, parts in target.routes.items():
                owners[route].append((index, parts))
        onward = [route.onward for route in self._routes.routes]
        queues = []
        for resource in self._resources:
            claims: dict[int, _Claim] = {}
            for head, work, tail, route, _ in resource.demands:
                for index, parts in owners[route]:
                    claim = _Claim(work * parts, head, tail - onward[route], index)
                    if old := claims.get(index):
                        claim = _Claim(
                            old.work + claim.work, min(old.head, head), min(old.tail, claim.tail), index
                        )
                    claims[index] = claim
            queues.append((resource, sorted(claims.values())))
        return queues

    def _least_tardiness(self, layer: dict[int, _DueItem], queues: list[_Claims]) -> int:
        """Whichever is the k-th to finish has a bound, and those meet the due dates best in order."""
        ends = sorted([target.completion for target in layer.values() for _ in range(target.copies)])
        for (size, _, clock, _), claims in queues:
            _, heads, tails, _ = zip(*claims, strict=True)
            start, tail = clock.worked(min(heads)), min(tails)
            works = [claim.work for claim in claims for _ in range(layer[claim.target].copies)]
            served = [start - (-done // size) for done in accumulate(works)]
            if not clock.never_stops:
                served = list(map(clock.reached, served))
            rank = len(ends) - len(works)
            ends[rank:] = map(max, ends[rank:], [time + tail for time in served])
        if sum(one.copies * sum(one.routes.values()) for one in layer.values()) == len(self._shop.parts):
            ends[-1] = max(ends[-1], self._makespan)
        dues = sorted([target.due for target in layer.values() for _ in range(target.copies)])
        lates = [-(-end // self._grid) * self._grid - due for end, due in zip(ends, dues, strict=True)]
        return sum([late for late in lates if late > 0])


def _least_late(layer: dict[int, _DueItem], queues: list[_Claims]) -> int:
    """Those late in any case, and the most of the others that one resource fails (Moore and Hodgson)."""
    hopeless = {index for index, target in layer.items() if target.completion > target.due}
    most = 0
    for (size, _, clock, _), claims in queues:
        hopeful = [claim for claim in claims if claim.target not in hopeless and claim.work]
        start = clock.worked(min((claim.head for claim in hopeful), default=0))
        kept: list[int] = []  # their work, negated
        done = 0
        for deadline, work in sorted((layer[one.target].due - one.tail, one.work) for one in hopeful):
            heappush(kept, -work)
            done += work
            if done > size * (clock.worked(deadline) - start):
                done += heappop(kept)
        most = max(most, len(hopeful) - len(kept))
    return len(hopeless) + most
