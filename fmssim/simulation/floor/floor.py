"""The shop floor in SimPy: what each step takes and what it changes. Nothing here decides anything.

A controller runs a process for each machine and vehicle, and has it `yield from` the steps below. A
step that the shop's rules forbid could never start, so it ends the run with a `StalledError`.
"""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, NoReturn, cast

from simpy import Environment, Event, Timeout

from fmssim.model.errors import StalledError
from fmssim.model.shop import Interval, Option, Shop, Transport
from fmssim.model.ticks import to_time
from fmssim.model.trace import Activity
from fmssim.simulation.floor.disturbances import NOMINAL, Disturbances
from fmssim.simulation.floor.hours import Hours
from fmssim.simulation.floor.magazine import UNLIMITED, Magazine, limit, spare_copies
from fmssim.simulation.floor.recorder import Recorder
from fmssim.simulation.floor.wording import listed, operation_name, part_name

Story = Generator[Event, Any, None]
UNFINISHED = -1


class FloorRun(NamedTuple):
    completions: list[int]  # by part
    trace: list[Activity]  # empty unless recorded
    changeover: int = 0


class Clock(Environment):
    """SimPy's environment, whose time here is always a whole number of ticks."""

    now: int


class Floor:
    """The machines, the vehicles, and what they share: parts, pallets, buffer places and tool copies."""

    def __init__(self, shop: Shop, disturbances: Disturbances | None, *, record: bool) -> None:
        self.shop = shop
        self.env = cast(Clock, Environment())
        self.disturbances = disturbances or NOMINAL
        self.recorder = Recorder(shop) if record else None
        self.station = shop.station
        self.returns_parts = bool(shop.transport and shop.transport.return_to_station)

        self.place_of = [self.station] * len(shop.parts)
        self.next_operation = [part.operations.start for part in shop.parts]
        self.completions = [UNFINISHED] * len(shop.parts)

        self.free_pallets = limit(shop.pallets)
        self.free_places = [*(limit(machine.places) for machine in shop.machines), UNLIMITED]
        self.spare_copies = spare_copies(shop)

        self.machines = [Machine(self, index) for index in range(len(shop.machines))]
        transport = shop.transport
        self.vehicles = [Vehicle(self, transport, name) for name in transport.vehicles] if transport else []

    def take_pallet(self, part: int, who: str) -> None:
        if not self.free_pallets:
            self.stall(f"{who} waits for a pallet for {part_name(self.shop, part)}")
        self.free_pallets -= 1

    def complete(self, part: int) -> None:
        self.completions[part] = self.env.now
        self.free_pallets += 1
        if self.vehicles and not self.returns_parts:
            self.free_places[self.place_of[part]] += 1

    def stall(self, *waits: str) -> NoReturn:
        raise StalledError(f"The run cannot go on at time {to_time(self.env.now)}: {listed(waits, '; ')}.")

    def outcome(self) -> FloorRun:
        """The run, once nothing moves any more. SimPy itself does not tell a deadlock from the end."""
        if UNFINISHED in self.completions:
            self.stall(*(self._wait_of(part) for part, end in enumerate(self.completions) if end < 0))
        return FloorRun(self.completions, self.recorder.trace() if self.recorder else [])

    def _wait_of(self, part: int) -> str:
        operations, operation = self.shop.parts[part].operations, self.next_operation[part]
        awaited = f"operation {operation - operations.start + 1}" if operation in operations else "trip back"
        return f"{part_name(self.shop, part)} waits for its {awaited}"


class Machine:
    """Does one thing at a time, and only within its working hours."""

    __slots__ = ("env", "family", "floor", "hours", "index", "magazine", "name", "needs_setups", "spec")

    def __init__(self, floor: Floor, index: int) -> None:
        self.floor, self.env, self.index = floor, floor.env, index
        self.spec = spec = floor.shop.machines[index]
        self.name = spec.name
        self.family = spec.family
        self.needs_setups = bool(spec.setup or spec.setups)
        self.magazine = Magazine(floor.shop, spec)
        repairs = floor.disturbances.repairs.get(index, ())
        self.hours = Hours(spec, repairs) if spec.calendar or spec.downtime or repairs else None

    def process(self, operation: int, option: Option) -> Story:
        floor, shop = self.floor, self.floor.shop
        part, position, family = shop.operations[operation][:3]
        if floor.next_operation[part] != operation or (floor.vehicles and floor.place_of[part] != self.index):
            floor.stall(f"{self.name} waits for the part to start {operation_name(shop, operation)}")
        if option.tools and not self.magazine.wear(option):
            floor.stall(f"{self.name} waits for fresh tools for {operation_name(shop, operation)}")
        if self.needs_setups and self.spec.setup_time(self.family, family):
            floor.stall(f"{self.name} waits for a set-up for {operation_name(shop, operation)}")
        if not position and not floor.vehicles:
            floor.take_pallet(part, self.name)
        self.family = family

        factors = floor.disturbances.processing
        stretches, delay = self._work(round(option.time * factors[operation]) if factors else option.time)
        if floor.recorder:
            floor.recorder.process(self.name, stretches, operation, option)
        if delay:
            yield Timeout(self.env, delay)

        floor.next_operation[part] = operation + 1
        if not floor.returns_parts and operation + 1 == shop.parts[part].operations.stop:
            floor.complete(part)

    def attach(self, tool: int) -> Story:
        floor = self.floor
        if not self.magazine.can_attach(tool):
            floor.stall(f"{self.name} waits for a slot for {floor.shop.tools[tool].name}")
        if tool in floor.spare_copies:
            if not floor.spare_copies[tool]:
                floor.stall(f"{self.name} waits for a copy of {floor.shop.tools[tool].name}")
            floor.spare_copies[tool] -= 1
        self.magazine.attach(tool)

        stretches, delay = self._work(self.spec.attach[tool])
        if floor.recorder:
            floor.recorder.tool_change("attach", self.name, stretches, tool)
        if delay:
            yield Timeout(self.env, delay)

    def detach(self, tool: int) -> Story:
        floor = self.floor
        if tool not in self.magazine.life_left:
            floor.stall(f"{self.name} waits to detach {floor.shop.tools[tool].name}, which it does not hold")

        stretches, delay = self._work(self.spec.detach[tool])
        if floor.recorder:
            floor.recorder.tool_change("detach", self.name, stretches, tool)
        if delay:
            yield Timeout(self.env, delay)

        self.magazine.detach(tool)
        if tool in floor.spare_copies:
            floor.spare_copies[tool] += 1

    def set_up(self, family: int) -> Story:
        time = self.spec.setup_time(self.family, family)
        if time:
            stretches, delay = self._work(time)
            if self.floor.recorder:
                self.floor.recorder.setup(self.name, stretches, self.family, family)
            self.family = family
            yield Timeout(self.env, delay)

    def _work(self, time: int) -> tuple[Sequence[Interval], int]:
        """The stretches in which work from now on is done, and the wait until the last one ends."""
        now = self.env.now
        if self.hours is None:
            return ((now, now + time),), time
        stretches = self.hours.stretches(now, time)
        return stretches, stretches[-1][1] - now


class Vehicle:
    """Carries one part at a time, and stays where it has set the part down."""

    __slots__ = ("env", "floor", "handling", "name", "place", "travel")

    def __init__(self, floor: Floor, transport: Transport, name: str) -> None:
        self.floor, self.env, self.name = floor, floor.env, name
        self.travel, self.handling = transport.travel, transport.handling
        self.place = floor.station

    def drive_to(self, pick_up: int, leg: int) -> Story:
        """An empty trip to another place."""
        floor, time = self.floor, self.travel[self.place][pick_up]
        if factors := floor.disturbances.empty_travel:
            time = round(time * factors[leg])
        if floor.recorder:
            floor.recorder.trip(self.name, self.env.now, self.env.now + time, self.place, pick_up)
        if time:
            yield Timeout(self.env, time)
        self.place = pick_up

    def carry(self, part: int, destination: int, leg: int) -> Story:
        """A loaded trip. From its start, the part's place is free and one at the destination is taken."""
        floor, origin = self.floor, self.place
        operations = floor.shop.parts[part].operations
        if floor.place_of[part] != origin:
            floor.stall(f"{self.name} waits for {part_name(floor.shop, part)}, which is elsewhere")
        if not floor.free_places[destination]:
            floor.stall(f"{self.name} waits for a buffer place at {floor.shop.place_names[destination]}")
        if origin == floor.station and floor.next_operation[part] == operations.start:
            floor.take_pallet(part, self.name)
        floor.free_places[origin] += 1
        floor.free_places[destination] -= 1

        time = self.travel[origin][destination]
        if factors := floor.disturbances.loaded_travel:
            time = round(time * factors[leg])
        time += self.handling
        if floor.recorder:
            floor.recorder.trip(self.name, self.env.now, self.env.now + time, origin, destination, part)
        if time:
            yield Timeout(self.env, time)

        self.place = floor.place_of[part] = destination
        if floor.next_operation[part] == operations.stop and floor.returns_parts:
            floor.complete(part)
