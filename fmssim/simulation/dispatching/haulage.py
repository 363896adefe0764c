"""Decides on trips: the nearest free vehicle serves the most urgent part that has somewhere to go."""

from collections import deque
from math import inf

from simpy import Event, Timeout

from fmssim.model.disturbances import leg_after, leg_to
from fmssim.model.plan import NONE
from fmssim.model.shop import PALLETS
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching.board import Board
from fmssim.simulation.dispatching.policies import Policy
from fmssim.simulation.dispatching.queues import Queue
from fmssim.simulation.dispatching.stock import Needs
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.floor.floor import Story, Vehicle
from fmssim.simulation.floor.magazine import UNLIMITED

RANK_LIMIT = 10  # up to this length, a queue whose priorities change is ranked anew for every choice
IN_HAND_WEIGHT = 0.25  # of the work that a machine has in hand, against the time of an empty trip
_CANDIDATES = 8  # at each place, where empty trips count

Errand = tuple[Traveller, int]  # with its destination
# Parts share a lane if they wait for the same: a place at one machine (or none, which is the station's) and
# the same units. Where empty trips count, they also stand at the same place.
Lane = tuple[int, Needs, int]


class Haulage:
    """A buffer place and a pallet are booked when a vehicle is sent, so no vehicle waits with a load."""

    def __init__(self, board: Board, policy: Policy) -> None:
        floor = board.floor
        self._board, self._floor, self._env = board, floor, board.env
        self._workplaces, self._station = board.workplaces, floor.station
        self._queue: Queue[Lane] = Queue(policy.ranking, RANK_LIMIT)
        self._weighs_trips = policy.weighs_trips
        self._finished: deque[Traveller] = deque()
        self._free: dict[int, tuple[int, ...]] = {}  # by vehicle: the travel times from where it stands
        self._calls: dict[int, Event] = {}  # by vehicle: brings its next errand
        places = range(self._station + 1)
        self._unbooked_places = [floor.free_units.get(("place", place), UNLIMITED) for place in places]
        self._leaving = [0] * len(places)  # by place: the parts that a vehicle has been sent for
        self._occupants: dict[int, list[Traveller]] = {  # by machine with a buffer: those that wait to leave
            workplace.index: [] for workplace in self._workplaces if workplace.spec.places is not None
        }
        for machine in self._occupants:
            for wait in floor.waits_for_units(("place", machine)):
                floor.later(wait, self._free_place, machine)
        self.has_work = False  # a quick way for the dispatcher to tell that there is none
        for index, vehicle in enumerate(floor.vehicles):
            self._env.process(self._serve(index, vehicle))

    def call(self, traveller: Traveller, now: int) -> None:
        """Ask for a trip to the machine that the part is bound for.

        A part takes no scarce place or pallet to wait for a fixture with: it then books the fixture as well.
        """
        origin, machine, needs = (
            self._floor.place_of[traveller.index],
            traveller.option.machine,
            traveller.needs,
        )
        gate = machine if machine in self._occupants else self._station
        booked = needs if gate == machine or PALLETS in needs else ()
        self._queue.add(traveller, (gate, booked, origin if self._weighs_trips else NONE), now)
        self.has_work = True
        if origin in self._occupants:
            self._occupants[origin].append(traveller)

    def take_away(self, traveller: Traveller) -> None:
        """A part has had its last operation, and has rested."""
        if self._floor.returns_parts:
            self._finished.append(traveller)
            self.has_work = True
        else:
            self._free_place(traveller.option.machine)
            self._board.complete(traveller)

    def _free_place(self, machine: int) -> None:
        self._unbooked_places[machine] += 1

    def send_vehicles(self, now: int) -> bool:
        """Give the free vehicles work. The answer is whether a part will arrive within this instant."""
        arrives_now = False
        while self._free and self.has_work and (errand := self._next_errand(now)):
            arrives_now |= self._send(errand, now) == now
            self.has_work = bool(self._finished or self._queue.size)
        return arrives_now

    def _next_errand(self, now: int) -> Errand | None:
        if self._finished:
            return self._finished.popleft(), self._station
        lanes = self._queue.lanes
        places, stock = self._unbooked_places, self._board.stock
        if open_lanes := [
            lane for lane in lanes if places[lane[0]] > 0 and (not lane[1] or stock.has(lane[1]))
        ]:
            self._queue.rank_anew()
            if self._weighs_trips:
                traveller = self._cheapest(open_lanes, now)
            elif len(open_lanes) > 1:
                traveller = min([lanes[lane][0] for lane in open_lanes])[-1]
            else:
                traveller = lanes[open_lanes[0]][0][-1]
            self._withdraw(traveller)
            if traveller.lane[1]:
                self._board.book(traveller)
            self._board.expect(traveller)
            return traveller, traveller.option.machine
        if in_the_way := self._part_to_park(now):
            self._withdraw(in_the_way)
            self._workplaces[in_the_way.option.machine].unbind(in_the_way)
            self._board.staffing.count_on(in_the_way.option, -1)
            return in_the_way, self._station
        return None

    def _cheapest(self, open_lanes: list[Lane], now: int) -> Traveller:
        """By its priority, the empty trip to it, and the work that its machine has in hand."""
        lanes, vehicles = self._queue.lanes, list(self._free.values())
        approaches = list(map(min, *vehicles)) if len(vehicles) > 1 else vehicles[0]
        in_hand: dict[int, float] = {}  # by machine
        best, least = lanes[open_lanes[0]][0][-1], inf
        for lane in open_lanes:
            entries, approach = lanes[lane], approaches[lane[2]]
            if entries[0][0] * TICKS_PER_UNIT + approach >= least:
                continue
            for priority, _, _, traveller in entries[:_CANDIDATES]:
                if (cost := priority * TICKS_PER_UNIT + approach) >= least:
                    break
                if (machine := traveller.option.machine) not in in_hand:
                    in_hand[machine] = IN_HAND_WEIGHT * self._workplaces[machine].work_in_hand(now)
                cost += in_hand[machine]
                if cost < least:
                    best, least = traveller, cost
        return best

    def _withdraw(self, traveller: Traveller) -> None:
        origin = self._floor.place_of[traveller.index]
        if origin == traveller.option.machine:
            self._workplaces[origin].queue.remove(traveller)
            return
        self._queue.remove(traveller)
        if origin in self._occupants:
            self._occupants[origin].remove(traveller)

    def _part_to_park(self, now: int) -> Traveller | None:
        """A processed part that cannot go on, at a machine that stands idle for want of its place."""
        workplaces = self._workplaces
        for machine, leavers in self._occupants.items():
            queue = workplaces[machine].queue
            if (leavers or queue.size) and self._is_choked(machine):
                # What is left in its queue has stayed for another operation, and lacks a fixture.
                blocked = leavers + [entry[-1] for entry in workplaces[machine].front(queue.size)]
                soon = now + self._board.trip_times[machine][self._station]
                if not any(self._has_room_by(traveller.option.machine, soon) for traveller in blocked):
                    return max(blocked, key=lambda traveller: workplaces[traveller.option.machine].free_at)
        return None

    def _is_choked(self, machine: int) -> bool:
        workplace, stock = self._workplaces[machine], self._board.stock
        if workplace.in_work or workplace.coming or self._leaving[machine] or workplace.has_work(stock):
            return False
        return any(gate == machine and stock.has(needs) for gate, needs, _ in self._queue.lanes)

    def _has_room_by(self, machine: int, time: int) -> bool:
        workplace = self._workplaces[machine]
        return bool(self._leaving[machine] or (workplace.in_work and workplace.free_at <= time))

    def _send(self, errand: Errand, now: int) -> int:
        """Send the nearest free vehicle. The answer is when the part should arrive."""
        traveller, destination = errand
        origin = self._floor.place_of[traveller.index]
        approach, vehicle = min([(times[origin], index) for index, times in self._free.items()])
        del self._free[vehicle]
        self._unbooked_places[destination] -= 1
        self._leaving[origin] += 1
        self._calls[vehicle].succeed(errand)
        traveller.expected = now + approach + self._board.trip_times[origin][destination]
        return traveller.expected

    def _serve(self, index: int, vehicle: Vehicle) -> Story:
        """A vehicle waits for an errand, drives to the part, and carries it."""
        floor = self._floor
        if vehicle.first_wait:
            yield Timeout(self._env, vehicle.first_wait)
        while True:
            self._free[index] = vehicle.travel[vehicle.place]
            self._calls[index] = Event(self._env)
            traveller, destination = yield self._calls[index]
            part = traveller.index
            origin, operation = floor.place_of[part], floor.next_operation[part]
            leg = leg_after(operation - 1) if destination == self._station else leg_to(operation)
            if vehicle.place != origin:
                yield from vehicle.drive_to(origin, leg)
            self._unbooked_places[origin] += 1
            self._leaving[origin] -= 1
            yield from vehicle.carry(part, destination, leg)
            if destination == self._station:
                self._board.reach_station(traveller)
            else:
                self._board.arrive(traveller)
