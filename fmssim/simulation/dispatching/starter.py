"""Decides what an idle machine does next: its most urgent part that can go, or getting ready for one."""

from collections.abc import Callable, Iterator
from itertools import islice

from simpy import Event

from fmssim.model.plan import PROCESS, SETUP
from fmssim.simulation.dispatching.board import Board
from fmssim.simulation.dispatching.queues import Ranking
from fmssim.simulation.dispatching.staffing import People
from fmssim.simulation.dispatching.tooling import LOOK_AHEAD
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.dispatching.workplace import Workplace
from fmssim.simulation.floor.floor import Story

SETTER_LOOK_AHEAD = 50  # so many parts of a queue are searched for one that can do without a setter


class Starter:
    def __init__(
        self, board: Board, ranking: Ranking, alongside: Callable[[Workplace, Traveller], Story]
    ) -> None:
        shop = board.floor.shop
        self._board, self._rank, self._alongside = board, ranking.rank, alongside
        self._tooling, self._stock, self._staffing = board.tooling, board.stock, board.staffing
        self._has_people = bool(shop.people)
        self._machines_compete = board.tooling.is_scarce or board.stock.is_limited or self._has_people
        self._ranks_change = not ranking.is_steady
        self.has_instant_work = any(route.has_instant_work for route in board.routes)

    def enqueue(self, traveller: Traveller, now: int) -> None:
        option = traveller.option
        workplace = self._board.workplaces[option.machine]
        workplace.queue.add(traveller, (traveller.needs, option.operators), now)
        if workplace.wake:
            self._board.to_look_at[workplace] = None
        if workplace.prepared_for is traveller:
            workplace.prepared_for = None

    def start_instant_work(self, now: int) -> bool:
        """Start one operation that takes no time, if there is one."""
        for workplace in self._idle_workplaces(now):
            traveller = self._next_part(workplace, now)
            if traveller and not traveller.option.time and not workplace.changeover(traveller.option):
                workplace.queue.remove(traveller)
                self._start(workplace, traveller, now)
                return True
        return False

    def start_work(self, now: int) -> None:
        for workplace in self._idle_workplaces(now):
            if not workplace.wake:
                continue
            if traveller := self._next_part(workplace, now):
                workplace.queue.remove(traveller)
                self._start(workplace, traveller, now)
            elif workplace.coming and not workplace.prepared_for and not workplace.has_work(self._stock):
                self._prepare(workplace, now)
            if self._has_people:
                if traveller or not workplace.wake:
                    return  # the machine takes its person before the next one chooses
                if not (workplace.coming or self._tooling.is_scarce):
                    self._board.set_aside(workplace)

    def _idle_workplaces(self, now: int) -> list[Workplace]:
        """The machines that could start something. If they compete, the most urgent part goes first."""
        board, stock = self._board, self._stock
        idle, waiting = [], []
        for workplace in board.to_look_at:
            if not (workplace.wake and (workplace.queue.size or workplace.coming)):
                continue
            if workplace.hours and (opens := workplace.opens_at(now)) > now:
                board.floor.later(opens - now, board.look_at, workplace)
            elif not stock.is_limited or workplace.coming or workplace.has_work(stock):
                if self._ranks_change and not self._has_people:
                    workplace.queue.rank_anew()
                idle.append(workplace)
            else:
                waiting.append(workplace)
        board.to_look_at = dict.fromkeys(idle + waiting)
        if len(idle) > 1 and self._machines_compete:
            idle.sort(key=lambda workplace: (not workplace.queue.size, workplace.front(1)[:1]))
        return idle

    def _next_part(self, workplace: Workplace, now: int) -> Traveller | None:
        """The most urgent part whose tools are at hand, or else the most urgent, to wait for its tools."""
        if not self._machines_compete:
            for lane in workplace.queue.lanes.values():  # there is at most one
                return lane[0][-1]
            return None
        tooling = self._tooling
        depth = LOOK_AHEAD if tooling.is_scarce else 1
        if self._has_people:
            parts = list(islice(self._staffed(workplace, depth, now), depth))
            if parts and self._ranks_change:  # a machine that only waits for people is not worth ranking for
                workplace.queue.rank_anew()
                parts = list(islice(self._staffed(workplace, depth, now), depth))
        else:
            parts = [entry[-1] for entry in workplace.front(depth, self._stock)[:depth]]
        for traveller in parts:
            if not tooling.is_scarce or tooling.are_at_hand(workplace, traveller.option, now):
                return traveller
        for traveller in parts:
            # While a copy sits in a closed machine, this one stays free for parts that may yet arrive.
            if traveller.patience is None:
                traveller.patience = tooling.holders_open_at(workplace, traveller.option, now)
                self._board.floor.later(traveller.patience - now, self._board.look_at, workplace)
            if traveller.patience <= now:
                return traveller
        return None

    def _staffed(self, workplace: Workplace, depth: int, now: int) -> Iterator[Traveller]:
        """The parts whose people can begin.

        Last comes the most urgent that lacks only its operator, if the machine can change over meanwhile.
        """
        can_begin, setters = self._staffing.can_begin, workplace.spec.setters
        unmanned: list[Traveller] = []
        absent: set[People] = set()
        tried: set[int] = set()  # options that cannot begin, by identity: the parts of a lot share theirs
        # The parts of a lane share their operators, but only some of them may need a setter.
        for _, _, _, traveller in workplace.front(SETTER_LOOK_AHEAD if setters else depth, self._stock):
            option = traveller.option
            if id(option) in tried or (option.operators in absent and setters in absent):
                continue
            changeover, operators = workplace.changeover(option) if setters else 0, option.operators
            if changeover and (setters in absent or not can_begin(workplace, setters, changeover, now)):
                absent.add(setters)
            elif operators and (operators in absent or not can_begin(workplace, operators, option.time, now)):
                absent.add(operators)
                unmanned.append(traveller)
            else:
                yield traveller
                continue
            tried.add(id(option))
        if unmanned and workplace.changeover(unmanned[0].option):
            yield unmanned[0]

    def _prepare(self, workplace: Workplace, now: int) -> None:
        """Get ready for the part that will arrive first. A set-up binds the machine to it; tools do not."""
        coming = [part for part in workplace.coming if not part.needs or self._stock.has(part.needs)]
        if not coming:
            return
        if len(coming) > 1:
            first = min(part.expected for part in coming)
            coming = [part for part in coming if part.expected == first]
        traveller = min(coming, key=self._rank) if len(coming) > 1 else coming[0]
        option, spec = traveller.option, workplace.spec
        if self._tooling.is_scarce and not self._tooling.are_at_hand(workplace, option, now):
            return
        changeover = workplace.changeover(option) if spec.setters else 0
        if changeover and not self._staffing.can_begin(workplace, spec.setters, changeover, now):
            return
        if spec.has_setups and spec.setup_time(workplace.family, option.family, option.setup):
            workplace.coming.remove(traveller)
            traveller.delivery = Event(self._board.env)
            self._start(workplace, traveller, now)
        else:
            workplace.prepared_for = traveller
            self._tooling.equip(workplace, option, now)
            del self._board.to_look_at[workplace]

    def _start(self, workplace: Workplace, traveller: Traveller, now: int) -> None:
        """Order the set-up, the tool changes and the operation."""
        board, option, spec = self._board, traveller.option, workplace.spec
        if traveller.needs:
            board.book(traveller)
        workplace.unbind(traveller)
        if option.operators:
            self._staffing.count_on(option, -1)
        if spec.unlimited:
            board.env.process(self._alongside(workplace, traveller))
            return
        if spec.has_setups and (setup := spec.setup_time(workplace.family, option.family, option.setup)):
            workplace.order(SETUP, option, setup, None, now)
        workplace.family, workplace.in_work = option.family, 1
        if option.tools:
            self._tooling.equip(workplace, option, now)
            workplace.magazine.wear(option)
            for tool in option.tools:
                workplace.last_use[tool] = now
        delivery = traveller.delivery
        workplace.order(PROCESS, traveller, option.time, delivery, traveller.expected if delivery else now)
        del board.to_look_at[workplace]
