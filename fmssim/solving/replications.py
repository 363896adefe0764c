"""Runs under failures and varied times. In one replication, every method meets the same ones."""

from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from time import perf_counter
from typing import NamedTuple

from fmssim.analysis.figures import replication_of
from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.records import Mode, Replication, RunRecord
from fmssim.model.shop.disturbances import REPORTED, Disturbances, draw_disturbances
from fmssim.model.shop.shop import Shop
from fmssim.model.waiting import result_of
from fmssim.simulation.runs import FloorRun, dispatch, follow_plan, follow_priorities
from fmssim.solving.methods import Method
from fmssim.solving.observer import Observer
from fmssim.solving.replanner import Replanner
from fmssim.solving.settings import Settings, usable_cores

PLAN_MODES: tuple[Mode, ...] = ("plan", "priorities")
SECONDS_WORTH_SHARING = 3.0  # processes take most of a second to start
_SECONDS_PER_SHARE = 0.5

Row = list[Replication]  # of one replication, by way


class Way(NamedTuple):
    """One way of running the floor."""

    controller: Plan | Replanner | Method
    mode: Mode


@dataclass(frozen=True)
class Entry:
    """A method's run without randomness, and what it takes to run the method again."""

    record: RunRecord
    controller: Plan | Method
    replanner: Replanner | None = None

    @property
    def ways(self) -> list[Way]:
        modes = PLAN_MODES if isinstance(self.controller, Plan) else ("live",)
        ways = [Way(self.controller, mode) for mode in modes]
        return [*ways, Way(self.replanner, "replanning")] if self.replanner else ways


@dataclass(frozen=True)
class Trial:
    """Ways of running one shop, on one stream of futures. It is all that a worker process needs."""

    shop: Shop
    ways: Sequence[Way]
    settings: Settings
    stream: int

    def rows(self, numbers: range) -> Generator[Row]:
        """These replications in order: here at first, and on all workers once that is worth it."""
        workers, started = self.settings.workers or usable_cores(), perf_counter()
        for done, number in enumerate(numbers, start=1):
            yield self._row(number)
            each, rest = (perf_counter() - started) / done, numbers[done:]
            if min(workers, len(rest)) > 1 and each * len(rest) > SECONDS_WORTH_SHARING:
                size = min(ceil(_SECONDS_PER_SHARE / each), ceil(len(rest) / workers))
                yield from self._shared_rows(
                    [rest[at : at + size] for at in range(0, len(rest), size)], workers
                )
                return

    def _shared_rows(self, shares: list[range], workers: int) -> Generator[Row]:
        """A user's own rule stays in this process, since it may hold what cannot be sent or copied."""
        from fmssim.solving.processes.pool import Processes

        stays = [callable(way.controller) for way in self.ways]
        here, away = (
            replace(self, ways=[way for way, own in zip(self.ways, stays, strict=True) if own is wanted])
            for wanted in (True, False)
        )
        with closing(Processes(workers)) as processes:
            sent: deque[Future[list[Row] | None]] = deque(
                processes.submit(partial(away._rows_of, share), None) for share in shares
            )
            for share in shares:
                own_rows = here._rows_of(share)
                other_rows = result_of(sent.popleft()) or away._rows_of(share)
                for own, other in zip(own_rows, other_rows, strict=True):
                    yield [(own if is_own else other).pop(0) for is_own in stays]

    def _rows_of(self, numbers: range) -> list[Row]:
        return [self._row(number) if self.ways else [] for number in numbers]

    def _row(self, number: int) -> Row:
        disturbances = draw_disturbances(self.shop, self.settings.seed, number, self.stream)
        return [replication_of(self.shop, self._run(way, disturbances)) for way in self.ways]

    def _run(self, way: Way, disturbances: Disturbances) -> FloorRun:
        shop, settings = self.shop, self.settings
        if isinstance(way.controller, Replanner):
            return way.controller.run(disturbances)
        if isinstance(way.controller, Plan):
            follow = follow_plan if way.mode == "plan" else follow_priorities
            return follow(shop, way.controller, disturbances, record=False)
        choice, seed = settings.machine_choice, settings.seed
        return dispatch(shop, way.controller, disturbances, machine_choice=choice, seed=seed, record=False)


def replicate(
    shop: Shop, entries: Sequence[Entry], count: int, settings: Settings, observer: Observer
) -> list[RunRecord]:
    """The entries' records with `count` replications each. After Ctrl-C they have fewer, but equally many."""
    trial = Trial(shop, [way for entry in entries for way in entry.ways], settings, REPORTED)
    rows: list[Row] = []
    try:
        with closing(trial.rows(range(count))) as coming:
            for row in coming:
                rows.append(row)
                observer.progress(len(rows) / count)
    except KeyboardInterrupt:
        pass
    columns = (tuple(row[index] for row in rows) for index in range(len(trial.ways)))
    return [
        entry.record.with_replications({way.mode: next(columns) for way in entry.ways}) for entry in entries
    ]
