"""The shop floor in SimPy: what each step takes and what it changes. Nothing here decides anything.

A controller runs a process for each machine and vehicle, and has it `yield from` the steps below. A
step that the shop's rules forbid could never start, so it ends the run with a `StalledError`.
"""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple, NoReturn, cast

from simpy import Environment, Event, Timeout

from fmssim.model.errors import StalledError
from fmssim.model.schedule.holds import gives_fixture, takes_fixture
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.disturbances import NOMINAL, Disturbances, leg_after, leg_to
from fmssim.model.shop.initial_state import InitialState
from fmssim.model.shop.precedence import Readiness
from fmssim.model.shop.shop import NO_FIXTURE, PALLETS, Interval, Option, PoolKey, Shop, Transport
from fmssim.model.ticks import to_time
from fmssim.simulation.floor.availability import Availability
from fmssim.simulation.floor.magazine import Magazine
from fmssim.simulation.floor.recorder import Recorder
from fmssim.simulation.floor.wording import listed, operation_name, part_name

Process = Generator[Event, Any, None]
UNFINISHED = -1


class FloorRun(NamedTuple):
    completions: list[int]  # by part
    trace: list[Activity]  # empty unless recorded
    changeover: int  # all time worked on set-ups and tool changes
    moves: int = 0


class Clock(Environment):
    """SimPy's environment, whose time here is always a whole number of ticks."""

    now: int


class Floor:
    """The machines, the vehicles, and what they share: parts, people and the units of the pools."""

    def __init__(self, shop: Shop, disturbances: Disturbances | None, *, record: bool) -> None:
        self.shop = shop
        self.initial_state = initial_state = shop.initial_state
        self.env = cast(Clock, Environment(initial_state.time if initial_state else 0))
        self.disturbances = disturbances or NOMINAL
        self.recorder = Recorder(shop) if record else None
        self.station = shop.station
        self.returns_parts = shop.returns_parts
        self.readiness, self.first_part = Readiness(shop.precedence), shop.precedence.first_part
        # The controller hears of each operation and completion once it waits for nothing but the clock.
        self.on_ready: Callable[[int], None] = lambda node: None
        operations, places, ready, has_begun, are_complete = zip(*shop.part_states, strict=True)
        self.next_operation: list[int] = list(operations)
        self.place_of: list[int] = list(places)
        self.has_begun: list[bool] = list(has_begun)
        self.completions = [
            end if is_over else UNFINISHED for end, is_over in zip(ready, are_complete, strict=True)
        ]
        self.changeover = self.moves = 0

        self.free_units = {key: len(pool.units) for key, pool in shop.pools.items()}
        self.in_hand_until = [0] * (len(shop.machines) + len(shop.people))  # by worker, at the opening
        if initial_state:
            self._open(initial_state)
        else:
            for machine in shop.machines if shop.pools else ():
                for tool in machine.loaded:
                    self.take(("copy", tool), machine.name)

        in_hand = self.in_hand_until[len(shop.machines) :]
        self.shifts = [
            WorkClock.of(person, until) for person, until in zip(shop.people, in_hand, strict=True)
        ]
        self.busy_until = [0] * len(shop.people)
        self.machines = [Machine(self, index) for index in range(len(shop.machines))]
        transport = shop.transport
        self.vehicles = [Vehicle(self, transport, name) for name in transport.vehicles] if transport else []
        for vehicle, (free, place) in zip(
            self.vehicles, initial_state.vehicles if initial_state else (), strict=False
        ):
            vehicle.first_wait, vehicle.place = free - self.env.now, place

    def _open(self, initial_state: InitialState) -> None:
        self.changeover = initial_state.changeover
        self.in_hand_until = [free if free > initial_state.time else 0 for free in initial_state.free]
        for key, pool in self.shop.pools.items():
            self.free_units[key] -= sum(initial_state.units[unit].holder != NONE for unit in pool.units)
            for wait in self.waits_for_units(key):
                self.free_units[key] -= 1
                self.later(wait, self.give, key)

    def waits_for_units(self, pool: PoolKey) -> list[int]:
        """How long after the opening each unit comes free that work in hand still uses."""
        if not self.initial_state:
            return []
        units = (self.initial_state.units[unit] for unit in self.shop.pools[pool].units)
        return [free - self.env.now for holder, free in units if holder == NONE and free > self.env.now]

    def take(self, pool: PoolKey, who: str) -> None:
        """A unit, if the shop limits such things."""
        if pool in self.free_units:
            if not self.free_units[pool]:
                self.stall(f"{who} waits for {self.shop.pools[pool].name}")
            self.free_units[pool] -= 1

    def give(self, pool: PoolKey) -> None:
        if pool in self.free_units:
            self.free_units[pool] += 1

    def begin(self, part: int, who: str) -> None:
        """A part's first trip or operation starts."""
        self.has_begun[part] = True
        self.take(PALLETS, who)

    def next_node(self, part: int) -> int:
        """Its next operation, or else its completion."""
        operation = self.next_operation[part]
        return operation if operation < self.shop.parts[part].operations.stop else self.first_part + part

    def leg(self, operation: int, destination: int) -> int:
        """Which of the varied travel times a part meets on its way there, before this operation."""
        return leg_after(operation - 1) if destination == self.station else leg_to(operation)

    def is_ready(self, node: int) -> bool:
        return not self.readiness.unmet[node] and self.readiness.ready[node] <= self.env.now

    def finish(self, node: int) -> None:
        """A node of the precedence graph ends now. Completions that need no trip follow by themselves."""
        now = self.env.now
        if self.first_part <= node < self.shop.precedence.first_job:
            self.completions[node - self.first_part] = now
            if self.free_units:
                self.give(PALLETS)
                self.give(("place", self.place_of[node - self.first_part]))
        for enabled in self.readiness.finish(node, now):
            is_job = enabled >= self.shop.precedence.first_job
            if is_job or (enabled >= self.first_part and not self.returns_parts):
                self.at(self.readiness.ready[enabled], self.finish, enabled)
            if not is_job:
                self.on_ready(enabled)

    def at(self, time: int, action: Callable[..., None], *arguments: object) -> None:
        """Have something happen then, or at once if that time has come."""
        if time > self.env.now:
            self.later(time - self.env.now, action, *arguments)
        else:
            action(*arguments)

    def later(self, delay: int, action: Callable[..., None], *arguments: object) -> None:
        """Have something happen by the clock, with no machine or vehicle waiting for it."""
        Timeout(self.env, delay).callbacks.append(lambda _: action(*arguments))

    def stall(self, *waits: str) -> NoReturn:
        raise StalledError(f"The run cannot go on at time {to_time(self.env.now)}: {listed(waits, '; ')}.")

    def outcome(self) -> FloorRun:
        """The run, once nothing moves any more. SimPy itself does not tell a deadlock from the end."""
        if UNFINISHED in self.completions:
            self.stall(*(self._wait_of(part) for part, end in enumerate(self.completions) if end < 0))
        trace = self.recorder.trace() if self.recorder else []
        return FloorRun(self.completions, trace, self.changeover, self.moves)

    def _wait_of(self, part: int) -> str:
        shop, operation = self.shop, self.next_operation[part]
        is_processed = operation not in shop.parts[part].operations
        awaited = "trip back" if is_processed else f"operation {shop.operation_number(operation)}"
        return f"{part_name(shop, part)} waits for its {awaited}"


class Machine:
    """Works only within its hours, and within those of the person whom a step needs."""

    __slots__ = ("env", "family", "floor", "hours", "index", "last_operation", "magazine", "name", "spec")

    def __init__(self, floor: Floor, index: int) -> None:
        self.floor, self.env, self.index = floor, floor.env, index
        self.spec = spec = floor.shop.machines[index]
        self.name = spec.name
        self.family = spec.family
        self.magazine = Magazine(floor.shop, spec)
        repairs = floor.disturbances.repairs.get(index, ())
        busy = floor.in_hand_until[index]
        has_pauses = spec.calendar or spec.downtime or repairs or busy
        self.hours = Availability(spec, repairs, busy) if has_pauses else None
        self.last_operation = NONE  # kept only where moves are counted

    def process(self, operation: int, option: Option, person: int) -> Process:
        floor, shop, now = self.floor, self.floor.shop, self.env.now
        spec = shop.operations[operation]
        part = spec.part
        if not floor.is_ready(operation) or (floor.vehicles and floor.place_of[part] != self.index):
            floor.stall(f"{self.name} waits for the part to start {operation_name(shop, operation)}")
        if option.tools and not self.magazine.wear(option):
            floor.stall(f"{self.name} waits for fresh tools for {operation_name(shop, operation)}")
        if self.spec.has_setups:
            if self.spec.setup_time(self.family, option.family, option.setup):
                floor.stall(f"{self.name} waits for a set-up for {operation_name(shop, operation)}")
            self.family = option.family
        if not floor.has_begun[part]:
            floor.begin(part, self.name)
        if floor.initial_state:
            floor.moves += floor.initial_state.is_moved(operation, self.index, self.last_operation)
            self.last_operation = NONE if self.spec.unlimited else operation
        is_clamped = spec.fixture != NO_FIXTURE
        if is_clamped and takes_fixture(shop, operation):
            floor.take(("fixture", spec.fixture), self.name)

        factors = floor.disturbances.processing
        time = round(option.time * factors[operation]) if factors else option.time
        if self.hours or option.operators:
            stretches, delay = self._work(now, time, option.operators, person)
        else:
            stretches, delay = ((now, now + time),), time
        if floor.recorder:
            floor.recorder.process(self.name, stretches, operation, option, person)
        if delay:
            yield Timeout(self.env, delay)

        floor.next_operation[part] = operation + 1
        if is_clamped and gives_fixture(shop, operation):
            floor.give(("fixture", spec.fixture))
        floor.finish(operation)

    def attach(self, tool: int, person: int) -> Process:
        floor = self.floor
        if not self.magazine.can_attach(tool):
            floor.stall(f"{self.name} waits for a slot for {floor.shop.tools[tool].name}")
        if floor.free_units:
            floor.take(("copy", tool), self.name)
        self.magazine.attach(tool)

        stretches, delay = self._change_over(self.spec.attach[tool], person)
        if floor.recorder:
            floor.recorder.tool_change("attach", self.name, stretches, tool, person)
        if delay:
            yield Timeout(self.env, delay)

    def detach(self, tool: int, person: int) -> Process:
        floor = self.floor
        if tool not in self.magazine.life_left:
            floor.stall(f"{self.name} waits to detach {floor.shop.tools[tool].name}, which it does not hold")

        stretches, delay = self._change_over(self.spec.detach[tool], person)
        if floor.recorder:
            floor.recorder.tool_change("detach", self.name, stretches, tool, person)
        if delay:
            yield Timeout(self.env, delay)

        self.magazine.detach(tool)
        if floor.free_units:
            floor.give(("copy", tool))

    def set_up(self, option: Option, person: int) -> Process:
        time = self.spec.setup_time(self.family, option.family, option.setup)
        if time:
            stretches, delay = self._change_over(time, person)
            if self.floor.recorder:
                self.floor.recorder.setup(self.name, stretches, self.family, option.family, person)
            self.family = option.family
            yield Timeout(self.env, delay)

    def _change_over(self, time: int, person: int) -> tuple[Sequence[Interval], int]:
        self.floor.changeover += time
        now, setters = self.env.now, self.spec.setters if time else ()
        return (
            self._work(now, time, setters, person) if self.hours or setters else (((now, now + time),), time)
        )

    def _work(self, now: int, time: int, able: Sequence[int], person: int) -> tuple[Sequence[Interval], int]:
        """For work that may pause: its stretches, and the wait until the last one ends."""
        floor = self.floor
        if able:
            if person not in able or floor.busy_until[person] > now:
                names = [floor.shop.people[other].name for other in able]
                floor.stall(f"{self.name} waits for {listed(names, ' or ')}")
            stretches = floor.shifts[person].stretches(now, time, self.hours)
            floor.busy_until[person] = stretches[-1][1]
        else:
            assert self.hours
            stretches = self.hours.stretches(now, time)
        return stretches, stretches[-1][1] - now


class Vehicle:
    """Carries one part at a time, and stays where it has set the part down."""

    __slots__ = ("env", "first_wait", "floor", "handling", "name", "place", "travel")

    def __init__(self, floor: Floor, transport: Transport, name: str) -> None:
        self.floor, self.env, self.name = floor, floor.env, name
        self.travel, self.handling = transport.travel, transport.handling
        self.place = floor.station
        self.first_wait = 0  # for the end of the trip that it is on when the run opens

    def drive_to(self, pick_up: int, leg: int) -> Process:
        """An empty trip to another place."""
        floor, time = self.floor, self.travel[self.place][pick_up]
        if factors := floor.disturbances.empty_travel:
            time = round(time * factors[leg])
        if floor.recorder:
            floor.recorder.trip(self.name, self.env.now, self.env.now + time, self.place, pick_up)
        if time:
            yield Timeout(self.env, time)
        self.place = pick_up

    def carry(self, part: int, destination: int, leg: int) -> Process:
        """A loaded trip. From its start, the part's place is free and one at the destination is taken."""
        floor, origin, now = self.floor, self.place, self.env.now
        node = floor.next_node(part)
        if floor.place_of[part] != origin or not floor.is_ready(node):
            floor.stall(f"{self.name} waits for {part_name(floor.shop, part)}, which is not ready here")
        if not floor.has_begun[part]:
            floor.begin(part, self.name)
        if floor.free_units:
            floor.take(("place", destination), self.name)
            floor.give(("place", origin))

        time = self.travel[origin][destination]
        if factors := floor.disturbances.loaded_travel:
            time = round(time * factors[leg])
        time += self.handling
        if floor.recorder:
            floor.recorder.trip(self.name, now, now + time, origin, destination, part)
        if time:
            yield Timeout(self.env, time)

        self.place = floor.place_of[part] = destination
        if node >= floor.first_part:
            floor.finish(node)
