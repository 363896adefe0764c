"""A small, fast random generator (SplitMix64) whose state each ant owns."""

import math

import numpy as np
from numpy.typing import NDArray

from fmssim.search.kernels.jit import inlined

Rng = NDArray[np.uint64]


def new_rng(seed: int, ant: int) -> Rng:
    """The same stream for the same seed and ant, whichever worker runs it."""
    return np.random.SeedSequence([seed % 2**64, ant]).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def _next_32_bits(rng: Rng) -> int:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inlined
def random_below(rng: Rng, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return (_next_32_bits(rng) * limit) >> 32


@inlined
def uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (_next_32_bits(rng) + 0.5) * 2.0**-32


@inlined
def exponential(rng: Rng) -> float:
    return -math.log(uniform(rng))
