"""The most promising ways to extend a beam, with only the best of those that lead to one signature."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.kernels.jit import Floats, Indices, inlined, routine

EXTENSION = np.dtype(
    [
        ("estimate", np.float64),
        ("signature", np.int64),
        *((name, np.uint32) for name in ("parent", "part", "stage", "vehicle")),
    ]
)
_SLACK = 3  # the list is cut back to the beam's width only when it has grown this many times longer


class Shortlist(NamedTuple):
    entries: NDArray[Any]
    by_signature: Indices  # a hash table of indices into `entries`; stale ones are harmless
    estimates: Floats  # working space


def new_shortlist(width: int) -> Shortlist:
    size = _SLACK * width
    return Shortlist(np.zeros(size, EXTENSION), np.zeros(4 << size.bit_length(), np.uint32), np.zeros(size))


@inlined
def _bucket(shortlist: Shortlist, signature: int) -> np.uint64:
    return np.uint64(signature & (len(shortlist.by_signature) - 1))


@inlined
def propose(
    shortlist: Shortlist,
    count: int,
    estimate: float,
    signature: int,
    parent: int,
    part: int,
    stage: int,
    vehicle: int,
) -> int:
    """Enter an extension in a list that has `count` entries and room for more. Gives the new count."""
    index = shortlist.by_signature[_bucket(shortlist, signature)]
    if index >= count or shortlist.entries[index].signature != signature:
        index = shortlist.by_signature[_bucket(shortlist, signature)] = np.uint32(count)
        count += 1
    elif shortlist.entries[index].estimate <= estimate:
        return count
    entry = shortlist.entries[index]
    entry.estimate, entry.signature = estimate, signature
    entry.parent, entry.part, entry.stage, entry.vehicle = parent, part, stage, vehicle
    return count


@routine
def cut_back(shortlist: Shortlist, count: int, width: int) -> float:
    """Keep the best `width` of more entries. Gives the estimate that a newcomer must now beat."""
    entries = shortlist.entries
    for index in range(count):
        shortlist.estimates[index] = entries[index].estimate
    limit = _select(shortlist.estimates, count, width - 1)
    ties = width
    for index in range(count):
        ties -= entries[index].estimate < limit
    kept = 0
    for index in range(count):
        estimate = entries[index].estimate
        ties -= estimate == limit
        entries[kept] = entries[index]
        kept += (estimate < limit) | ((estimate == limit) & (ties >= 0))
    for index in range(width):
        shortlist.by_signature[_bucket(shortlist, entries[index].signature)] = index
    return limit


@inlined
def _select(values: Floats, count: int, rank: int) -> float:
    """Quickselect, with partitions that need no unpredictable branch."""
    low, high = 0, count
    while True:
        pivot = values[(low + high) // 2]
        split = low
        for index in range(low, high):
            value = values[index]
            values[index], values[split] = values[split], value
            split += value < pivot
        if rank < split:
            high = split
            continue
        low = split
        for index in range(low, high):
            value = values[index]
            values[index], values[split] = values[split], value
            split += value == pivot
        if rank < split:
            return float(pivot)
        low = split
