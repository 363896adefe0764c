"""Runs the floor live: routes parts, starts machines and sends vehicles, by a policy.

Machines and vehicles only report what has happened. The dispatcher decides once the instant has
settled, so that all the parts that arrive at one time compete.
"""

from random import Random

from simpy import Event, Timeout
from simpy.core import Infinity

from fmssim.model.plan import ATTACH, DETACH, NONE, PROCESS, SETUP
from fmssim.model.shop import PALLETS
from fmssim.simulation.dispatching.haulage import Haulage
from fmssim.simulation.dispatching.policies import Policy
from fmssim.simulation.dispatching.queues import Queue
from fmssim.simulation.dispatching.tooling import LOOK_AHEAD, Tooling
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.dispatching.workplace import HAS_PALLET, NEEDS_PALLET, Workplace
from fmssim.simulation.floor.floor import UNFINISHED, Floor, FloorRun, Story
from fmssim.simulation.floor.magazine import UNLIMITED

# Up to these lengths, a queue whose priorities change is ranked anew for every choice.
MACHINE_RANK_LIMIT = 50
VEHICLE_RANK_LIMIT = 10


class Dispatcher:
    def __init__(self, floor: Floor, policy: Policy, seed: int) -> None:
        shop = floor.shop
        self.floor, self.env, self._policy = floor, floor.env, policy
        self.workplaces = [
            Workplace(machine, Queue(policy.ranking, MACHINE_RANK_LIMIT)) for machine in floor.machines
        ]
        self.tooling = Tooling(floor, self.workplaces, policy.dispensability)
        self.trip_times = _trip_times(floor)
        self.unbooked_pallets = floor.free_units.get(PALLETS, UNLIMITED)
        self._haulage = Haulage(self, Queue(policy.ranking, VEHICLE_RANK_LIMIT))
        self._has_instant_work = any(
            not option.time for operation in shop.operations for option in operation.options
        )
        self._machines_compete = self.tooling.is_scarce or shop.pallets is not None

        # What has happened since the last decision.
        self._ready: list[Traveller] = []
        self._arrived: list[Traveller] = []
        self._to_look_at: dict[Workplace, None] = {}  # an ordered set

        generator = Random(f"{seed}/rule")
        travellers = [Traveller(floor, index, self.workplaces, generator) for index in range(len(shop.parts))]
        self.env.process(self._release(travellers))
        for workplace in self.workplaces:
            self.env.process(self._work(workplace))

    def run(self) -> FloorRun:
        peek, step = self.env.peek, self.env.step
        while (now := peek()) != Infinity:
            step()
            while peek() == now:
                step()
            self._decide(int(now))
        return self.floor.outcome()

    def expect(self, traveller: Traveller) -> None:
        """A vehicle is being sent to bring a part to its machine."""
        self._book_pallet(traveller)
        traveller.workplace.coming.append(traveller)
        if traveller.workplace.wake:
            self._to_look_at[traveller.workplace] = None

    def delivered(self, traveller: Traveller, place: int) -> None:
        if self.floor.completions[traveller.index] != UNFINISHED:
            self.unbooked_pallets += 1
        elif place == self.floor.station:
            self._ready.append(traveller)
        elif traveller.delivery:
            traveller.delivery.succeed()
            traveller.delivery = None
        else:
            traveller.workplace.coming.remove(traveller)
            self._arrived.append(traveller)

    def _release(self, travellers: list[Traveller]) -> Story:
        parts = self.floor.shop.parts
        for traveller in sorted(travellers, key=lambda traveller: parts[traveller.index].release):
            if wait := parts[traveller.index].release - self.env.now:
                yield Timeout(self.env, wait)
            self._ready.append(traveller)

    def _work(self, workplace: Workplace) -> Story:
        """A machine waits for orders, and carries them out."""
        machine, orders = workplace.machine, workplace.orders
        while True:
            workplace.wake, workplace.free_at = Event(self.env), 0
            if workplace.bound:
                self._to_look_at[workplace] = None
            yield workplace.wake
            while orders:
                kind, subject, event = orders.popleft()
                if event and kind != DETACH:
                    yield event
                if kind == PROCESS:
                    yield from machine.process(subject.step, subject.option, NONE)
                    self._processed(subject)
                elif kind == ATTACH:
                    yield from machine.attach(subject, NONE)
                elif kind == DETACH:
                    yield from machine.detach(subject, NONE)
                    if event:
                        event.succeed()
                else:
                    yield from machine.set_up(subject, NONE)

    def _processed(self, traveller: Traveller) -> None:
        traveller.workplace.in_work = 0
        if traveller.remaining_operations > 1:
            traveller.face(traveller.step + 1)
            self._ready.append(traveller)
        else:
            self._haulage.take_away(traveller)
            self.unbooked_pallets += not self.floor.returns_parts

    def _decide(self, now: int) -> None:
        """Steps that take no time go first, and the instant settles again before any other starts."""
        if self._arrived:
            for traveller in self._arrived:
                self._enqueue(traveller, now)
            self._arrived.clear()
        if self._ready:
            self._route(now)
        if self._has_instant_work and self._start_instant_work(now):
            return
        if self._haulage.has_work and self._haulage.send_vehicles(now):
            return
        if self._to_look_at:
            for workplace in self._idle_workplaces(now):
                if workplace.wake:
                    self._occupy(workplace, now)

    def _route(self, now: int) -> None:
        """Give each ready part a machine. The most urgent chooses first."""
        ready, self._ready = self._ready, []
        if len(ready) > 1:
            for traveller in ready:
                traveller.joined = now
            ready.sort(key=lambda traveller: (self._policy.ranking.rank(traveller), traveller.index))
        for traveller in ready:
            options = traveller.options
            option = self._policy.choose(self, traveller) if len(options) > 1 else options[0]
            self.workplaces[option.machine].bind(traveller, option)
            if self.floor.vehicles and self.floor.place_of[traveller.index] != option.machine:
                self._haulage.call(traveller, now)
            else:
                self._enqueue(traveller, now)

    def _enqueue(self, traveller: Traveller, now: int) -> None:
        workplace = traveller.workplace
        workplace.queue.add(traveller, traveller.needs_pallet, now)
        if workplace.wake:
            self._to_look_at[workplace] = None
        if workplace.prepared_for is traveller:
            workplace.prepared_for = None

    def _idle_workplaces(self, now: int) -> list[Workplace]:
        """The machines that could start something. If they compete, the most urgent part goes first."""
        idle, waiting = [], []
        for workplace in self._to_look_at:
            if not (workplace.wake and (workplace.queue.size or workplace.coming)):
                continue
            if workplace.hours and (opens := workplace.opens_at(now)) > now:
                self._look_again(workplace, opens - now)
            elif self.unbooked_pallets or workplace.coming or workplace.front(1, pallet_is_free=False):
                workplace.queue.rank_anew()
                idle.append(workplace)
            else:
                waiting.append(workplace)
        self._to_look_at = dict.fromkeys(idle + waiting)
        if len(idle) > 1 and self._machines_compete:
            idle.sort(key=lambda workplace: (not workplace.queue.size, workplace.front(1)))
        return idle

    def _look_again(self, workplace: Workplace, delay: int) -> None:
        Timeout(self.env, delay).callbacks.append(lambda _: self._to_look_at.setdefault(workplace))

    def _start_instant_work(self, now: int) -> bool:
        for workplace in self._idle_workplaces(now):
            traveller = self._next_part(workplace, now)
            if traveller and not traveller.option.time and not traveller.setup_time:
                workplace.queue.remove(traveller)
                self._start(workplace, traveller, now)
                return True
        return False

    def _occupy(self, workplace: Workplace, now: int) -> None:
        if traveller := self._next_part(workplace, now):
            workplace.queue.remove(traveller)
            self._start(workplace, traveller, now)
        elif workplace.coming and not workplace.prepared_for and not workplace.queue.size:
            self._prepare(workplace, now)

    def _next_part(self, workplace: Workplace, now: int) -> Traveller | None:
        """The most urgent part whose tools are at hand, or else the most urgent, to wait for its tools."""
        tooling = self.tooling
        front = workplace.front(
            LOOK_AHEAD if tooling.is_scarce else 1, pallet_is_free=self.unbooked_pallets > 0
        )
        if not tooling.is_scarce:
            return front[0][-1] if front else None
        for *_, traveller in front:
            if tooling.are_at_hand(workplace, traveller.option, now):
                return traveller
        for *_, traveller in front:
            # While a copy sits in a closed machine, this one stays free for parts that may yet arrive.
            if traveller.patience is None:
                traveller.patience = tooling.holders_open_at(workplace, traveller.option, now)
                self._look_again(workplace, traveller.patience - now)
            if traveller.patience <= now:
                return traveller
        return None

    def _prepare(self, workplace: Workplace, now: int) -> None:
        """Get ready for the part that will arrive first. A set-up binds the machine to it; tools do not."""
        rank = self._policy.ranking.rank
        first = min(traveller.expected for traveller in workplace.coming)
        together = [traveller for traveller in workplace.coming if traveller.expected == first]
        traveller = min(together, key=rank) if len(together) > 1 else together[0]
        if self.tooling.is_scarce and not self.tooling.are_at_hand(workplace, traveller.option, now):
            return
        if workplace.spec.has_setups and workplace.spec.setup_time(workplace.family, traveller.family):
            workplace.coming.remove(traveller)
            traveller.delivery = Event(self.env)
            self._start(workplace, traveller, now)
        else:
            workplace.prepared_for = traveller
            self.tooling.equip(workplace, traveller.option, now)
            del self._to_look_at[workplace]

    def _start(self, workplace: Workplace, traveller: Traveller, now: int) -> None:
        """Order the set-up, the tool changes and the operation."""
        option, family = traveller.option, traveller.family
        self._book_pallet(traveller)
        workplace.unbind(traveller)
        if workplace.spec.has_setups and (setup := workplace.spec.setup_time(workplace.family, family)):
            workplace.order((SETUP, option, None), setup, now)
        workplace.family, workplace.in_work = family, 1
        if option.tools:
            self.tooling.equip(workplace, option, now)
            workplace.magazine.wear(option)
            for tool in option.tools:
                workplace.last_use[tool] = now
        delivery = traveller.delivery
        workplace.order((PROCESS, traveller, delivery), option.time, traveller.expected if delivery else now)
        del self._to_look_at[workplace]

    def _book_pallet(self, traveller: Traveller) -> None:
        if traveller.needs_pallet:
            self.unbooked_pallets -= 1
            traveller.needs_pallet = False
            traveller.workplace.backlog[NEEDS_PALLET] -= traveller.load
            traveller.workplace.backlog[HAS_PALLET] += traveller.load


def _trip_times(floor: Floor) -> list[list[int]]:
    """The nominal time of a loaded trip, by place and place."""
    transport, places = floor.shop.transport, range(floor.station + 1)
    if transport is None:
        return [[0] * len(places)] * len(places)
    return [
        [0 if origin == goal else transport.handling + transport.travel[origin][goal] for goal in places]
        for origin in places
    ]
