"""The threads of one search. The calling thread only waits and collects results, so it can always stop."""

from collections.abc import Callable, Collection
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import replace
from math import inf
from time import monotonic
from typing import Self, TypeVar

from fmssim.model.schedule.objective import Outcome
from fmssim.model.schedule.plan import Plan
from fmssim.model.waiting import wait_for
from fmssim.search.kernels.compiling import HelperThread, is_compiling
from fmssim.search.task import SearchTask

_POLL_SECONDS = 0.05

Answer = TypeVar("Answer")


class SearchThreads:
    """Every wait raises KeyboardInterrupt once the task says to stop, just as Ctrl-C does.

    A block that ends in an exception does not wait for the work under way, which ends by itself.
    """

    def __init__(self, task: SearchTask) -> None:
        self._given, self._is_over = task, False
        self._pool = ThreadPoolExecutor(task.workers)
        self.submit = self._pool.submit
        self.task = replace(task, evaluate=self._evaluate)  # it begins no replay after the block

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._is_over = True
        self._pool.shutdown(wait=False, cancel_futures=True)
        if error is None:
            self.call(self._pool.shutdown)

    def wait(self, futures: Collection[Future[Answer]], seconds: float | None = None) -> bool:
        """Whether all of them are done within this time."""
        deadline = inf if seconds is None else monotonic() + seconds
        while True:
            if self._given.should_stop and self._given.should_stop():
                raise KeyboardInterrupt
            if wait_for(futures, min(deadline - monotonic(), _POLL_SECONDS)):
                return True
            if monotonic() >= deadline:
                return False

    def result(self, future: Future[Answer]) -> Answer:
        self.wait([future])
        return future.result()

    def call(self, work: Callable[[], Answer]) -> Answer:
        """Do slow work on a thread of its own, so that it does not queue behind the ants."""
        with HelperThread(work) as future:
            return self.result(future)

    def prepare(self, work: Callable[[], Answer]) -> Answer:
        """Like `call`, and tell the listener if the work has to wait for the compiler, whichever search it
        serves.
        """
        with HelperThread(work) as future:
            while not self.wait([future], _POLL_SECONDS):
                if is_compiling():
                    self._given.listener.compiling()
                    break
            return self.result(future)

    def _evaluate(self, plan: Plan) -> Outcome:
        if self._is_over:
            raise CancelledError
        return self._given.evaluate(plan)
