"""Follows a plan: everything on the floor takes its own steps in the plan's order.

Whatever several machines or vehicles use in turn (a person, a unit of a pool, a part that is carried) is
passed on by a signal, at a moment of one step, to the next step that uses it. A step starts when it has had
its signals, and the precedence graph lets it.
"""

from functools import partial

from simpy import Event, Timeout

from fmssim.model.schedule.plan import AT_END, ATTACH, NONE, PROCESS, SETUP, TRIP, Plan
from fmssim.simulation.floor.floor import Floor, Process
from fmssim.simulation.floor.wording import operation_name

# The signals still to come, by their row, node or unit: each with the events of the steps that wait.
Signals = dict[int, list[Event]]
Turn = tuple[Signals, int, str]  # a signal, and the name of what it passes on; no name for the step's part
_PART_STEPS = PROCESS, TRIP


class Follower:
    def __init__(self, floor: Floor, plan: Plan) -> None:
        self._floor, self._env, self._shop = floor, floor.env, floor.shop
        self._steps: list[list[int]] = plan.steps.tolist()
        self._at_moment: tuple[Signals, Signals, Signals] = {}, {}, {}
        self._at_node: Signals = {}
        self._turns: list[tuple[Turn, ...]] = [()] * len(self._steps)  # by row: those that it awaits
        self._waits: list[tuple[Event, int, str]] = []  # with the row, and the name of what it waits for
        self._trips: dict[int, tuple[int, int, int]] = {}  # by row: the pick-up, the leg and the next node
        floor.on_ready = partial(_send, self._at_node)

        names = [pool.name for pool in self._shop.pools.values() for _ in pool.units]
        at_first: Signals = {unit: [] for unit in range(len(names))}  # when each unit is first free
        given = [(at_first, unit, name) for unit, name in enumerate(names)]
        for unit, taker, giver, moment in plan.holds.tolist():
            if taker != NONE:
                self._turns[taker] += (given[unit],)
            given[unit] = self._at_moment[moment], giver, names[unit]
            self._at_moment[moment][giver] = []
        for unit, (_, free) in enumerate(self._shop.start_state.units):
            floor.at(free, _send, at_first, unit)

    def run(self) -> None:
        """The plan may leave work undone."""
        floor, shop, turns, ends = self._floor, self._shop, self._turns, self._at_moment[AT_END]
        by_machine: list[list[int]] = [[] for _ in floor.machines]
        by_vehicle: list[list[int]] = [[] for _ in floor.vehicles]
        place_of, next_operation = list(floor.place_of), list(floor.next_operation)
        last_trip: dict[int, Turn] = {}  # by part
        last_work: dict[int, Turn] = {}  # by person
        for row, (kind, resource, subject, target, person) in enumerate(self._steps):
            (by_vehicle if kind == TRIP else by_machine)[resource].append(row)
            if person != NONE:
                if person in last_work:
                    turns[row] += (last_work[person],)
                last_work[person], ends[row] = (ends, row, shop.people[person].name), []
            if by_vehicle and kind in _PART_STEPS:
                part = subject if kind == TRIP else shop.operations[subject].part
                if part in last_trip:
                    turns[row] += (last_trip.pop(part),)
                if kind == PROCESS:
                    next_operation[part] += 1
                    continue
                operation = next_operation[part]
                self._trips[row] = place_of[part], floor.leg(operation, target), shop.node_at(part, operation)
                place_of[part], last_trip[part], ends[row] = target, (ends, row, ""), []
        for machine, rows in zip(floor.machines, by_machine, strict=True):
            for in_turn in ([row] for row in rows) if machine.spec.unlimited else filter(None, [rows]):
                self._env.process(self._take_steps(in_turn))
        for vehicle, rows in zip(floor.vehicles, by_vehicle, strict=True):
            self._env.process(self._take_steps(rows, vehicle.first_wait))
        self._env.run()
        if waits := [self._describe(row, name) for event, row, name in self._waits if not event.triggered]:
            floor.stall(*waits)

    def _take_steps(self, rows: list[int], first_wait: int = 0) -> Process:
        floor, env, operations = self._floor, self._env, self._shop.operations
        unmet, ready = floor.readiness.unmet, floor.readiness.ready
        starts, ends, rests = self._at_moment
        if first_wait:
            yield Timeout(env, first_wait)
        for row in rows:
            kind, resource, subject, target, person = self._steps[row]
            node = subject
            if kind == TRIP:
                vehicle, (pick_up, leg, node) = floor.vehicles[resource], self._trips[row]
                if vehicle.place != pick_up:
                    yield from vehicle.drive_to(pick_up, leg)
            for signals, key, name in self._turns[row]:
                if key in signals:
                    yield self._wait(signals, key, row, name)
            if kind in _PART_STEPS:
                if unmet[node]:
                    yield self._wait(self._at_node, node, row, "")
                if ready[node] > env.now:
                    yield Timeout(env, ready[node] - env.now)

            if kind == PROCESS:
                option = operations[subject].options[target]
                yield from floor.machines[resource].process(subject, option, person)
                if row in rests:
                    floor.at(env.now + operations[subject].wait, _send, rests, row)
            elif kind == TRIP:
                if row in starts:
                    _send(starts, row)
                yield from vehicle.carry(subject, node, target, leg)
            elif kind == SETUP:
                yield from floor.machines[resource].set_up(operations[subject].options[target], person)
            elif kind == ATTACH:
                yield from floor.machines[resource].attach(subject, person)
            else:
                yield from floor.machines[resource].detach(subject, person)
            if row in ends:
                _send(ends, row)

    def _wait(self, signals: Signals, key: int, row: int, name: str) -> Event:
        event = Event(self._env)
        signals.setdefault(key, []).append(event)
        self._waits.append((event, row, name))
        return event

    def _describe(self, row: int, name: str) -> str:
        kind, resource, subject, _, _ = self._steps[row]
        who = self._shop.vehicles[resource] if kind == TRIP else self._shop.machines[resource].name
        step = operation_name(self._shop, subject) if kind == PROCESS else "its trip"
        return f"{who} waits for {name or f'the part to start {step}'}"


def _send(signals: Signals, key: int) -> None:
    for event in signals.pop(key, ()):
        event.succeed()
