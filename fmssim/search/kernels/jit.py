"""How kernels are compiled and cached.

Kernels never allocate: their callers hand them all working arrays. That lets Numba leave out
reference counting, which would otherwise dominate short functions that take tuples of arrays.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]  # unsigned, so that indexing by them needs no test for negative values
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

NEVER = 1 << 61  # later than any time, and safe to add to one

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _source_digest() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    digest = hashlib.sha256(f"bounds checks: {numba.config.BOUNDSCHECK}".encode())
    for source in sources:
        text = source.read_bytes()
        if __name__.encode() in text or source.samefile(__file__):
            digest.update(text)
    return digest.hexdigest()[:12]


_SOURCE_DIGEST = _source_digest()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    # Numba's cache watches only the function's own file, and would miss a change in a callee.
    function.__qualname__ += f"_{_SOURCE_DIGEST}"
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:  # no folder for the cache can be written
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """Compile a function into its callers, where a call would cost more than its work."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS))


@inlined
def signed(index: int) -> int:
    """An unsigned index as a number to calculate with. Numba would mix the two kinds into a float."""
    return np.int64(index)  # type: ignore[return-value]


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """`target[:] = source`, which Numba would do through a temporary array."""
    for index in range(len(source)):
        target[index] = source[index]


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything inside has to be compiled rather than loaded."""
    pending = [announce]

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
