"""Compiling on a thread that no one has to wait for.

Numba compiles one function at a time in a process, and sends the events of all threads to all listeners.
So the listeners here are installed once, and serve every search.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from numba.core import event

Answer = TypeVar("Answer")


class HelperThread(threading.Thread, Generic[Answer]):
    """Does its work from the start of a `with` block, and goes on with it if the block is left early.

    So the next search finds its kernels compiled. It is no daemon, since a process that exits in the middle
    of a call to LLVM can crash. When the program ends, it gives up at the compiler's next pass instead.
    """

    def __init__(self, work: Callable[[], Answer]) -> None:
        super().__init__(name="fmssim helper", daemon=False)
        self._work = work
        self._future: Future[Answer] = Future()
        self.is_awaited = True

    def __enter__(self) -> Future[Answer]:
        self.start()
        return self._future

    def __exit__(self, *_: object) -> None:
        self.is_awaited = False

    def run(self) -> None:
        try:
            self._future.set_result(self._work())
        except BaseException as error:
            self._future.set_exception(error)


class _Compilations(event.Listener):  # type: ignore[misc]
    under_way = 0  # changed only under the compiler's lock

    def on_start(self, _: object) -> None:
        self.under_way += 1

    def on_end(self, _: object) -> None:
        self.under_way -= 1


class _GivingUpAtExit(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        thread = threading.current_thread()
        if isinstance(thread, HelperThread) and not (thread.is_awaited or threading.main_thread().is_alive()):
            raise SystemExit

    def on_end(self, _: object) -> None:
        pass


_COMPILATIONS = _Compilations()
event.register("numba:compile", _COMPILATIONS)
event.register("numba:run_pass", _GivingUpAtExit())


def is_compiling() -> bool:
    """Whether any thread is compiling a kernel, as opposed to loading it from the cache."""
    return _COMPILATIONS.under_way > 0
