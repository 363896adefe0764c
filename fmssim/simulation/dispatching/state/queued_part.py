"""A part as the dispatcher knows it."""

from collections.abc import Sequence
from random import Random
from typing import Any

from simpy import Event

from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching.state.reservations import Pools, needs_of
from fmssim.simulation.dispatching.state.routes import Route
from fmssim.simulation.dispatching.state.workload import Workload
from fmssim.simulation.floor.floor import Floor


class QueuedPart:
    """Where a part stands in its route. Rules read it as a `WaitingPart`, in the scenario's unit."""

    def __init__(
        self, floor: Floor, index: int, route: Route, workloads: Sequence[Workload], generator: Random
    ) -> None:
        self._env, self._shop, self._workloads, self._generator = floor.env, floor.shop, workloads, generator
        self._floor, spec = floor, floor.shop.parts[index]
        self.index, self.route, self.due, self.weight = index, route, route.due, route.weight
        self.job, self.part, self.release = spec.job, spec.number, spec.release / TICKS_PER_UNIT
        self.assembly_time = route.assembly_work / TICKS_PER_UNIT
        self.joined = 0  # its queue
        self.lane: Any = None  # of that queue
        self.load = 0  # what it adds to its machine's backlog
        self.expected = 0  # at its machine, once it is on the way
        self.delivery: Event | None = None  # what its machine waits for, once set up for it
        self.face(min(floor.next_operation[index], spec.operations[-1]))

    def face(self, node: int) -> None:
        """Turn to an operation. Until the part is routed, it counts as bound for the fastest option."""
        self.node, self.position = node, self._shop.operations[node].position
        self.option = self.route.fastest[self.position]
        self.workload = self._workloads[self.option.machine]
        self.needs: Pools = needs_of(self._floor, node) if self._shop.pools else ()
        self.patience: int | None = None  # until when it waits for a tool in a closed machine
        self.random = self._generator.random()

    @property
    def operation(self) -> int:
        return self._shop.operation_number(self.node)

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
    def time(self) -> float:
        return self.option.time / TICKS_PER_UNIT

    @property
    def setup_time(self) -> float:
        return self.workload.changeover(self.option) / TICKS_PER_UNIT

    @property
    def remaining_time(self) -> float:
        return (self.option.time + self.route.later_work[self.position]) / TICKS_PER_UNIT

    @property
    def remaining_operations(self) -> int:
        return len(self.route.later_work) - self.position

    @property
    def mean_time(self) -> float:
        workload = self.workload
        return workload.bound_time / (workload.bound * TICKS_PER_UNIT) if workload.bound_time else self.time

    @property
    def mean_setup_time(self) -> float:
        workload = self.workload
        return workload.changeover_time / ((workload.changeovers or 1) * TICKS_PER_UNIT)
