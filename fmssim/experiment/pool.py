"""A study's runs in worker processes on this machine."""

from concurrent.futures import Future
from functools import partial

from fmssim.experiment.task import Outcome, Task, perform
from fmssim.solving.processes.pool import Processes

_LOST = Outcome(error="the worker process died; it may have run out of memory")


class LocalPool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._processes = Processes(size)

    def size(self) -> int:
        return self._size

    def submit(self, task: Task) -> Future[Outcome]:
        return self._processes.submit(partial(perform, task), _LOST)

    def submit_to_each_host(self, task: Task) -> list[Future[Outcome]]:
        return [self.submit(task)]

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        self._processes.close()
