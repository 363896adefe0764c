"""Runs the floor live: routes parts, starts machines and sends vehicles, by a policy.

Machines and vehicles only report what has happened. The dispatcher decides once the instant has
settled, so that all the parts that arrive at one time compete.
"""

from itertools import filterfalse, islice

from simpy import Event, Timeout
from simpy.core import Infinity

from fmssim.model.holds import gives_fixture
from fmssim.model.plan import ATTACH, DETACH, NONE, PROCESS
from fmssim.model.shop import NO_FIXTURE
from fmssim.simulation.dispatching.board import Board
from fmssim.simulation.dispatching.haulage import Haulage
from fmssim.simulation.dispatching.policies import Policy
from fmssim.simulation.dispatching.starter import Starter
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.dispatching.workplace import Workplace
from fmssim.simulation.floor.floor import UNFINISHED, Floor, FloorRun, Story


class Dispatcher:
    def __init__(self, floor: Floor, policy: Policy, seed: int) -> None:
        self._floor, self._env, self._policy = floor, floor.env, policy
        self._board = Board(floor, policy.ranking, policy.dispensability, seed)
        self._haulage = Haulage(self._board, policy)
        self._starter = Starter(self._board, policy.ranking, self._work_alongside)
        self._env.process(self._release())
        for workplace in self._board.workplaces:
            self._env.process(self._work(workplace))
        for traveller in self._board.travellers if floor.opening else ():
            if floor.has_begun[traveller.index] and floor.completions[traveller.index] == UNFINISHED:
                self._take_over(traveller)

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
        board, starter = self._board, self._starter
        if board.arrived:
            for traveller in board.arrived:
                starter.enqueue(traveller, now)
            board.arrived.clear()
        if board.ready:
            self._route(now)
        if board.staffing.has_news:
            board.staffing.serve(now)
        if starter.has_instant_work and starter.start_instant_work(now):
            return
        if self._haulage.has_work and self._haulage.send_vehicles(now):
            return
        if board.to_look_at:
            starter.start_work(now)

    def _route(self, now: int) -> None:
        """Give each ready part a machine. The most urgent chooses first."""
        board, floor, operations = self._board, self._floor, self._floor.shop.operations
        ready, board.ready = board.ready, []
        if len(ready) > 1:
            rank = self._policy.ranking.rank
            for traveller in ready:
                traveller.joined = now
            ready.sort(key=lambda traveller: (rank(traveller), traveller.index))
        for traveller in ready:
            options = operations[traveller.step].options
            is_asked = len(options) > 1 or self._policy.routes_all
            option = self._policy.choose(board, traveller) if is_asked else options[0]
            board.workplaces[option.machine].bind(traveller, option)
            if option.operators:
                board.staffing.count_on(option, 1)
            if floor.vehicles and floor.place_of[traveller.index] != option.machine:
                self._haulage.call(traveller, now)
            elif (rested := floor.resting_until[traveller.index]) > now:
                traveller.expected = rested
                board.expect(traveller)
                floor.later(rested - now, board.arrive, traveller)
            else:
                self._starter.enqueue(traveller, now)

    def _take_over(self, traveller: Traveller) -> None:
        """A part that is under way at the opening."""
        floor = self._floor
        wait = floor.resting_until[traveller.index] - self._env.now
        if floor.next_operation[traveller.index] > traveller.last_step:
            floor.later(wait, self._haulage.take_away, traveller)
        else:
            floor.later(max(wait - self._notice(traveller), 0), self._make_ready, traveller)

    def _release(self) -> Story:
        floor, shop = self._floor, self._floor.shop
        for release, released in sorted(
            (floor.resting_until[part] or shop.parts[part].release, index)
            for index, job in enumerate(shop.jobs)
            for part in islice(filterfalse(floor.has_begun.__getitem__, job.parts), 1)
        ):
            if wait := release - self._env.now:
                yield Timeout(self._env, wait)
            self._board.clear(released)

    def _work(self, workplace: Workplace) -> Story:
        """A machine waits for orders, and carries them out."""
        machine, orders, setters = workplace.machine, workplace.orders, workplace.spec.setters
        board, staffing = self._board, self._board.staffing
        while True:
            workplace.wake, workplace.free_at = Event(self._env), 0
            if workplace.bound:
                board.to_look_at[workplace] = None
            yield workplace.wake
            while orders:
                kind, subject, time, event = orders.popleft()
                if event and kind != DETACH:
                    yield event
                able = subject.option.operators if kind == PROCESS else setters
                person = (yield staffing.request(workplace, able, time)) if able and time else NONE
                if kind == PROCESS:
                    yield from machine.process(subject.step, subject.option, person)
                    workplace.in_work = 0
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

    def _work_alongside(self, workplace: Workplace, traveller: Traveller) -> Story:
        """One operation on an unlimited machine, which stays free for more."""
        staffing, option = self._board.staffing, traveller.option
        person = (
            (yield staffing.request(workplace, option.operators, option.time)) if option.operators else NONE
        )
        yield from workplace.machine.process(traveller.step, option, person)
        self._processed(traveller)
        if person != NONE:
            staffing.release(person)

    def _processed(self, traveller: Traveller) -> None:
        floor, step = self._floor, traveller.step
        operation = floor.shop.operations[step]
        if operation.fixture != NO_FIXTURE and gives_fixture(floor.shop, step):
            self._board.give_back(("fixture", operation.fixture))
        if step == traveller.last_step:
            if operation.wait:
                floor.later(operation.wait, self._haulage.take_away, traveller)
            else:
                self._haulage.take_away(traveller)
            return
        traveller.face(step + 1)
        if operation.wait and (delay := operation.wait - self._notice(traveller)) > 0:
            floor.later(delay, self._make_ready, traveller)
        else:
            self._board.ready.append(traveller)

    def _make_ready(self, traveller: Traveller) -> None:
        self._board.ready.append(traveller)

    def _notice(self, traveller: Traveller) -> int:
        """How long before its wait ends a part is routed, so that its machine can change over in time.

        With vehicles, the trip gives that notice.
        """
        if self._floor.vehicles:
            return 0
        options = self._floor.shop.operations[traveller.step].options
        return max(self._board.workplaces[option.machine].changeover(option) for option in options)
