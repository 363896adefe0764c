"""A part as the dispatcher knows it."""

from collections.abc import Sequence
from random import Random
from typing import Any

from simpy import Event

from fmssim.model.shop.shop import Option
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching.state.reservations import Needs, needs_of
from fmssim.simulation.dispatching.state.routes import Route
from fmssim.simulation.dispatching.state.workload import Workload
from fmssim.simulation.floor.floor import Floor


class QueuedPart:
    """Where a part stands in its route. Rules read it as a `WaitingPart`, in the scenario's unit."""

    def __init__(
        self, floor: Floor, index: int, route: Route, workloads: Sequence[Workload], generator: Random
    ) -> None:
        self._env, self._shop, self._workloads, self._generator = floor.env, floor.shop, workloads, generator
        self._floor, self._spec = floor, floor.shop.parts[index]
        self.index, self.route, self.due, self.weight = index, route, route.due, route.weight
        self.last_step = self._spec.operations.stop - 1
        self.joined = 0  # its queue
        self.lane: Any = None  # of that queue
        self.load = 0  # what it adds to its machine's backlog
        self.expected = 0  # at its machine, once it is on the way
        self.delivery: Event | None = None  # what its machine waits for, once set up for it
        self.face(min(floor.next_operation[index], self.last_step))

    def face(self, step: int) -> None:
        """Turn to an operation. Until the part is routed, it counts as bound for the fastest option."""
        self.step = step  # an index into the shop's operations
        self.option: Option = self.route.fastest[step - self.last_step - 1]
        self.workload = self._workloads[self.option.machine]
        self.needs: Needs = needs_of(self._floor, step) if self._shop.pools else ()
        self.patience: int | None = None  # until when it waits for a tool in a closed machine
        self.random = self._generator.random()

    @property
    def job(self) -> str:
        return self._spec.job

    @property
    def part(self) -> int:
        return self._spec.number

    @property
    def operation(self) -> int:
        return self._shop.operation_number(self.step)

    @property
    def machine(self) -> str:
        return self.workload.spec.name

    @property
    def now(self) -> float:
        return self._env.now / TICKS_PER_UNIT

    @property
    def arrival(self) -> float:
        return self.joined / TICKS_PER_UNIT

    @property
    def release(self) -> float:
        return self._spec.release / TICKS_PER_UNIT

    @property
    def time(self) -> float:
        return self.option.time / TICKS_PER_UNIT

    @property
    def setup_time(self) -> float:
        return self.workload.changeover(self.option) / TICKS_PER_UNIT

    @property
    def remaining_time(self) -> float:
        return (self.option.time + self.route.later_work[self.step - self.last_step - 1]) / TICKS_PER_UNIT

    @property
    def assembly_time(self) -> float:
        return self.route.assembly_work / TICKS_PER_UNIT

    @property
    def remaining_operations(self) -> int:
        return self.last_step - self.step + 1

    @property
    def mean_time(self) -> float:
        workload = self.workload
        return workload.bound_time / (workload.bound * TICKS_PER_UNIT) if workload.bound_time else self.time

    @property
    def mean_setup_time(self) -> float:
        workload = self.workload
        return workload.changeover_time / ((workload.changeovers or 1) * TICKS_PER_UNIT)
