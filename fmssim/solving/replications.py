"""Runs under failures and varied times. In one replication, every method meets the same ones."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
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
from fmssim.model.waiting import WAIT_SECONDS, wait_for
from fmssim.simulation.runs import FloorRun, dispatch, follow_plan, follow_priorities
from fmssim.solving.methods import Method
from fmssim.solving.observer import Observer
from fmssim.solving.replanner import Replanner
from fmssim.solving.settings import Settings, usable_cores

PLAN_MODES: tuple[Mode, ...] = ("plan", "priorities")
SECONDS_WORTH_SHARING = 3.0  # processes take most of a second to start
_SECONDS_PER_SHARE = 0.5

ReplicationRow = list[Replication]  # of one replication, by control


class Control(NamedTuple):
    """A shop, what decides on its floor, and in which mode."""

    shop: Shop
    controller: Plan | Replanner | Method
    mode: Mode


@dataclass(frozen=True)
class MethodRun:
    """A method's run without randomness, and what it takes to run the method again."""

    record: RunRecord
    shop: Shop
    controller: Plan | Method
    replanner: Replanner | None = None

    @property
    def controls(self) -> list[Control]:
        modes = PLAN_MODES if isinstance(self.controller, Plan) else ("live",)
        controls = [Control(self.shop, self.controller, mode) for mode in modes]
        return [*controls, Control(self.shop, self.replanner, "replanning")] if self.replanner else controls


@dataclass(frozen=True)
class Replicator:
    """Runs some controls on one stream of samples. It is all that a worker process needs."""

    controls: Sequence[Control]
    settings: Settings
    stream: int

    def rows(self, numbers: range, poll: Callable[[], None]) -> Generator[ReplicationRow]:
        """These replications in order: here at first, and on all workers once that is worth it."""
        workers, started = self.settings.workers or usable_cores(), perf_counter()
        for done, number in enumerate(numbers, start=1):
            yield self._row(number, poll)
            each, rest = (perf_counter() - started) / done, numbers[done:]
            if min(workers, len(rest)) > 1 and each * len(rest) > SECONDS_WORTH_SHARING:
                size = min(ceil(_SECONDS_PER_SHARE / each), ceil(len(rest) / workers))
                yield from self._shared_rows(
                    [rest[at : at + size] for at in range(0, len(rest), size)], workers, poll
                )
                return

    def _shared_rows(
        self, shares: list[range], workers: int, poll: Callable[[], None]
    ) -> Generator[ReplicationRow]:
        """A user's own rule stays in this process, since it may hold what cannot be sent or copied."""
        from fmssim.solving.processes.pool import Processes

        stays = [callable(control.controller) for control in self.controls]
        here, away = (
            replace(
                self,
                controls=[
                    control for control, own in zip(self.controls, stays, strict=True) if own is wanted
                ],
            )
            for wanted in (True, False)
        )
        with closing(Processes(workers)) as processes:
            sent: deque[Future[list[ReplicationRow] | None]] = deque(
                processes.submit(partial(away._rows_of, share), None) for share in shares
            )
            for share in shares:
                own_rows = here._rows_of(share)
                while not wait_for([sent[0]], WAIT_SECONDS):
                    poll()
                other_rows = sent.popleft().result() or away._rows_of(share)
                for own, other in zip(own_rows, other_rows, strict=True):
                    yield [(own if is_own else other).pop(0) for is_own in stays]

    def _rows_of(self, numbers: range) -> list[ReplicationRow]:
        return [self._row(number) if self.controls else [] for number in numbers]

    def _row(self, number: int, poll: Callable[[], None] = lambda: None) -> ReplicationRow:
        disturbances = draw_disturbances(self.controls[0].shop, self.settings.seed, number, self.stream)
        return [
            replication_of(control.shop, self._run(control, disturbances, poll)) for control in self.controls
        ]

    def _run(self, control: Control, disturbances: Disturbances, poll: Callable[[], None]) -> FloorRun:
        shop, settings = control.shop, self.settings
        poll()
        if isinstance(control.controller, Replanner):
            return control.controller.run(disturbances)
        if isinstance(control.controller, Plan):
            follow = follow_plan if control.mode == "plan" else follow_priorities
            return follow(shop, control.controller, disturbances, record=False)
        choice, seed = settings.machine_choice, settings.seed
        return dispatch(
            shop, control.controller, disturbances, machine_choice=choice, seed=seed, record=False, poll=poll
        )


def replicate(
    runs: Sequence[MethodRun], count: int, settings: Settings, observer: Observer
) -> list[RunRecord]:
    """The runs' records with `count` replications each. After Ctrl-C they have fewer, but equally many."""
    replicator = Replicator([control for run in runs for control in run.controls], settings, REPORTED)
    rows: list[ReplicationRow] = []
    try:
        with closing(replicator.rows(range(count), observer.poll)) as coming:
            for row in coming:
                rows.append(row)
                observer.progress(len(rows) / count)
    except KeyboardInterrupt:
        pass
    columns = (tuple(row[index] for row in rows) for index in range(len(replicator.controls)))
    return [
        run.record.with_replications({control.mode: next(columns) for control in run.controls})
        for run in runs
    ]
