"""Worker processes on this machine.

They are loky's, because those of `multiprocessing` import the caller's script again. An executor breaks as a
whole when one of its processes dies, so each worker has its own.
"""

import os
import signal
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing import Pipe, resource_tracker
from queue import LifoQueue

from loky import BrokenProcessPool, ProcessPoolExecutor

from fmssim.experiment import worker
from fmssim.experiment.task import Outcome, Task, perform

ATTEMPTS = 2  # a run that takes two workers down with it is likely the cause
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class LocalPool:
    """Each thread lends its run to an idle worker, which is started when it is needed, and waits."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lifeline, self._held_end = Pipe(duplex=False)
        self._idle: LifoQueue[ProcessPoolExecutor | None] = LifoQueue()
        for _ in range(size):
            self._idle.put(None)
        self._threads = ThreadPoolExecutor(size)

    def size(self) -> int:
        return self._size

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._perform, task)

    def submit_to_each_host(self, task: Task) -> list[Future[Outcome]]:
        return [self.submit(task)]

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._held_end.close()
        self._threads.shutdown()
        while not self._idle.empty():
            if executor := self._idle.get():
                executor.shutdown()
        self._lifeline.close()

    def _perform(self, task: Task) -> Outcome:
        executor = self._idle.get()
        try:
            for _ in range(ATTEMPTS):
                if self._held_end.closed:
                    break
                executor = executor or self._start()
                try:
                    outcome: Outcome = executor.submit(perform, task).result()
                except BrokenProcessPool:
                    executor.shutdown()
                    executor = None
                else:
                    return outcome
            return Outcome(error="the worker process died; it may have run out of memory")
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
