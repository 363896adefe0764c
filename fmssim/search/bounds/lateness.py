"""Bounds on the sums over parts: tardiness, and flow time as tardiness against the releases."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from fmssim.model.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.bounds.pools import Pool, divide_up, round_up
from fmssim.search.bounds.routes import Route

_WEIGHT_LEVELS = 8
_ROUNDING_MARGIN = Fraction(1, 10**12)  # a schedule's own value is summed in floating point


class _Target(NamedTuple):
    due: int
    weight: Fraction


def lateness_bound(
    shop: Shop, routes: Sequence[Route], pools: Sequence[Pool], makespan: int, grid: int
) -> float:
    """A bound on the shop's objective, which is its tardiness or its flow time.

    The weights are cut into layers, and within one all parts count the same. Whichever part is the k-th
    to finish, it has a bound, and matching those bounds to the due dates in order gives the least lateness.
    """
    targets = dict(_targets(shop, routes))
    own = {index: max(0, routes[index].completion - target.due) for index, target in targets.items()}
    total = sum((len(routes[i].parts) * targets[i].weight * late for i, late in own.items()), Fraction())
    for below, level in pairwise([Fraction(), *_levels([target.weight for target in targets.values()])]):
        layer = [index for index, target in targets.items() if target.weight >= level]
        ends = _completions_in_order(layer, routes, pools)
        if len(layer) == len(routes):
            ends[-1] = max(ends[-1], makespan)
        dues = sorted(targets[index].due for index in layer for _ in routes[index].parts)
        queued = sum(max(0, round_up(end, grid) - due) for end, due in zip(ends, dues, strict=True))
        alone = sum(own[index] * len(routes[index].parts) for index in layer)
        total += (level - below) * max(0, queued - alone)
    if shop.objective == "flow_time":
        return float(total / (sum(part.pieces for part in shop.parts) * TICKS_PER_UNIT))
    if total > 2**53 or any(target.weight.denominator > 1024 for target in targets.values()):
        total *= 1 - _ROUNDING_MARGIN
    return float(total / TICKS_PER_UNIT)


def _targets(shop: Shop, routes: Sequence[Route]) -> Iterator[tuple[int, _Target]]:
    for index, route in enumerate(routes):
        part = shop.parts[route.parts[0]]
        if shop.objective == "flow_time":
            yield index, _Target(part.release, Fraction(part.pieces))
        elif part.due is not None and part.weight > 0:
            yield index, _Target(part.due, Fraction(part.weight) * part.pieces)


def _levels(weights: Sequence[Fraction]) -> list[Fraction]:
    distinct = sorted(set(weights))
    return distinct[:: max(1, divide_up(len(distinct), _WEIGHT_LEVELS))]


def _completions_in_order(layer: Sequence[int], routes: Sequence[Route], pools: Sequence[Pool]) -> list[int]:
    """For each k, a time before which fewer than k of these routes' parts can be complete."""
    ends = sorted(routes[index].completion for index in layer for _ in routes[index].parts)
    members = set(layer)
    for pool in pools:
        demands = [demand for demand in pool.demands if demand.route in members]
        if not demands:
            continue
        margins = min(demand.head for demand in demands) + min(demand.tail for demand in demands)
        work: Counter[int] = Counter()
        for demand in demands:
            work[demand.route] += demand.work
        amounts = sorted(amount for index, amount in work.items() for _ in routes[index].parts)
        done = 0
        for rank, amount in enumerate(amounts, start=len(ends) - len(amounts)):
            done += amount
            ends[rank] = max(ends[rank], margins + divide_up(done, pool.size))
    return ends
