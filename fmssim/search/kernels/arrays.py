"""Lists of lists as one flat array, which is how kernels read them."""

from collections.abc import Iterable

import numpy as np

from fmssim.search.kernels.jit import Ints


def offsets(counts: Iterable[int], start: int = 0) -> Ints:
    """Where each of several runs begins in one array, and where the last ends."""
    return np.cumsum([start, *counts], dtype=np.int64)
