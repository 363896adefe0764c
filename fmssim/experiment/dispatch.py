"""Keeps a pool busy with a few runs at a time, and stores each as it ends."""

from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple, Protocol

from fmssim.experiment.store import RunStore
from fmssim.experiment.task import Outcome, Task, warm_up
from fmssim.search.parameters import PARAMETERS

_RUNS_A_WORKER = 3  # one under way and the next ones at hand, so that no worker waits for the disk
_GLANCE_SECONDS = 0.5


class WorkerPool(Protocol):
    def size(self) -> int:
        """How many runs it can do at once, just now."""

    def submit(self, task: Task) -> Future[Outcome]: ...

    def submit_to_each_host(self, task: Task) -> list[Future[Outcome]]: ...

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """Of a future that is done."""

    def close(self) -> None:
        """End the runs under way."""


class StudySize(NamedTuple):
    rows: int
    runs: int  # fewer than the rows where a varied value does not concern a method
    stored: int  # runs that an earlier command did


class StudyWatcher:
    """Hears how a study goes and shows nothing. The command line overrides it."""

    def planned(self, size: StudySize) -> None:
        """The study is sound, and nothing has run yet."""

    def preparing(self, method: str) -> None:
        """A colony is being loaded, and compiled if it is not in the cache."""

    def without_workers(self) -> None:
        """The cluster has no worker, so the study waits for one."""

    def ended(self, outcome: Outcome) -> None:
        """A run has ended and is stored."""


class RunSubmitter:
    def __init__(
        self, pool: WorkerPool, store: RunStore, observer: StudyWatcher, most: int | None = None
    ) -> None:
        """`most` limits the runs under way, for a pool that would do more at once."""
        self._pool = pool
        self._store = store
        self._observer = observer
        self._most = most
        self._under_way: dict[Future[Outcome], str] = {}
        self._compiled: set[str] = set()
        self._has_no_workers = False

    def run(self, tasks: Iterable[tuple[str, Task]]) -> None:
        for key, task in tasks:
            while len(self._under_way) >= self._room():
                self._collect()
            self._compile_once(task)
            self._under_way[self._pool.submit(task)] = key
        while self._under_way:
            self._room()
            self._collect()

    def _room(self) -> int:
        size = self._pool.size()
        if not size and not self._has_no_workers:
            self._observer.without_workers()
        self._has_no_workers = not size
        room = max(size * _RUNS_A_WORKER, 1)
        return min(room, self._most or room)

    def _compile_once(self, task: Task) -> None:
        """One worker on each host fills Numba's cache, from which the others load."""
        if task.method in PARAMETERS and task.code not in self._compiled:
            self._compiled.add(task.code)
            self._observer.preparing(task.method)
            warm_ups = self._pool.submit_to_each_host(warm_up(task))
            while not all(future.done() for future in warm_ups):
                self._room()
                self._collect(also=[future for future in warm_ups if not future.done()])

    def _collect(self, also: Iterable[Future[Outcome]] = ()) -> None:
        done, _ = wait([*self._under_way, *also], _GLANCE_SECONDS, FIRST_COMPLETED)
        for future in done & self._under_way.keys():
            outcome = self._pool.outcome(future)
            self._store.put(self._under_way.pop(future), outcome)
            self._observer.ended(outcome)
