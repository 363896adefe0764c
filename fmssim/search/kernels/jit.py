"""How kernels are compiled and cached.

Kernels never allocate: their callers hand them all working arrays. That lets Numba leave out
reference counting, which would otherwise dominate short functions that take tuples of arrays.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize
from numpy.typing import NDArray

from fmssim.model.errors import InputError
from fmssim.search.kernels.callees import register_callee
from fmssim.version import __version__

Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]  # unsigned, so that indexing by them needs no test for negative values
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

NEVER = 1 << 61  # later than any time, and safe to add to one

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def source_digest(package: Path) -> str:
    """Of all that can be compiled into a kernel: its callees, and the constants that they import."""
    digest = hashlib.sha256(f"{__version__}, bounds checks: {numba.config.BOUNDSCHECK}".encode())
    for folder in ("model", "search"):
        for source in sorted((package / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


_SOURCE_DIGEST = source_digest(Path(__file__).parents[2])


class _CacheFile(caching.IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's files in the cache. What cannot be loaded is compiled again, and saving may fail."""

    def load(self, key: object) -> object:
        try:
            if stored := super().load(key):
                checksum, code = stored
                # Damaged machine code would load, and then crash the process.
                return pickle.loads(code) if zlib.crc32(code) == checksum else None
        except Exception:  # unpickling a damaged file can raise nearly anything
            with suppress(OSError):
                self.flush()
        return None

    def save(self, key: object, data: object) -> None:
        code = serialize.dumps(data)
        with suppress(OSError):
            super().save(key, (zlib.crc32(code), code))
            for file in Path(self._cache_path).glob("*.nb[ic]"):
                if _SOURCE_DIGEST not in file.name:
                    file.unlink(missing_ok=True)


def require_compiler() -> None:
    """Kernels use records, pointers and vector instructions that plain Python does not have."""
    if numba.config.DISABLE_JIT:
        raise InputError(
            "the colonies run only as compiled code, and NUMBA_DISABLE_JIT turns the compiler off; "
            "unset it, or choose a dispatching rule as the method"
        )


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    # Numba's cache watches only the function's own file, and would miss a change in a callee.
    function.__qualname__ += f"_{_SOURCE_DIGEST}"
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # no folder for the cache can be written
        cache = caching.FunctionCache(function)
        cache._cache_file = _CacheFile(cache.cache_path, cache._impl.filename_base, _SOURCE_DIGEST)
        compiled._cache = cache
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    register_callee(function, ("noinline",))
    return function


def inlined(function: Function) -> Function:
    """Compile a function into its callers, where a call would cost more than its work."""
    register_callee(function, ("alwaysinline",))
    return function


@inlined
def signed(index: int) -> int:
    """An unsigned index as a number to calculate with. Numba would mix the two kinds into a float."""
    return np.int64(index)  # type: ignore[return-value]


@inlined
def unsigned(index: int) -> int:
    """A number as an index that needs no test for negative values."""
    return np.uint64(index)  # type: ignore[return-value]


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """`target[:] = source`, which Numba would do through a temporary array."""
    for index in range(len(source)):
        target[index] = source[index]
