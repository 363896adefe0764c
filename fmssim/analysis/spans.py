"""Sets of stretches of time, and counts that change over time. In ticks."""

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fmssim.model.shop.shop import Interval

Ints = NDArray[np.int64]
FOREVER = 2**62


def ints(values: ArrayLike) -> Ints:
    return np.asarray(values, dtype=np.int64)


class Levels(NamedTuple):
    """A count from time 0. Each value holds from its time until the next, and the last one is 0."""

    times: Ints
    values: Ints


def levels(starts: Ints, ends: Ints, amounts: Ints | int = 1) -> Levels:
    """The step function that adds up the amounts of stretches."""
    times, index = np.unique(np.concatenate(([0], starts, ends)), return_inverse=True)
    changes = np.zeros(len(times), dtype=np.int64)
    np.add.at(changes, index[1 : len(starts) + 1], amounts)
    np.subtract.at(changes, index[len(starts) + 1 :], amounts)
    kept = (changes != 0) | (times == 0)
    return Levels(times[kept], changes[kept].cumsum())


class Spans:
    """The time that some stretches cover, kept sorted and apart. `|`, `&`, `-` and `~` work as for sets."""

    def __init__(self, starts: ArrayLike = (), ends: ArrayLike = ()) -> None:
        starts, ends = ints(starts), ints(ends)
        lasting = starts < ends
        self.starts: Ints = starts[lasting]
        self.ends: Ints = ends[lasting]
        if (self.starts[1:] <= self.ends[:-1]).any():
            order = self.starts.argsort(kind="stable")
            starts, reach = self.starts[order], np.maximum.accumulate(self.ends[order])
            apart = starts[1:] > reach[:-1]
            self.starts, self.ends = starts[np.append(True, apart)], reach[np.append(apart, True)]

    @classmethod
    def of(cls, intervals: Iterable[Interval]) -> "Spans":
        return cls(*zip(*intervals, strict=True))

    @classmethod
    def crowded(cls, starts: Ints, ends: Ints, count: int) -> "Spans":
        """The time that at least `count` of the stretches cover."""
        times, values = levels(starts, ends)
        full = values[:-1] >= count
        return cls(times[:-1][full], times[1:][full])

    def __bool__(self) -> bool:
        return len(self.starts) > 0

    def __iter__(self) -> Iterator[Interval]:
        return zip(self.starts.tolist(), self.ends.tolist(), strict=True)

    def __invert__(self) -> "Spans":
        return Spans(np.append(0, self.ends), np.append(self.starts, FOREVER))

    def __or__(self, other: "Spans") -> "Spans":
        if not (self and other):
            return self or other
        return Spans(np.append(self.starts, other.starts), np.append(self.ends, other.ends))

    def __sub__(self, other: "Spans") -> "Spans":
        return ~(~self | other) if self and other else self

    def __and__(self, other: "Spans") -> "Spans":
        return self - ~other

    @property
    def ticks(self) -> int:
        return int((self.ends - self.starts).sum())

    def covers(self, time: int) -> bool:
        return bool(self.starts.searchsorted(time, "right") > self.ends.searchsorted(time, "right"))

    def within(self, starts: Ints, ends: Ints) -> Ints:
        """For each stretch, how much of it is covered."""
        if not self:
            return np.zeros_like(starts)
        totals = np.append(0, (self.ends - self.starts).cumsum())
        reach = np.append(0, self.ends)

        def covered_until(times: Ints) -> Ints:
            begun = self.starts.searchsorted(times)
            return ints(totals[begun] - np.maximum(reach[begun] - times, 0))

        return ints(np.maximum(covered_until(ends) - covered_until(starts), 0))


def union(many: Iterable[Spans]) -> Spans:
    return reduce(or_, many, Spans())


def first_come(layers: Iterable[Spans], whole: Spans) -> list[Spans]:
    """Each layer's share of the whole, less what the layers before it cover. What is left comes last."""
    shares = []
    for layer in layers:
        shares.append(layer & whole if layer else layer)
        whole -= layer
    return [*shares, whole]
