"""Runs the floor live: routes parts, starts machines and sends vehicles, by a policy.

Machines and vehicles only report what has happened. The dispatcher decides once the instant has
settled, so that all the parts that arrive at one time compete.
"""

from collections.abc import Callable

from simpy import Event
from simpy.core import Infinity

from fmssim.model.schedule.holds import gives_fixture
from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS
from fmssim.simulation.dispatching.decisions.policies import Policy
from fmssim.simulation.dispatching.decisions.sequencing import Sequencer
from fmssim.simulation.dispatching.decisions.vehicles import VehicleDispatcher
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import Floor, FloorRun, Process


class Dispatcher:
    def __init__(self, floor: Floor, policy: Policy, seed: int) -> None:
        self._floor, self._env, self._policy = floor, floor.env, policy
        self._state = DispatchState(floor, policy.ranking, policy.dispensability, seed)
        self._vehicles = VehicleDispatcher(self._state, policy)
        self._sequencer = Sequencer(self._state, policy.ranking, self._work_alongside)
        floor.on_ready = self._take_up
        for workstation in self._state.workstations:
            self._env.process(self._work(workstation))
        for node in map(floor.next_node, range(len(floor.shop.parts))):
            if not floor.readiness.unmet[node]:
                self._take_up(node)

    def run(self, poll: Callable[[], None] | None = None) -> FloorRun:
        peek, step, decide = self._env.peek, self._env.step, self._decide
        while (now := peek()) != Infinity:
            step()
            while peek() == now:
                step()
            decide(int(now))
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
        ready, state.ready = state.ready, []
        if len(ready) > 1:
            rank = self._policy.ranking.rank
            for part in ready:
                part.joined = now
            ready.sort(key=lambda part: (rank(part), part.index))
        for part in ready:
            options = operations[part.step].options
            is_asked = len(options) > 1 or self._policy.routes_all
            option = self._policy.choose(state, part) if is_asked else options[0]
            state.workstations[option.machine].bind(part, option)
            if option.operators:
                state.staffing.count_on(option, 1)
            if floor.vehicles and floor.place_of[part.index] != option.machine:
                self._vehicles.call(part, now)
            elif (rested := floor.readiness.ready[part.step]) > now:
                part.expected = rested
                state.expect(part)
                floor.later(rested - now, state.arrive, part)
            else:
                self._sequencer.enqueue(part, now)

    def _take_up(self, node: int) -> None:
        """An operation or a completion waits for nothing but the clock."""
        floor, state, time = self._floor, self._state, self._floor.readiness.ready[node]
        if node >= floor.first_part:
            floor.at(time, self._vehicles.take_away, state.parts[node - floor.first_part])
            return
        part = state.parts[floor.shop.operations[node].part]
        if part.step != node:
            part.face(node)
        # A resting part is routed early, so that its machine can change over in time. A trip gives that
        # notice too.
        if time > self._env.now and floor.has_begun[part.index] and not floor.vehicles:
            options = floor.shop.operations[node].options
            time -= max(state.workstations[option.machine].changeover(option) for option in options)
        floor.at(time, state.make_ready, part)

    def _work(self, workstation: Workstation) -> Process:
        """A machine waits for orders, and carries them out."""
        machine, orders, setters = workstation.machine, workstation.orders, workstation.spec.setters
        state, staffing = self._state, self._state.staffing
        while True:
            workstation.wake, workstation.free_at = Event(self._env), 0
            if workstation.bound:
                state.to_look_at[workstation] = None
            yield workstation.wake
            while orders:
                kind, subject, time, event = orders.popleft()
                if event and kind != DETACH:
                    yield event
                able = subject.option.operators if kind == PROCESS else setters
                person = (yield staffing.request(workstation, able, time)) if able and time else NONE
                if kind == PROCESS:
                    yield from self._process(workstation, subject, person)
                elif kind == ATTACH:
                    yield from machine.attach(subject, person)
                elif kind == DETACH:
                    yield from machine.detach(subject, person)
                    if event:
                        event.succeed()
                else:
                    yield from machine.set_up(subject, person)
                if person != NONE:
                    staffing.release(person)

    def _work_alongside(self, workstation: Workstation, part: QueuedPart) -> Process:
        """One operation on an unlimited machine, which stays free for more."""
        staffing, option = self._state.staffing, part.option
        person = (
            (yield staffing.request(workstation, option.operators, option.time)) if option.operators else NONE
        )
        yield from self._process(workstation, part, person)
        if person != NONE:
            staffing.release(person)

    def _process(self, workstation: Workstation, part: QueuedPart, person: int) -> Process:
        shop, operation = self._floor.shop, part.step
        yield from workstation.machine.process(operation, part.option, person)
        workstation.in_work = 0
        if shop.fixtures and gives_fixture(shop, operation):
            self._state.give_back(("fixture", shop.operations[operation].fixture))
