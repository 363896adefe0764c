"""Runs the floor live: routes parts, starts machines and sends vehicles, by a policy.

Machines and vehicles only report what has happened. The dispatcher decides once the instant has
settled, so that all the parts that arrive at one time compete.
"""

from itertools import filterfalse, islice

from simpy import Event, Timeout
from simpy.core import Infinity

from fmssim.model.schedule.holds import gives_fixture
from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS
from fmssim.model.shop.shop import NO_FIXTURE
from fmssim.simulation.dispatching.decisions.policies import Policy
from fmssim.simulation.dispatching.decisions.sequencing import Sequencer
from fmssim.simulation.dispatching.decisions.vehicles import VehicleDispatcher
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import UNFINISHED, Floor, FloorRun, Process


class Dispatcher:
    def __init__(self, floor: Floor, policy: Policy, seed: int) -> None:
        self._floor, self._env, self._policy = floor, floor.env, policy
        self._state = DispatchState(floor, policy.ranking, policy.dispensability, seed)
        self._vehicles = VehicleDispatcher(self._state, policy)
        self._sequencer = Sequencer(self._state, policy.ranking, self._work_alongside)
        self._env.process(self._release())
        for workstation in self._state.workstations:
            self._env.process(self._work(workstation))
        for part in self._state.parts if floor.initial_state else ():
            if floor.has_begun[part.index] and floor.completions[part.index] == UNFINISHED:
                self._take_over(part)

    def run(self) -> FloorRun:
        peek, step, decide = self._env.peek, self._env.step, self._decide
        while (now := peek()) != Infinity:
            step()
            while peek() == now:
                step()
            decide(int(now))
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
            elif (rested := floor.resting_until[part.index]) > now:
                part.expected = rested
                state.expect(part)
                floor.later(rested - now, state.arrive, part)
            else:
                self._sequencer.enqueue(part, now)

    def _take_over(self, part: QueuedPart) -> None:
        """A part that is under way at the opening."""
        floor = self._floor
        wait = floor.resting_until[part.index] - self._env.now
        if floor.next_operation[part.index] > part.last_step:
            floor.later(wait, self._vehicles.take_away, part)
        else:
            floor.later(max(wait - self._notice(part), 0), self._make_ready, part)

    def _release(self) -> Process:
        floor, shop = self._floor, self._floor.shop
        for release, released in sorted(
            (floor.resting_until[part] or shop.parts[part].release, index)
            for index, job in enumerate(shop.jobs)
            for part in islice(filterfalse(floor.has_begun.__getitem__, job.parts), 1)
        ):
            if wait := release - self._env.now:
                yield Timeout(self._env, wait)
            self._state.clear(released)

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
                    yield from machine.process(subject.step, subject.option, person)
                    workstation.in_work = 0
                    self._processed(subject)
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
        yield from workstation.machine.process(part.step, option, person)
        self._processed(part)
        if person != NONE:
            staffing.release(person)

    def _processed(self, part: QueuedPart) -> None:
        floor, step = self._floor, part.step
        operation = floor.shop.operations[step]
        if operation.fixture != NO_FIXTURE and gives_fixture(floor.shop, step):
            self._state.give_back(("fixture", operation.fixture))
        if step == part.last_step:
            if operation.wait:
                floor.later(operation.wait, self._vehicles.take_away, part)
            else:
                self._vehicles.take_away(part)
            return
        part.face(step + 1)
        if operation.wait and (delay := operation.wait - self._notice(part)) > 0:
            floor.later(delay, self._make_ready, part)
        else:
            self._state.ready.append(part)

    def _make_ready(self, part: QueuedPart) -> None:
        self._state.ready.append(part)

    def _notice(self, part: QueuedPart) -> int:
        """How long before its wait ends a part is routed, so that its machine can change over in time.

        With vehicles, the trip gives that notice.
        """
        if self._floor.vehicles:
            return 0
        options = self._floor.shop.operations[part.step].options
        return max(self._state.workstations[option.machine].changeover(option) for option in options)
