"""Worker processes on this machine, for simulations, which threads would only take turns at.

They are loky's, because those of `multiprocessing` import the caller's script again. An executor breaks as a
whole when one of its processes dies, so each worker has its own.
"""

import os
import signal
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from multiprocessing import Pipe, resource_tracker
from queue import LifoQueue
from typing import TypeVar

from loky import BrokenProcessPool, ProcessPoolExecutor

from fmssim.solving.processes import worker

ATTEMPTS = 2  # work that takes two workers down with it is likely the cause
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

Answer = TypeVar("Answer")


class Processes:
    """Each thread lends its work to an idle worker, which is started when it is needed, and waits."""

    def __init__(self, size: int) -> None:
        self._lifeline, self._held_end = Pipe(duplex=False)
        self._idle: LifoQueue[ProcessPoolExecutor | None] = LifoQueue()
        for _ in range(size):
            self._idle.put(None)
        self._threads = ThreadPoolExecutor(size)

    def submit(self, work: Callable[[], Answer], if_lost: Answer) -> Future[Answer]:
        """The answer is `if_lost` when the work's processes die."""
        return self._threads.submit(partial(self._lend, work, if_lost))

    def close(self) -> None:
        """End the workers at once, even in mid-run."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._held_end.close()
        self._threads.shutdown()
        while not self._idle.empty():
            if executor := self._idle.get():
                executor.shutdown()
        self._lifeline.close()

    def _lend(self, work: Callable[[], Answer], if_lost: Answer) -> Answer:
        executor = self._idle.get()
        try:
            for _ in range(ATTEMPTS):
                if self._held_end.closed:
                    break
                executor = executor or self._start()
                try:
                    answer: Answer = executor.submit(work).result()
                except BrokenProcessPool:
                    executor.shutdown()
                    executor = None
                else:
                    return answer
            return if_lost
        finally:
            self._idle.put(executor)

    def _start(self) -> ProcessPoolExecutor:
        # The safe path keeps a file in the working folder from passing for a library.
        environment = {name: os.environ.get(name, "1") for name in (*_THREAD_COUNTS, "PYTHONSAFEPATH")}
        executor = ProcessPoolExecutor(
            1, initializer=worker.start, initargs=(self._lifeline,), env=environment
        )
        if hasattr(signal, "pthread_sigmask"):
            # A process inherits this thread's mask, and so is deaf to Ctrl-C from its first moment.
            resource_tracker.ensure_running()  # which would lift the mask
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        return executor
