"""A machine as the dispatcher knows it: the parts that wait for it, and what it has been told to do."""

from collections import deque
from typing import Any

from simpy import Event

from fmssim.model.shop.shop import Option
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.queues import Queue, QueueEntry
from fmssim.simulation.dispatching.state.reservations import Pools, Reservations
from fmssim.simulation.dispatching.state.workload import Workload
from fmssim.simulation.floor.floor import FloorMachine

# A kind of step; its part, tool or option; its nominal time; and the event that it waits for or, for a
# detach, sets off.
PendingStep = tuple[int, Any, int, Event | None]
MachineLane = tuple[Pools, tuple[int, ...]]  # parts share one if they need the same units and operators


class Workstation(Workload):
    def __init__(self, machine: FloorMachine, queue: Queue[MachineLane]) -> None:
        super().__init__(machine)
        self.queue = queue  # the parts that are here
        self.coming: list[QueuedPart] = []  # those that a vehicle has been sent for, or whose wait ends soon
        self.prepared_for: QueuedPart | None = None
        # The time of the parts that are bound here, with their likely changeovers: of those that have all
        # their units, and of those that do not.
        self.backlog = [0, 0]

        self.pending: deque[PendingStep] = deque()
        self.wake: Event | None = None  # set while the machine is idle
        self.busy_since = 0
        self.free_at = 0  # when its pending steps should be done
        self.in_work = 0  # the parts that they are for: 0 or 1
        self.last_use = dict.fromkeys(machine.spec.loaded, -1)  # by tool

    def bind(self, part: QueuedPart, option: Option) -> None:
        part.workload, part.option = self, option
        changeover = self.changeover(option, self.bound) if option.tools or self.spec.has_setups else 0
        if changeover:
            self.changeovers += 1
            self.changeover_time += changeover
        part.load = option.time + changeover
        self.bound += 1
        self.bound_time += option.time
        self.backlog[1 if part.needs else 0] += part.load
        self.last_family = option.family
        demand = self.demand
        for tool in option.tools:
            demand[tool] = demand.get(tool, 0) + 1

    def unbind(self, part: QueuedPart) -> None:
        self.bound -= 1
        self.bound_time -= part.option.time
        self.backlog[1 if part.needs else 0] -= part.load
        demand = self.demand
        for tool in part.option.tools:
            if demand[tool] == 1:
                del demand[tool]
            else:
                demand[tool] -= 1

    def add_step(self, kind: int, subject: object, time: int, event: Event | None, not_before: int) -> None:
        """Add a step to what the machine is to do, and wake it."""
        self.pending.append((kind, subject, time, event))
        if self.wake:
            self.wake.succeed()
            self.wake, self.busy_since = None, not_before
        start = not_before if not_before > self.free_at else self.free_at
        self.free_at = self.hours.finish(start, time) if self.hours else start + time

    def work_in_hand(self, now: int) -> float:
        """About how long the machine could go on if no vehicle were sent to it."""
        parts = self.queue.size + len(self.coming)
        busy = self.free_at - now if self.free_at > now else 0
        return busy + parts * self.bound_time / self.bound if parts else busy

    def opens_at(self, now: int) -> int:
        return self.hours.window(now)[0] if self.hours else now

    def has_work(self, reservations: Reservations) -> bool:
        """Whether some part here could book all that it needs."""
        for needs, _ in self.queue.lanes:  # noqa: SIM110
            if not needs or reservations.has(needs):
                return True
        return False

    def front(self, depth: int, reservations: Reservations | None = None) -> list[QueueEntry]:
        """The first parts of each lane, the most urgent first; if asked, only those that can book."""
        entries: list[QueueEntry] = []
        for (needs, _), lane in self.queue.lanes.items():
            if not needs or reservations is None or reservations.has(needs):
                entries = sorted(entries + lane[:depth]) if entries else lane[:depth]
        return entries
