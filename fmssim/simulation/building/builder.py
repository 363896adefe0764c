"""Lists steps into a plan, the earliest first, and puts off each one until what it waits for is listed.

The builder follows the state of the floor, works out the set-ups, and hands out people and the units of the
pools. What a step lacks beyond that is a fault in strict mode, and is put in by repair mode.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterable
from heapq import heappop, heappush
from itertools import count

import numpy as np

from fmssim.model.schedule.holds import given_back_at, gives_fixture, pools_taken
from fmssim.model.schedule.plan import ATTACH, DETACH, GIVER, NONE, PROCESS, SETUP, TAKER, TRIP, Plan
from fmssim.model.shop.precedence import Readiness
from fmssim.model.shop.shop import PALLETS, Option, PoolKey
from fmssim.simulation.building.activities import Names
from fmssim.simulation.building.steps import Step
from fmssim.simulation.building.units import Units
from fmssim.simulation.floor.magazine import Magazine


class PlanBuilder(ABC):
    def __init__(self, names: Names, steps: Iterable[Step]) -> None:
        self.names, self.shop = names, names.shop
        shop, states = names.shop, names.shop.part_states
        self.readiness, self.units = Readiness(shop.precedence), Units(shop)
        self.magazines = [Magazine(shop, machine) for machine in shop.machines]
        self.families = [machine.family for machine in shop.machines]
        self.places = [state.place for state in states]
        self.next_operation = [state.operation for state in states]
        self.has_begun = [state.has_begun for state in states]
        # About when each machine and then each person is free, for the choices that are left open.
        self.free = list(shop.start_state.free)
        self.waiting: defaultdict[Hashable, list[Step]] = defaultdict(list)  # by a step, a node or a pool
        self._rows: list[tuple[int, int, int, int, int] | None] = []
        self._setups: dict[int, tuple[int, Step]] = {}  # by machine: the row that is kept for its next
        self._queue: list[tuple[int, bool, int, int, Step]] = []
        self._serial = count()
        self.offer(steps)

    @abstractmethod
    def obstacle(self, step: Step) -> Hashable | None:
        """What the step has to wait for: another step, a node of the precedence graph, or a pool."""

    @abstractmethod
    def prepare(self, step: Step) -> bool:
        """See to what a trip or a tool change lacks. The answer is whether it is to be listed."""

    @abstractmethod
    def equip(self, step: Step, option: Option) -> None:
        """See to the tools that an operation lacks."""

    def run(self) -> None:
        while self._queue:
            _, was_put_off, _, _, step = heappop(self._queue)
            if (obstacle := self.obstacle(step)) is not None:
                self.waiting[obstacle].append(step)
            elif not was_put_off and self.units.free_from(self.pools_of(step)) > step.start:
                self.offer([step], put_off=True)  # another step of the same instant may free one sooner
            else:
                if self.prepare(step):
                    self.add(step)
                step.is_listed = True
                self.wake(step)

    def plan(self) -> Plan:
        # By row: its number once the rows that were kept in vain are gone. The last entry is for `NONE`.
        numbers = np.append(np.cumsum([row is not None for row in self._rows], dtype=np.int64) - 1, NONE)
        holds = np.array(self.units.holds, np.int64).reshape(-1, 4)
        holds[:, [TAKER, GIVER]] = numbers[holds[:, [TAKER, GIVER]]]
        return Plan(np.array(list(filter(None, self._rows)), np.int64).reshape(-1, 5), holds)

    def offer(self, steps: Iterable[Step], *, put_off: bool = False) -> None:
        for step in steps:
            heappush(self._queue, (step.start, put_off, step.index, next(self._serial), step))

    def wake(self, obstacle: Hashable) -> None:
        if obstacle in self.waiting:
            self.offer(self.waiting.pop(obstacle))

    def node_of(self, step: Step) -> int:
        """Of an operation; or for a trip, the one that it leads to."""
        if step.kind == PROCESS:
            return step.subject
        return self.shop.node_at(step.subject, self.next_operation[step.subject])

    def pools_of(self, step: Step) -> list[PoolKey]:
        """Those of which it takes a unit."""
        if not self.shop.pools:
            return []
        is_first = step.kind in (PROCESS, TRIP) and not self.has_begun[step.part(self.shop)]
        subject = step.target if step.kind == TRIP else step.subject
        return pools_taken(self.shop, step.kind, subject, is_first=is_first)

    def empty_pool(self, step: Step) -> PoolKey | None:
        """The first that has no unit for it."""
        return next((pool for pool in self.pools_of(step) if not self.units.has(pool)), None)

    def option_of(self, step: Step) -> Option:
        """The one that is most like its rows, given what its machine holds."""
        if step.target == NONE and step.row:
            machine = step.resource
            setup = self._setups[machine][1].row if machine in self._setups else None
            family, magazine = self.families[machine], self.magazines[machine]
            step.target = self.names.choice(step.row, step.work, family, setup, magazine)
        return self.shop.operations[step.subject].options[step.target]

    def able_to_do(self, step: Step) -> tuple[int, ...]:
        if step.kind == PROCESS:
            return self.option_of(step).operators
        return self.shop.machines[step.resource].setters if self._time_of(step) else ()

    def add(self, step: Step) -> None:
        if step.kind == SETUP:  # it stays where the schedule had it, if the next operation needs one
            self._setups.setdefault(step.resource, (self._new_row(), step))
            return
        if step.kind == PROCESS:
            self._set_up(step, option := self.option_of(step))
            self.equip(step, option)
        row, part = self._new_row(), step.part(self.shop)
        for pool in self.pools_of(step):
            self.units.take(pool, step.resource if step.kind == ATTACH else part, row, step.start)
        end = self._write(step, row)
        if step.kind == ATTACH:
            self.magazines[step.resource].attach(step.subject)
        elif step.kind == DETACH:
            self.magazines[step.resource].detach(step.subject)
            self._give(("copy", step.subject), step.resource, step)
        else:
            self._advance(step, part, end)

    def _new_row(self) -> int:
        self._rows.append(None)
        return len(self._rows) - 1

    def _time_of(self, step: Step) -> int:
        if step.kind in (ATTACH, DETACH):
            return self.shop.machines[step.resource].change_time(step.subject, is_attach=step.kind == ATTACH)
        return self.option_of(step).time if step.kind == PROCESS else step.work

    def _write(self, step: Step, row: int) -> int:
        """Gives its end. Its person is the one named if that can be, or else who would be done first."""
        end = self.readiness.ready[self.node_of(step)] if step.kind in (PROCESS, TRIP) else 0
        if step.kind != TRIP:
            able, machines = self.able_to_do(step), len(self.shop.machines)
            people = [step.person] if step.person in able else able or [NONE]
            work = self._time_of(step)
            end, step.person = min((self.end_of(step.resource, end, work, one), one) for one in people)
            self.free[step.resource] = 0 if self.shop.machines[step.resource].unlimited else end
            if able:
                self.free[machines + step.person] = end
        self._rows[row] = step.kind, step.resource, step.subject, step.target, step.person
        return end

    def end_of(self, machine: int, ready: int, work: int, person: int = NONE) -> int:
        """About when work would end, behind all that is listed."""
        clocks, start = self.names.clocks, max(ready, self.free[machine])
        if person == NONE:
            return clocks[machine].finish(start, work)
        worker = len(self.shop.machines) + person
        return clocks[machine].stretches(max(start, self.free[worker]), work, clocks[worker])[-1][1]

    def setup_time(self, option: Option) -> int:
        spec, family = self.shop.machines[option.machine], self.families[option.machine]
        return spec.setup_time(family, option.family, option.setup)

    def _set_up(self, step: Step, option: Option) -> None:
        machine = step.resource
        row, written = self._setups.pop(machine, (NONE, Step(SETUP, machine)))
        if time := self.setup_time(option):
            written.subject, written.target, written.work = step.subject, step.target, time
            self._write(written, self._new_row() if row == NONE else row)
        self.families[machine] = option.family

    def _advance(self, step: Step, part: int, end: int) -> None:
        """A part has had a trip or an operation, which may have completed it."""
        shop, self.has_begun[part] = self.shop, True
        if step.kind == TRIP:
            self._give(("place", self.places[part]), part, step)
            self.places[part] = step.target
        else:
            self.magazines[step.resource].wear(self.option_of(step))
            self.next_operation[part] += 1
            if shop.fixtures and gives_fixture(shop, step.subject):
                self._give(("fixture", shop.operations[step.subject].fixture), part, step)
            self._finish(step.subject, end)
        node = shop.node_at(part, self.next_operation[part])
        if node >= shop.precedence.first_part and (step.kind == TRIP or not shop.returns_parts):
            for pool in PALLETS, ("place", self.places[part]):
                self._give(pool, part, step)
            self._finish(node, self.readiness.ready[node])

    def _give(self, pool: PoolKey, holder: int, step: Step) -> None:
        if pool in self.shop.pools:
            moment = given_back_at(pool[0], step.kind)
            wait = self.shop.operations[step.subject].wait if step.kind == PROCESS else 0
            time = (step.start, step.end, step.end + wait)[moment]
            self.units.give(pool, holder, len(self._rows) - 1, moment, time)
            self.wake(pool)

    def _finish(self, node: int, time: int) -> None:
        for enabled in self.readiness.finish(node, time):
            self.wake(enabled)
            if enabled >= self.shop.precedence.first_job:
                self._finish(enabled, self.readiness.ready[enabled])
