"""The shop floor in SimPy: what each step takes and what it changes. Nothing here decides anything.

A controller runs a process for each machine and vehicle, and has it `yield from` the steps below. A
step that the shop rules forbid could never start, so it ends the run with a `StalledError`.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn, cast

from simpy import Environment, Event, Timeout

from fmssim.model.errors import StalledError
from fmssim.model.schedule.holds import gives_fixture, takes_fixture
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity, Kind
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.disturbances import NOMINAL, Disturbances, leg_after, leg_to
from fmssim.model.shop.precedence import Readiness
from fmssim.model.shop.shop import NO_FIXTURE, PALLETS, Option, PoolKey, Shop
from fmssim.model.ticks import to_time
from fmssim.simulation.floor.availability import Availability
from fmssim.simulation.floor.magazine import Magazine
from fmssim.simulation.floor.recorder import Recorder
from fmssim.simulation.floor.wording import listed, operation_name, part_name

Process = Generator[Event, Any, None]
Timeouts = Iterable[Event]  # none for a step of no time, so that what follows it starts at once
UNFINISHED = -1


class FloorRun(NamedTuple):
    completions: list[int]  # by part
    trace: list[Activity]  # empty unless recorded
    changeover: int  # all time worked on set-ups and tool changes
    moves: int = 0


class TickEnvironment(Environment):
    """SimPy's environment, whose time here is always a whole number of ticks."""

    now: int = cast(int, property(attrgetter("_now")))  # read for every step, and quicker than a method


class Floor:
    """The machines, the vehicles, and what they share: parts, people and the units of the pools."""

    def __init__(self, shop: Shop, disturbances: Disturbances | None, *, record: bool) -> None:
        self.shop = shop
        start = shop.start_state
        self.env = TickEnvironment(start.time)
        self.disturbances = disturbances or NOMINAL
        self.recorder = Recorder(shop) if record else None
        self.station = shop.station
        self.changeover, self.moves = start.changeover, 0
        # The controller hears of each operation and trip back once it waits for nothing but the clock,
        # and of each unit that comes free.
        self.on_ready: Callable[[int], None] = lambda node: None
        self.on_free: Callable[[PoolKey], None] | None = None

        self.readiness = Readiness(shop.precedence)
        self.first_part = shop.precedence.first_part
        # No machine or vehicle works on the nodes from this one on.
        self._first_passive = shop.precedence.first_job if shop.returns_parts else self.first_part
        self.next_operation = [part.operation for part in start.parts]
        self.place_of = [part.place for part in start.parts]
        self.has_begun = [part.has_begun for part in start.parts]
        self.completions = [part.ready if part.is_complete else UNFINISHED for part in start.parts]

        self.free_units = dict.fromkeys(shop.pools, 0)
        for key, pool in shop.pools.items():
            for holder, free in start.units[pool.units.start : pool.units.stop]:
                if holder == NONE:
                    self.at(free, self.give, key)
        self.shifts = list(map(WorkClock.of, shop.people, start.free[len(shop.machines) :]))
        self.busy_until = [0] * len(shop.people)
        self.machines = [FloorMachine(self, index) for index in range(len(shop.machines))]
        self.vehicles = [Vehicle(self, index) for index in range(len(shop.vehicles))]

    def take(self, pool: PoolKey, who: str) -> None:
        """A unit, if the shop limits such things."""
        if pool in self.free_units:
            if not self.free_units[pool]:
                self.stall(f"{who} waits for {self.shop.pools[pool].name}")
            self.free_units[pool] -= 1

    def give(self, pool: PoolKey) -> None:
        if pool in self.free_units:
            self.free_units[pool] += 1
            if self.on_free:
                self.on_free(pool)

    def leg(self, operation: int, destination: int) -> int:
        """Which of the varied travel times a part meets on its way there, before this operation."""
        return leg_after(operation - 1) if destination == self.station else leg_to(operation)

    def begin(self, part: int, who: str) -> None:
        """A part's first trip or operation starts."""
        self.has_begun[part] = True
        self.take(PALLETS, who)

    def finish(self, node: int, now: int) -> None:
        """A node of the precedence graph ends. Completions that need no trip follow by themselves."""
        for enabled in self.readiness.finish(node, now):
            if enabled < self._first_passive:
                self.on_ready(enabled)
            else:
                self.at(self.readiness.ready[enabled], self.complete, enabled)

    def complete(self, node: int) -> None:
        """The node of a part or of a job ends."""
        now, part = self.env.now, node - self.first_part
        if part < len(self.completions):
            self.completions[part] = now
            if self.free_units:
                self.give(PALLETS)
                self.give(("place", self.place_of[part]))
        if self.shop.precedence.arcs[node]:
            self.finish(node, now)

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
        return FloorRun(self.completions, self.trace(), self.changeover, self.moves)

    def trace(self) -> list[Activity]:
        return self.recorder.trace() if self.recorder else []

    def _wait_of(self, part: int) -> str:
        shop, operation = self.shop, self.next_operation[part]
        is_processed = operation not in shop.parts[part].operations
        awaited = "trip back" if is_processed else f"operation {shop.operation_number(operation)}"
        return f"{part_name(shop, part)} waits for its {awaited}"


class FloorMachine:
    """Works only within its hours, and within those of the person whom a step needs."""

    __slots__ = ("env", "family", "floor", "hours", "index", "last_operation", "magazine", "name", "spec")

    def __init__(self, floor: Floor, index: int) -> None:
        self.floor, self.env, self.index = floor, floor.env, index
        self.spec = spec = floor.shop.machines[index]
        self.name = spec.name
        self.family = spec.family
        self.magazine = Magazine(floor.shop, spec)
        repairs, free = floor.disturbances.repairs.get(index, ()), floor.shop.start_state.free[index]
        clock = WorkClock.of(spec, free) if spec.calendar or spec.downtime or free > self.env.now else None
        self.hours = Availability(spec, repairs, free) if repairs else clock
        self.last_operation = NONE  # kept only where moves are counted

    def expected_repair(self, now: int) -> int:
        """However long a repair has lasted, its mean is still to come."""
        is_broken = isinstance(self.hours, Availability) and self.hours.is_under_repair(now)
        return self.spec.failures.mttr if is_broken and self.spec.failures else 0

    def process(self, operation: int, option: Option, person: int) -> Process:
        floor, shop, now = self.floor, self.floor.shop, self.env.now
        spec, readiness = shop.operations[operation], floor.readiness
        part, fixture = spec.part, spec.fixture
        is_away = floor.vehicles and floor.place_of[part] != self.index
        if is_away or readiness.unmet[operation] or readiness.ready[operation] > now:
            floor.stall(f"{self.name} waits for the part to start {operation_name(shop, operation)}")
        if option.tools and not self.magazine.wear(option):
            floor.stall(f"{self.name} waits for fresh tools for {operation_name(shop, operation)}")
        if option.family != self.family and self.spec.has_setups:
            if self.spec.setup_time(self.family, option.family, option.setup):
                floor.stall(f"{self.name} waits for a set-up for {operation_name(shop, operation)}")
            self.family = option.family
        if not floor.has_begun[part]:
            floor.begin(part, self.name)
        if shop.initial_state:
            floor.moves += shop.initial_state.is_moved(operation, self.index, self.last_operation)
            self.last_operation = NONE if self.spec.unlimited else operation
        if fixture != NO_FIXTURE and takes_fixture(shop, operation):
            floor.take(("fixture", fixture), self.name)

        factors = floor.disturbances.processing
        time = round(option.time * factors[operation]) if factors else option.time
        yield from self._work("process", now, time, option.operators, person, (part, operation, option.tools))

        floor.next_operation[part] = operation + 1
        if fixture != NO_FIXTURE and gives_fixture(shop, operation):
            floor.give(("fixture", fixture))
        floor.finish(operation, self.env.now)

    def attach(self, tool: int, person: int) -> Timeouts:
        floor, time = self.floor, self.spec.attach[tool]
        if not self.magazine.can_attach(tool):
            floor.stall(f"{self.name} waits for a slot for {floor.shop.tools[tool].name}")
        if floor.free_units:
            floor.take(("copy", tool), self.name)
        self.magazine.attach(tool)
        floor.changeover += time
        return self._work("attach", self.env.now, time, self.spec.setters, person, tool)

    def detach(self, tool: int, person: int) -> Process:
        floor, time = self.floor, self.spec.detach[tool]
        if tool not in self.magazine.life_left:
            floor.stall(f"{self.name} waits to detach {floor.shop.tools[tool].name}, which it does not hold")
        floor.changeover += time
        yield from self._work("detach", self.env.now, time, self.spec.setters, person, tool)
        self.magazine.detach(tool)
        if floor.free_units:
            floor.give(("copy", tool))

    def set_up(self, option: Option, person: int) -> Timeouts:
        before, self.family = self.family, option.family
        if not (time := self.spec.setup_time(before, option.family, option.setup)):
            return ()
        self.floor.changeover += time
        return self._work("setup", self.env.now, time, self.spec.setters, person, (before, option.family))

    def _work(self, kind: Kind, now: int, time: int, able: Sequence[int], person: int, what: Any) -> Timeouts:
        """Start and record work that may pause."""
        floor = self.floor
        if able and time:
            if person not in able or floor.busy_until[person] > now:
                names = [floor.shop.people[other].name for other in able]
                floor.stall(f"{self.name} waits for {listed(names, ' or ')}")
            stretches = floor.shifts[person].stretches(now, time, self.hours)
            floor.busy_until[person] = stretches[-1][1]
        else:
            stretches = self.hours.stretches(now, time) if self.hours else [(now, now + time)]
        if floor.recorder:
            floor.recorder.work(kind, self.name, stretches, person, what)
        return (Timeout(self.env, delay),) if (delay := stretches[-1][1] - now) else ()


class Vehicle:
    """Carries one part at a time, and stays where it has set the part down."""

    __slots__ = ("env", "first_wait", "floor", "handling", "name", "place", "travel")

    def __init__(self, floor: Floor, index: int) -> None:
        transport, (free, place) = floor.shop.transport, floor.shop.start_state.vehicles[index]
        assert transport
        self.floor, self.env, self.name = floor, floor.env, transport.vehicles[index]
        self.travel, self.handling, self.place = transport.travel, transport.handling, place
        self.first_wait = free - self.env.now  # for the end of the trip that it is on when the run starts

    def drive_to(self, destination: int, leg: int, part: int = NONE) -> Timeouts:
        """A trip to another place. It is empty unless `carry` names a part."""
        floor, origin, self.place = self.floor, self.place, destination
        time = self.travel[origin][destination]
        if factors := floor.disturbances.empty_travel if part == NONE else floor.disturbances.loaded_travel:
            time = round(time * factors[leg])
        if part != NONE:
            time += self.handling
        if floor.recorder:
            floor.recorder.trip(self.name, self.env.now, self.env.now + time, origin, destination, part)
        return (Timeout(self.env, time),) if time else ()

    def carry(self, part: int, node: int, destination: int, leg: int) -> Process:
        """A loaded trip towards a node. From its start, the part's place is free and one there is taken."""
        floor, readiness = self.floor, self.floor.readiness
        is_away = floor.place_of[part] != self.place
        if is_away or readiness.unmet[node] or readiness.ready[node] > self.env.now:
            floor.stall(f"{self.name} waits for {part_name(floor.shop, part)}, which is not ready here")
        if not floor.has_begun[part]:
            floor.begin(part, self.name)
        if floor.free_units:
            floor.take(("place", destination), self.name)
            floor.give(("place", self.place))

        yield from self.drive_to(destination, leg, part)

        floor.place_of[part] = destination
        if node >= floor.first_part:
            floor.complete(node)
