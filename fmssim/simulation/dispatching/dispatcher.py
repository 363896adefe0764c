"""Runs the floor live: routes parts, starts machines and sends vehicles, by a policy.

Machines and vehicles only report what has happened. The dispatcher decides once the instant has
settled, so that all the parts that arrive at one time compete.
"""

from collections import deque
from collections.abc import Callable

from simpy import Event
from simpy.core import Infinity

from fmssim.model.schedule.plan import DETACH, NONE, PROCESS, SETUP
from fmssim.simulation.dispatching.decisions.policies import Policy
from fmssim.simulation.dispatching.decisions.sequencing import Sequencer
from fmssim.simulation.dispatching.decisions.vehicles import VehicleDispatcher
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.workstation import PendingStep, Workstation
from fmssim.simulation.floor.floor import Floor, FloorRun, Process


class Dispatcher:
    def __init__(self, floor: Floor, policy: Policy, seed: int) -> None:
        self._floor, self._env, self._policy = floor, floor.env, policy
        self._state = DispatchState(floor, policy.ranking, policy.dispensability, seed)
        self._vehicles = VehicleDispatcher(self._state, policy)
        self._sequencer = Sequencer(self._state, policy.ranking, self._work)
        floor.on_ready, floor.on_free = self._take_up, self._state.give_back
        for workstation in self._state.workstations:
            self._env.process(self._work(workstation, workstation.pending))
        for node in map(floor.shop.node_at, range(len(floor.shop.parts)), floor.next_operation):
            if not floor.readiness.unmet[node]:
                self._take_up(node)

    def run(self, poll: Callable[[], None] | None = None) -> FloorRun:
        env, peek, step, decide = self._env, self._env.peek, self._env.step, self._decide
        while (now := peek()) != Infinity:
            step()
            while peek() == now:
                step()
            decide(env.now)
            if poll:
                poll()
        return self._floor.outcome()

    def _decide(self, now: int) -> None:
        """Steps that take no time go first, and the instant settles again before any other starts."""
        state, sequencer = self._state, self._sequencer
        if state.arrived:
            for part in state.arrived:
                sequencer.enqueue(part, now)
            state.arrived.clear()
        if state.ready:
            self._route(now)
        if state.staffing.has_changed:
            state.staffing.serve(now)
        if sequencer.has_instant_work and sequencer.start_instant_work(now):
            return
        if self._vehicles.has_work and self._vehicles.send_vehicles(now):
            return
        if state.to_look_at:
            sequencer.start_work(now)

    def _route(self, now: int) -> None:
        """Give each ready part a machine. The most urgent chooses first."""
        state, floor, operations = self._state, self._floor, self._floor.shop.operations
        ready = state.ready
        if len(ready) > 1:
            rank = self._policy.ranking.rank
            for part in ready:
                part.joined = now
            ready.sort(key=lambda part: (rank(part), part.index))
        for part in ready:
            options = operations[part.node].options
            is_asked = len(options) > 1 or self._policy.routes_all
            option = self._policy.choose(state, part) if is_asked else options[0]
            state.workstations[option.machine].bind(part, option)
            if option.operators:
                state.staffing.count_on(option, 1)
            if floor.vehicles and floor.place_of[part.index] != option.machine:
                self._vehicles.call(part, now)
            elif (rested := floor.readiness.ready[part.node]) > now:
                part.expected = rested
                state.expect(part)
                floor.later(rested - now, state.arrive, part)
            else:
                self._sequencer.enqueue(part, now)
        ready.clear()

    def _take_up(self, node: int) -> None:
        """An operation or a trip back waits for nothing but the clock."""
        floor, state, time = self._floor, self._state, self._floor.readiness.ready[node]
        if node >= floor.first_part:
            floor.at(time, self._vehicles.take_away, state.parts[node - floor.first_part])
            return
        part = state.parts[floor.shop.operations[node].part]
        if part.node != node:
            part.face(node)
        if time <= self._env.now:
            state.ready.append(part)
            return
        # A resting part is routed early, so that its machine can change over in time. A trip gives that
        # notice too.
        if floor.has_begun[part.index] and not floor.vehicles:
            options = floor.shop.operations[node].options
            time -= max(state.workstations[option.machine].changeover(option) for option in options)
        floor.at(time, state.ready.append, part)

    def _work(self, workstation: Workstation, steps: deque[PendingStep]) -> Process:
        """A machine takes its steps and waits for more. An unlimited one has a process for each operation."""
        machine, staffing = workstation.machine, self._state.staffing
        while steps or steps is workstation.pending:
            if not steps:
                workstation.wake, workstation.free_at = Event(self._env), 0
                if workstation.bound:
                    self._state.to_look_at[workstation] = None
                yield workstation.wake
            kind, subject, time, event = steps.popleft()
            if event and kind != DETACH:
                yield event
            able = subject.option.operators if kind == PROCESS else machine.spec.setters
            person = (yield staffing.request(workstation, able, time)) if able and time else NONE
            if kind == PROCESS:
                yield from machine.process(subject.node, subject.option, person)
                workstation.in_work = 0
            elif kind == SETUP:
                yield from machine.set_up(subject, person)
            else:
                yield from (machine.detach if kind == DETACH else machine.attach)(subject, person)
            if event and kind == DETACH:
                event.succeed()
            if person != NONE:
                staffing.release(person)
