"""The samples that a search is judged on, as arrays for kernels.

They come in bundles. A kernel times one plan in all the samples of a bundle side by side.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fmssim.model.shop.calendar import merge_intervals
from fmssim.model.shop.disturbances import SEARCHED, Disturbances, draw_disturbances, leg_to
from fmssim.model.shop.shop import Failures, Interval, Machine, Shop
from fmssim.search.calendars import OpenHours, repeated_hours
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import Floats
from fmssim.search.kernels.lanes import WIDTH

_MOST_BUNDLES = 16
_MOST_DRAWS = 300_000  # over all samples, unless one bundle needs more
_MOST_REPAIRS = 100  # of one machine in one sample
_OVERRUN = 2  # no plan worth judging takes longer than this many times what is expected


class Samples(NamedTuple):
    # Factors by bundle, operation or leg, and sample. Where times are nominal, one row of ones serves all.
    processing: Floats
    empty_travel: Floats
    loaded_travel: Floats
    hours: OpenHours  # all the workers, once for each sample, with its repairs as downtime


def draw_samples(shop: Shop, seed: int, makespan: int) -> Samples:
    """As many as are quick to draw. `makespan` is that of some plan with nominal times."""
    horizon = _horizon(shop, makespan)
    shop = replace(shop, machines=tuple(_with_few_failures(machine, horizon) for machine in shop.machines))
    legs = leg_to(len(shop.operations)) if shop.transport and shop.travel_variability else 0
    repairs = sum(horizon // sum(machine.failures) for machine in shop.machines if machine.failures)
    draws = len(shop.operations) + 2 * legs + 4 * repairs + 10 * len(shop.workers)
    count = WIDTH * min(max(_MOST_DRAWS // (WIDTH * draws), 1), _MOST_BUNDLES)
    return samples_of(
        shop, [draw_disturbances(shop, seed, number, SEARCHED) for number in range(count)], horizon
    )


def samples_of(shop: Shop, drawn: Sequence[Disturbances], horizon: int) -> Samples:
    """Whole bundles of them. No machine fails after the horizon."""
    downtime = [
        _with_repairs(worker.downtime, sample.repairs.get(index, ()), horizon)
        for sample in drawn
        for index, worker in enumerate(shop.workers)
    ]
    return handle(
        Samples(
            processing=_bundled([sample.processing for sample in drawn]),
            empty_travel=_bundled([sample.empty_travel for sample in drawn]),
            loaded_travel=_bundled([sample.loaded_travel for sample in drawn]),
            hours=repeated_hours(shop, downtime),
        )
    )


def availability(machine: Machine) -> float:
    """The share of the time for which it is not under repair."""
    return machine.failures.mtbf / sum(machine.failures) if machine.failures else 1.0


def _horizon(shop: Shop, makespan: int) -> int:
    repair = max((machine.failures.mttr for machine in shop.machines if machine.failures), default=0)
    period = max((worker.calendar.period for worker in shop.workers if worker.calendar), default=0)
    return int(_OVERRUN * (makespan / min(map(availability, shop.machines)) + repair)) + period


def _with_few_failures(machine: Machine, horizon: int) -> Machine:
    """Very many short repairs are drawn as fewer and longer ones, which take the same share of the time."""
    if not machine.failures:
        return machine
    scale = horizon // (_MOST_REPAIRS * sum(machine.failures)) + 1
    return replace(machine, failures=Failures(machine.failures.mtbf * scale, machine.failures.mttr * scale))


def _with_repairs(
    downtime: Iterable[Interval], repairs: Iterable[Interval], horizon: int
) -> tuple[Interval, ...]:
    return merge_intervals([*downtime, *takewhile(lambda repair: repair[0] < horizon, repairs)])


def _bundled(factors: Sequence[Sequence[float]]) -> Floats:
    by_sample = np.array([own or (1.0,) for own in factors], np.float64)
    return np.ascontiguousarray(by_sample.reshape(len(factors) // WIDTH, WIDTH, -1).transpose(0, 2, 1))
