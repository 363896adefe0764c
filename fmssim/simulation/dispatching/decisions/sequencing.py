"""Decides what an idle machine does next: its most urgent part that can go, or getting ready for one."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from simpy import Event

from fmssim.model.schedule.plan import PROCESS, SETUP
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.queues import Ranking
from fmssim.simulation.dispatching.state.staffing import People
from fmssim.simulation.dispatching.state.tooling import LOOK_AHEAD
from fmssim.simulation.dispatching.state.workstation import PendingStep, Workstation
from fmssim.simulation.floor.floor import Process

SETTER_LOOK_AHEAD = 50  # so many parts of a queue are searched for one that can do without a setter

StepTaker = Callable[[Workstation, deque[PendingStep]], Process]


class Sequencer:
    def __init__(self, state: DispatchState, ranking: Ranking, take_steps: StepTaker) -> None:
        self._state, self._rank, self._take_steps = state, ranking.rank, take_steps
        self._tooling, self._reservations, self._staffing = state.tooling, state.reservations, state.staffing
        self._has_people = bool(state.shop.people)
        self._machines_compete = state.tooling.is_scarce or state.reservations.is_limited or self._has_people
        self._ranks_change = not ranking.is_steady
        self.has_instant_work = state.shop.has_instant_work

    def enqueue(self, part: QueuedPart, now: int) -> None:
        option = part.option
        workstation = self._state.workstations[option.machine]
        workstation.queue.add(part, (part.needs, option.operators), now)
        if workstation.wake:
            self._state.to_look_at[workstation] = None
        if workstation.prepared_for is part:
            workstation.prepared_for = None

    def start_instant_work(self, now: int) -> bool:
        """Start one operation that takes no time, if there is one."""
        for workstation in self._idle_workstations(now):
            part = self._next_part(workstation, now)
            if part and not part.option.time and not workstation.changeover(part.option):
                workstation.queue.remove(part)
                self._start(workstation, part, now)
                return True
        return False

    def start_work(self, now: int) -> None:
        for workstation in self._idle_workstations(now):
            if not workstation.wake:
                continue
            if part := self._next_part(workstation, now):
                workstation.queue.remove(part)
                self._start(workstation, part, now)
            elif workstation.coming and not workstation.prepared_for:
                self._prepare(workstation, now)
            if self._has_people:
                if part or not workstation.wake:
                    return  # the machine takes its person before the next one chooses
                if not (workstation.coming or self._tooling.is_scarce):
                    self._state.set_aside(workstation)

    def _idle_workstations(self, now: int) -> list[Workstation]:
        """The machines that could start something. If they compete, the most urgent part goes first."""
        state, reservations = self._state, self._reservations
        idle, waiting = [], []
        for workstation in state.to_look_at:
            if not (workstation.wake and (workstation.queue.size or workstation.coming)):
                continue
            if workstation.hours and (opens := workstation.opens_at(now)) > now:
                state.floor.later(opens - now, state.look_at, workstation)
            elif not reservations.is_limited or workstation.coming or workstation.has_work(reservations):
                if self._ranks_change and not self._has_people:
                    workstation.queue.rank_anew()
                idle.append(workstation)
            else:
                waiting.append(workstation)
        state.to_look_at = dict.fromkeys(idle + waiting)
        if len(idle) > 1 and self._machines_compete:
            idle.sort(key=lambda workstation: (not workstation.queue.size, workstation.front(1)[:1]))
        return idle

    def _next_part(self, workstation: Workstation, now: int) -> QueuedPart | None:
        """The most urgent part whose tools are at hand, or else the most urgent, to wait for its tools."""
        if not self._machines_compete:
            for lane in workstation.queue.lanes.values():  # there is at most one
                return lane[0][-1]
            return None
        tooling = self._tooling
        depth = LOOK_AHEAD if tooling.is_scarce else 1
        if self._has_people:
            parts = list(islice(self._staffed(workstation, depth, now), depth))
            if parts and self._ranks_change:  # a machine that only waits for people is not worth ranking for
                workstation.queue.rank_anew()
                parts = list(islice(self._staffed(workstation, depth, now), depth))
        else:
            parts = [entry[-1] for entry in workstation.front(depth, self._reservations)[:depth]]
        for part in parts:
            if not tooling.is_scarce or tooling.are_at_hand(workstation, part.option, now):
                return part
        for part in parts:
            # While a copy sits in a closed machine, this one stays free for parts that may yet arrive.
            if part.patience is None:
                part.patience = tooling.holders_open_at(workstation, part.option, now)
                self._state.floor.later(part.patience - now, self._state.look_at, workstation)
            if part.patience <= now:
                return part
        return None

    def _staffed(self, workstation: Workstation, depth: int, now: int) -> Iterator[QueuedPart]:
        """The parts whose people can begin.

        Last comes the most urgent that lacks only its operator, if the machine can change over meanwhile.
        """
        can_begin, setters = self._staffing.can_begin, workstation.spec.setters
        unmanned: list[QueuedPart] = []
        absent: set[People] = set()
        tried: set[int] = set()  # options that cannot begin, by identity: the parts of a lot share theirs
        # The parts of a lane share their operators, but only some of them may need a setter.
        for _, _, _, part in workstation.front(SETTER_LOOK_AHEAD if setters else depth, self._reservations):
            option = part.option
            if id(option) in tried or (option.operators in absent and setters in absent):
                continue
            changeover, able = workstation.changeover(option) if setters else 0, option.operators
            if changeover and (setters in absent or not can_begin(workstation, setters, changeover, now)):
                absent.add(setters)
            elif able and (able in absent or not can_begin(workstation, able, option.time, now)):
                absent.add(able)
                unmanned.append(part)
            else:
                yield part
                continue
            tried.add(id(option))
        if unmanned and workstation.changeover(unmanned[0].option):
            yield unmanned[0]

    def _prepare(self, workstation: Workstation, now: int) -> None:
        """Get ready for the part that will arrive first. A set-up binds the machine to it; tools do not."""
        coming = [part for part in workstation.coming if not part.needs or self._reservations.has(part.needs)]
        if not coming or workstation.has_work(self._reservations):
            return
        if len(coming) > 1:
            first = min(part.expected for part in coming)
            coming = [part for part in coming if part.expected == first]
        part = min(coming, key=self._rank) if len(coming) > 1 else coming[0]
        option, spec = part.option, workstation.spec
        if self._tooling.is_scarce and not self._tooling.are_at_hand(workstation, option, now):
            return
        changeover = workstation.changeover(option) if spec.setters else 0
        if changeover and not self._staffing.can_begin(workstation, spec.setters, changeover, now):
            return
        if spec.has_setups and spec.setup_time(workstation.family, option.family, option.setup):
            workstation.coming.remove(part)
            part.delivery = Event(self._state.env)
            self._start(workstation, part, now)
        else:
            workstation.prepared_for = part
            self._tooling.equip(workstation, option, now)
            del self._state.to_look_at[workstation]

    def _start(self, workstation: Workstation, part: QueuedPart, now: int) -> None:
        """Give a machine the set-up, the tool changes and the operation."""
        state, option, spec = self._state, part.option, workstation.spec
        if part.needs:
            state.book(part)
        workstation.unbind(part)
        if option.operators:
            self._staffing.count_on(option, -1)
        if spec.unlimited:  # it stays free for more
            state.env.process(self._take_steps(workstation, deque([(PROCESS, part, option.time, None)])))
            return
        if spec.has_setups and (setup := spec.setup_time(workstation.family, option.family, option.setup)):
            workstation.add_step(SETUP, option, setup, None, now)
        workstation.family, workstation.in_work = option.family, 1
        if option.tools:
            self._tooling.equip(workstation, option, now)
            workstation.magazine.wear(option)
            for tool in option.tools:
                workstation.last_use[tool] = now
        delivery = part.delivery
        workstation.add_step(PROCESS, part, option.time, delivery, part.expected if delivery else now)
        del state.to_look_at[workstation]
