"""Failures and varied times, drawn before a run so that every method meets the same ones."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import log1p, sqrt
from random import Random

from fmssim.model.shop.shop import Failures, Interval, Shop


@dataclass(frozen=True)
class Disturbances:
    """What one replication holds in store. A sequence of factors is empty when its times are nominal.

    The trips have a factor for each leg: see `leg_to` and `leg_after`.
    """

    processing: Sequence[float] = ()  # by operation
    empty_travel: Sequence[float] = ()  # by leg
    loaded_travel: Sequence[float] = ()
    repairs: Mapping[int, Iterable[Interval]] = field(default_factory=dict)  # by machine, in time order


NOMINAL = Disturbances()
# The streams of draws. A plan looks better on those that it was searched or chosen on than on any others.
REPORTED, CHOSEN_ON, SEARCHED = range(3)


def leg_to(operation: int) -> int:
    """The trip that brings a part to an operation."""
    return 2 * operation


def leg_after(operation: int) -> int:
    """The trip that takes a part to the station after an operation."""
    return 2 * operation + 1


@dataclass(frozen=True)
class Repairs:
    """The endless stretches in which a machine is under repair. Every pass over it gives the same ones."""

    failures: Failures
    seed: str

    def __iter__(self) -> Iterator[Interval]:
        generator = Random(self.seed)
        repaired = 0
        while True:
            failed = repaired + round(self.failures.mtbf * generator.expovariate(1))
            repaired = failed + round(self.failures.mttr * generator.expovariate(1))
            yield failed, repaired


def draw_disturbances(shop: Shop, seed: int, replication: int, stream: int = REPORTED) -> Disturbances:
    """One replication's disturbances.

    Each source has a generator of its own, so switching one on leaves the draws of the others alone.
    """
    key = f"{seed}/{stream}/{replication}"
    operations = len(shop.operations)
    legs = leg_to(operations) if shop.transport else 0
    return Disturbances(
        processing=_factors(shop.processing_variability, operations, f"{key}/processing"),
        empty_travel=_factors(shop.travel_variability, legs, f"{key}/empty"),
        loaded_travel=_factors(shop.travel_variability, legs, f"{key}/loaded"),
        repairs={
            index: Repairs(machine.failures, f"{key}/failures/{machine.name}")
            for index, machine in enumerate(shop.machines)
            if machine.failures and machine.failures.mttr
        },
    )


def _factors(variation: float, count: int, seed: str) -> tuple[float, ...]:
    """Lognormal factors with mean 1 and the given coefficient of variation."""
    if not variation:
        return ()
    variance = log1p(variation**2)
    mean, deviation = -variance / 2, sqrt(variance)
    generator = Random(seed)
    return tuple(generator.lognormvariate(mean, deviation) for _ in range(count))
