"""A machine as the dispatcher knows it: what is bound for it, and what it has been told to do."""

from collections import deque
from typing import TYPE_CHECKING, Any

from simpy import Event

from fmssim.model.shop import Option
from fmssim.simulation.dispatching.queues import Entry, Queue
from fmssim.simulation.floor.floor import Machine
from fmssim.simulation.floor.magazine import Magazine

if TYPE_CHECKING:
    from fmssim.simulation.dispatching.traveller import Traveller

# A kind of step; its part, tool or family; and the event that it waits for or, for a detach, sets off.
Order = tuple[int, Any, Event | None]
HAS_PALLET, NEEDS_PALLET = 0, 1  # the lanes of a machine's queue


class Workplace:
    """`magazine` and `family` are as they will be once the machine has carried out its orders."""

    def __init__(self, machine: Machine, queue: Queue) -> None:
        self.machine, self.spec, self.index, self.hours = machine, machine.spec, machine.index, machine.hours
        self.queue = queue  # the parts that are here
        self.coming: list[Traveller] = []  # the parts that a vehicle has been sent for
        self.prepared_for: Traveller | None = None

        self.orders: deque[Order] = deque()
        self.wake: Event | None = None  # set while the machine is idle
        self.free_at = 0  # when its orders should be done
        self.in_work = 0  # the parts that its orders are for: 0 or 1
        self.magazine = Magazine(machine.floor.shop, machine.spec)
        self.family = machine.family
        self.last_use = dict.fromkeys(machine.spec.loaded, -1)  # by tool

        # The parts that are bound for this machine, wherever they are.
        self.bound = 0
        self.bound_time = 0
        self.backlog = [0, 0]  # by lane; with their likely set-ups and tool changes
        self.demand: dict[int, int] = {}  # by tool
        self.last_family = machine.family

    def bind(self, traveller: "Traveller", option: Option) -> None:
        traveller.workplace, traveller.option = self, option
        traveller.load = option.time + self.likely_changeover(option, traveller.family)
        self.bound += 1
        self.bound_time += option.time
        self.backlog[traveller.needs_pallet] += traveller.load
        self.last_family = traveller.family
        demand = self.demand
        for tool in option.tools:
            demand[tool] = demand.get(tool, 0) + 1

    def unbind(self, traveller: "Traveller") -> None:
        self.bound -= 1
        self.bound_time -= traveller.option.time
        self.backlog[traveller.needs_pallet] -= traveller.load
        demand = self.demand
        for tool in traveller.option.tools:
            if demand[tool] == 1:
                del demand[tool]
            else:
                demand[tool] -= 1

    def order(self, order: Order, time: int, not_before: int) -> None:
        """Add a step to what the machine is to do, and wake it."""
        self.orders.append(order)
        if self.wake:
            self.wake.succeed()
            self.wake = None
        start = not_before if not_before > self.free_at else self.free_at
        self.free_at = self.hours.expected_end(start, time) if self.hours else start + time

    def opens_at(self, now: int) -> int:
        return self.hours.window(now)[0] if self.hours else now

    def front(self, count: int, *, pallet_is_free: bool = True) -> list[Entry]:
        """The most urgent of the parts here that could start."""
        lanes = self.queue.lanes
        entries = lanes[HAS_PALLET][:count] if HAS_PALLET in lanes else []
        if pallet_is_free and NEEDS_PALLET in lanes:
            return sorted(entries + lanes[NEEDS_PALLET][:count])[:count]
        return entries

    def changeover(self, option: Option, family: int) -> int:
        """The set-up and tool changes that an operation would need if it came next."""
        time = self.spec.setup_time(self.family, family) if self.spec.has_setups else 0
        return time + self._change_time(option, {}) if option.tools else time

    def likely_changeover(self, option: Option, family: int) -> int:
        """The same behind the parts that are bound here, whose tools it may share if they all fit."""
        before = self.last_family if self.bound else self.family
        time = self.spec.setup_time(before, family) if self.spec.has_setups else 0
        if option.tools:
            time += self._change_time(option, self.demand if len(self.demand) <= self.magazine.slots else {})
        return time

    def _change_time(self, option: Option, shared: dict[int, int]) -> int:
        """A tool's own detach time stands in for that of the one, not yet chosen, that it displaces."""
        spec, held = self.spec, self.magazine.life_left
        time, free_slots = 0, self.magazine.slots - len(held)
        for tool in option.tools:
            if tool in held:
                if held[tool] < option.time:
                    time += spec.detach[tool] + spec.attach[tool]
            elif tool not in shared:
                free_slots -= 1
                time += spec.attach[tool] if free_slots >= 0 else spec.detach[tool] + spec.attach[tool]
        return time
