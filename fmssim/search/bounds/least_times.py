"""The least times that the shop rules allow for moving a part, preparing a machine and working on it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.shop import NO_FAMILY, Machine, Option, Shop
from fmssim.search.bounds.clock import WALL, clocks_of, common_clock

Reach = list[tuple[int, int]]  # places, each with a time


class LeastSetup(NamedTuple):
    """The shortest set-ups into a family on a machine, by whichever of the family's options."""

    change: int  # from another family
    first: int  # before the family first runs there, which may be the machine's first work


NO_SETUP = LeastSetup(0, 0)


class LeastTimes:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.clocks = clocks_of(shop.machines)
        self.person_clocks = clocks_of(shop.people)
        self.unlimited = frozenset(index for index, machine in enumerate(shop.machines) if machine.unlimited)
        self.moves = _least_moves(shop)
        self.returns = shop.transport is not None and shop.transport.return_to_station
        self.has_setups = any(machine.has_setups for machine in shop.machines)
        self.is_always_open = all(clock is WALL for clock in (*self.clocks, *self.person_clocks))
        self.least_setups = _least_setups(shop)  # by machine and family
        self._crew_clocks: dict[tuple[int, ...], WorkClock] = {(): WALL}
        self.prepared_by = self._all_prepared()  # after this, no first changeover holds a part up

    def setup_into(self, option: Option) -> LeastSetup:
        return self.least_setups[option.machine].get(option.family, NO_SETUP)

    def arrival(self, ready: Reach, place: int) -> int:
        """The earliest time at a place, for a part that is ready at any one of several."""
        moves = self.moves
        return min([time + moves[origin][place] for origin, time in ready])

    def finish(self, machine: int, people: tuple[int, ...], start: int, work: int) -> int:
        """The earliest end of work on a machine, by one of these people if there are any."""
        end = self.clocks[machine].finish(start, work)
        if not people:
            return end
        if people not in self._crew_clocks:
            self._crew_clocks[people] = common_clock(self.person_clocks, people)
        return max(end, self._crew_clocks[people].finish(start, work))

    def prepared(self, option: Option) -> int:
        """The earliest time at which the option's machine can have its tools and its set-up."""
        machine = self.shop.machines[option.machine]
        work = self.setup_into(option).first + (
            _first_tool_change(machine, option.tools) if option.tools else 0
        )
        return work and self.finish(option.machine, machine.setters, 0, work)

    def _all_prepared(self) -> int:
        latest = 0
        for index, (machine, least_setups) in enumerate(
            zip(self.shop.machines, self.least_setups, strict=True)
        ):
            tools = len(machine.attach) if machine.magazine is None else machine.magazine
            work = max([setup_into.first for setup_into in least_setups.values()], default=0)
            work += tools * (max(machine.attach, default=0) + max(machine.detach, default=0))
            latest = max(latest, self.finish(index, machine.setters, 0, work))
        return latest

    def changeover(self, before: Option, after: Option) -> int:
        """The least work between two operations on one machine, whatever else runs between them."""
        machine = self.shop.machines[after.machine]
        work = 0 if before.family == after.family else self.setup_into(after).change
        swaps = 0 if machine.magazine is None else len({*before.tools, *after.tools}) - machine.magazine
        if swaps > 0:
            work += sum(
                sorted(machine.detach[tool] for tool in before.tools if tool not in after.tools)[:swaps]
            )
            work += sum(
                sorted(machine.attach[tool] for tool in after.tools if tool not in before.tools)[:swaps]
            )
        return work


def _least_moves(shop: Shop) -> list[list[int]]:
    """The time on vehicles between two places. Parking is the only way round by a third place."""
    places = range(shop.station + 1)
    transport = shop.transport
    if transport is None:
        return [[0] * len(places)] * len(places)
    direct = [[transport.handling + transport.travel[a][b] if a != b else 0 for b in places] for a in places]
    if all(machine.places is None for machine in shop.machines):
        return direct
    onward = direct[shop.station]
    return [[min(row[b], row[shop.station] + onward[b]) for b in places] for row in direct]


def _least_setups(shop: Shop) -> list[dict[int, LeastSetup]]:
    own_setups: list[set[tuple[int, int | None]]] = [set() for _ in shop.machines]
    if any(machine.has_setups for machine in shop.machines):
        for options in {id(step.options): step.options for step in shop.operations}.values():
            for option in options:
                own_setups[option.machine].add((option.family, option.setup))
    return [_least_setups_on(*pair) for pair in zip(shop.machines, own_setups, strict=True)]


def _least_setups_on(machine: Machine, own_setups: set[tuple[int, int | None]]) -> dict[int, LeastSetup]:
    if not machine.has_setups:
        return {}
    possible = {machine.family, *(family for family, _ in own_setups)} - {NO_FAMILY}
    listed: dict[int, list[int]] = defaultdict(list)
    for (before, after), time in machine.setups.items():
        if before != after and before in possible:
            listed[after].append(time)
    least_setups: dict[int, LeastSetup] = {}
    for family, own in own_setups:
        times = listed.get(family, [])
        if len(times) < len(possible) - 1:
            times = [*times, machine.setup if own is None else own]
        first = change = min(times) if times else own or 0
        if machine.family == family:
            first = 0
        elif machine.family == NO_FAMILY:
            first = min(change, own or 0)
        if other := least_setups.get(family):
            change, first = min(change, other.change), min(first, other.first)
        least_setups[family] = LeastSetup(change, first)
    return least_setups


def _first_tool_change(machine: Machine, tools: Sequence[int]) -> int:
    """Attaching the tools that are not loaded, after detaching the quickest others to make room."""
    missing = [machine.attach[tool] for tool in tools if tool not in machine.loaded]
    surplus = 0 if machine.magazine is None else len(machine.loaded) + len(missing) - machine.magazine
    if surplus <= 0:
        return sum(missing)
    others = sorted(machine.detach[tool] for tool in machine.loaded if tool not in tools)
    return sum(missing) + sum(others[:surplus])
