"""Decides on trips: the nearest free vehicle serves the most urgent part that has somewhere to go."""

from collections import deque
from math import inf

from simpy import Event, Timeout

from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.shop import PALLETS
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching.decisions.policies import Policy
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.queues import Queue
from fmssim.simulation.dispatching.state.reservations import Needs
from fmssim.simulation.floor.floor import Process, Vehicle
from fmssim.simulation.floor.magazine import UNLIMITED

RANK_LIMIT = 10  # up to this length, a queue whose priorities change is ranked anew for every choice
IN_HAND_WEIGHT = 0.25  # of the work that a machine has in hand, against the time of an empty trip
_CANDIDATES = 8  # at each place, where empty trips count

Task = tuple[QueuedPart, int]  # with its destination
# Parts share a lane if they wait for the same: a place at one machine (or none, which is the station's) and
# the same units. Where empty trips count, they also stand at the same place.
Lane = tuple[int, Needs, int]


class VehicleDispatcher:
    """A buffer place and a pallet are booked when a vehicle is sent, so no vehicle waits with a load."""

    def __init__(self, state: DispatchState, policy: Policy) -> None:
        floor = state.floor
        self._state, self._floor, self._env = state, floor, state.env
        self._workstations, self._station = state.workstations, floor.station
        self._queue: Queue[Lane] = Queue(policy.ranking, RANK_LIMIT)
        self._weighs_trips = policy.weighs_trips
        self._finished: deque[QueuedPart] = deque()
        self._free: dict[int, tuple[int, ...]] = {}  # by vehicle: the travel times from where it stands
        self._calls: dict[int, Event] = {}  # by vehicle: brings its next task
        places = range(self._station + 1)
        self._unbooked_places = [floor.free_units.get(("place", place), UNLIMITED) for place in places]
        self._leaving = [0] * len(places)  # by place: the parts that a vehicle has been sent for
        self._occupants: dict[int, list[QueuedPart]] = {  # by machine with a buffer: those that wait to leave
            workstation.index: [] for workstation in self._workstations if workstation.spec.places is not None
        }
        for machine in self._occupants:
            for wait in floor.waits_for_units(("place", machine)):
                floor.later(wait, self._free_place, machine)
        self.has_work = False  # a quick way for the dispatcher to tell that there is none
        for index, vehicle in enumerate(floor.vehicles):
            self._env.process(self._serve(index, vehicle))

    def call(self, part: QueuedPart, now: int) -> None:
        """Ask for a trip to the machine that the part is bound for.

        A part takes no scarce place or pallet to wait for a fixture with: it then books the fixture as well.
        """
        origin, machine, needs = (
            self._floor.place_of[part.index],
            part.option.machine,
            part.needs,
        )
        gate = machine if machine in self._occupants else self._station
        booked = needs if gate == machine or PALLETS in needs else ()
        self._queue.add(part, (gate, booked, origin if self._weighs_trips else NONE), now)
        self.has_work = True
        if origin in self._occupants:
            self._occupants[origin].append(part)

    def take_away(self, part: QueuedPart) -> None:
        """A part has had its last operation, and has rested."""
        if self._floor.returns_parts:
            self._finished.append(part)
            self.has_work = True
        else:
            self._free_place(part.option.machine)
            self._state.give_back(PALLETS)

    def _free_place(self, machine: int) -> None:
        self._unbooked_places[machine] += 1

    def send_vehicles(self, now: int) -> bool:
        """Give the free vehicles work. The answer is whether a part will arrive within this instant."""
        arrives_now = False
        while self._free and self.has_work and (task := self._next_task(now)):
            arrives_now |= self._send(task, now) == now
            self.has_work = bool(self._finished or self._queue.size)
        return arrives_now

    def _next_task(self, now: int) -> Task | None:
        if self._finished:
            return self._finished.popleft(), self._station
        lanes = self._queue.lanes
        places, reservations = self._unbooked_places, self._state.reservations
        if open_lanes := [
            lane for lane in lanes if places[lane[0]] > 0 and (not lane[1] or reservations.has(lane[1]))
        ]:
            self._queue.rank_anew()
            if self._weighs_trips:
                part = self._cheapest(open_lanes, now)
            elif len(open_lanes) > 1:
                part = min([lanes[lane][0] for lane in open_lanes])[-1]
            else:
                part = lanes[open_lanes[0]][0][-1]
            self._withdraw(part)
            if part.lane[1]:
                self._state.book(part)
            self._state.expect(part)
            return part, part.option.machine
        if in_the_way := self._part_to_park(now):
            self._withdraw(in_the_way)
            self._workstations[in_the_way.option.machine].unbind(in_the_way)
            self._state.staffing.count_on(in_the_way.option, -1)
            return in_the_way, self._station
        return None

    def _cheapest(self, open_lanes: list[Lane], now: int) -> QueuedPart:
        """By its priority, the empty trip to it, and the work that its machine has in hand."""
        lanes, vehicles = self._queue.lanes, list(self._free.values())
        approaches = list(map(min, *vehicles)) if len(vehicles) > 1 else vehicles[0]
        in_hand: dict[int, float] = {}  # by machine
        best, least = lanes[open_lanes[0]][0][-1], inf
        for lane in open_lanes:
            entries, approach = lanes[lane], approaches[lane[2]]
            if entries[0][0] * TICKS_PER_UNIT + approach >= least:
                continue
            for priority, _, _, part in entries[:_CANDIDATES]:
                if (cost := priority * TICKS_PER_UNIT + approach) >= least:
                    break
                if (machine := part.option.machine) not in in_hand:
                    in_hand[machine] = IN_HAND_WEIGHT * self._workstations[machine].work_in_hand(now)
                cost += in_hand[machine]
                if cost < least:
                    best, least = part, cost
        return best

    def _withdraw(self, part: QueuedPart) -> None:
        origin = self._floor.place_of[part.index]
        if origin == part.option.machine:
            self._workstations[origin].queue.remove(part)
            return
        self._queue.remove(part)
        if origin in self._occupants:
            self._occupants[origin].remove(part)

    def _part_to_park(self, now: int) -> QueuedPart | None:
        """A processed part that cannot go on, at a machine that stands idle for want of its place."""
        workstations = self._workstations
        for machine, leavers in self._occupants.items():
            queue = workstations[machine].queue
            if (leavers or queue.size) and self._is_choked(machine):
                # What is left in its queue has stayed for another operation, and lacks a fixture.
                blocked = leavers + [entry[-1] for entry in workstations[machine].front(queue.size)]
                soon = now + self._state.trip_times[machine][self._station]
                if not any(self._has_room_by(part.option.machine, soon) for part in blocked):
                    return max(blocked, key=lambda part: workstations[part.option.machine].free_at)
        return None

    def _is_choked(self, machine: int) -> bool:
        workstation, reservations = self._workstations[machine], self._state.reservations
        if (
            workstation.in_work
            or workstation.coming
            or self._leaving[machine]
            or workstation.has_work(reservations)
        ):
            return False
        return any(gate == machine and reservations.has(needs) for gate, needs, _ in self._queue.lanes)

    def _has_room_by(self, machine: int, time: int) -> bool:
        workstation = self._workstations[machine]
        return bool(self._leaving[machine] or (workstation.in_work and workstation.free_at <= time))

    def _send(self, task: Task, now: int) -> int:
        """Send the nearest free vehicle. The answer is when the part should arrive."""
        part, destination = task
        origin = self._floor.place_of[part.index]
        approach, vehicle = min([(times[origin], index) for index, times in self._free.items()])
        del self._free[vehicle]
        self._unbooked_places[destination] -= 1
        self._leaving[origin] += 1
        self._calls[vehicle].succeed(task)
        part.expected = now + approach + self._state.trip_times[origin][destination]
        return part.expected

    def _serve(self, index: int, vehicle: Vehicle) -> Process:
        """A vehicle waits for an task, drives to the part, and carries it."""
        floor = self._floor
        if vehicle.first_wait:
            yield Timeout(self._env, vehicle.first_wait)
        while True:
            self._free[index] = vehicle.travel[vehicle.place]
            self._calls[index] = Event(self._env)
            part, destination = yield self._calls[index]
            origin, leg = floor.place_of[part.index], floor.leg(floor.next_operation[part.index], destination)
            if vehicle.place != origin:
                yield from vehicle.drive_to(origin, leg)
            self._unbooked_places[origin] += 1
            self._leaving[origin] -= 1
            yield from vehicle.carry(part.index, destination, leg)
            if destination == self._station:
                self._state.reach_station(part)
            else:
                self._state.arrive(part)
