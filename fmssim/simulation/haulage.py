"""Decides on trips: the nearest free vehicle serves the most urgent part that has somewhere to go."""

from collections import deque
from typing import TYPE_CHECKING, NamedTuple

from simpy import Event

from fmssim.simulation.disturbances import leg_after, leg_to
from fmssim.simulation.floor import Story, Vehicle
from fmssim.simulation.queues import Queue
from fmssim.simulation.traveller import Traveller

if TYPE_CHECKING:
    from fmssim.simulation.dispatcher import Dispatcher


class Errand(NamedTuple):
    traveller: Traveller
    destination: int


class Haulage:
    """A buffer place and a pallet are booked when a vehicle is sent, so no vehicle waits with a load."""

    def __init__(self, dispatcher: "Dispatcher", queue: Queue) -> None:
        self._dispatcher, self._floor, self._env = dispatcher, dispatcher.floor, dispatcher.env
        self._centres, self._station = dispatcher.centres, dispatcher.floor.station
        self._queue = queue
        self._finished: deque[Traveller] = deque()
        self._free: dict[int, Event] = {}  # by vehicle: what wakes it
        self._errands: dict[int, Errand] = {}  # by vehicle
        self._unbooked_places = list(self._floor.free_places)
        self._leaving = [0] * (self._station + 1)  # by place: the parts that a vehicle has been sent for
        self._calling: dict[int, list[Traveller]] = {  # by machine with a buffer: those that wait for one
            centre.index: [] for centre in self._centres if centre.spec.places is not None
        }
        for index, vehicle in enumerate(self._floor.vehicles):
            self._env.process(self._serve(index, vehicle))

    def call(self, traveller: Traveller, now: int) -> None:
        """Ask for a trip to the machine that the part is bound for."""
        origin, machine = self._floor.place_of[traveller.index], traveller.centre.index
        gate = machine if machine in self._calling else self._station
        self._queue.add(traveller, _lane(gate, traveller.needs_pallet), now)
        if origin in self._calling:
            self._calling[origin].append(traveller)

    def take_away(self, traveller: Traveller) -> None:
        """A part has had its last operation."""
        if self._floor.returns_parts:
            self._finished.append(traveller)
        else:
            self._unbooked_places[traveller.centre.index] += 1

    def send_vehicles(self, now: int) -> bool:
        """Give the free vehicles work. The answer is whether a part will arrive within this instant."""
        arrives_now = False
        while self._free and (errand := self._next_errand(now)):
            arrives_now |= self._send(errand, now) == now
        return arrives_now

    def _next_errand(self, now: int) -> Errand | None:
        if self._finished:
            return Errand(self._finished.popleft(), self._station)
        if open_lanes := [lane for key, lane in self._queue.lanes.items() if self._is_open(key)]:
            self._queue.rank_anew()
            traveller = min([lane[0] for lane in open_lanes])[-1]
            self._withdraw(traveller)
            self._dispatcher.expect(traveller)
            return Errand(traveller, traveller.centre.index)
        if self._queue.size and (in_the_way := self._part_to_park(now)):
            self._withdraw(in_the_way)
            in_the_way.centre.unbind(in_the_way)
            return Errand(in_the_way, self._station)
        return None

    def _is_open(self, lane: int) -> bool:
        gate, needs_pallet = divmod(lane, 2)
        return self._unbooked_places[gate] > 0 and (not needs_pallet or self._dispatcher.unbooked_pallets > 0)

    def _withdraw(self, traveller: Traveller) -> None:
        self._queue.remove(traveller)
        origin = self._floor.place_of[traveller.index]
        if origin in self._calling:
            self._calling[origin].remove(traveller)

    def _part_to_park(self, now: int) -> Traveller | None:
        """A processed part that cannot go on, at a machine that stands idle for want of its place."""
        for machine, blocked in self._calling.items():
            if blocked and self._is_choked(machine):
                soon = now + self._dispatcher.trip_times[machine][self._station]
                if not any(self._has_room_by(traveller.centre.index, soon) for traveller in blocked):
                    return max(blocked, key=lambda traveller: traveller.centre.free_at)
        return None

    def _is_choked(self, machine: int) -> bool:
        centre, lanes = self._centres[machine], self._queue.lanes
        if centre.in_work or centre.queue.size or centre.coming or self._leaving[machine]:
            return False
        return _lane(machine, False) in lanes or (
            _lane(machine, True) in lanes and self._dispatcher.unbooked_pallets > 0
        )

    def _has_room_by(self, machine: int, time: int) -> bool:
        centre = self._centres[machine]
        return bool(self._leaving[machine] or (centre.in_work and centre.free_at <= time))

    def _send(self, errand: Errand, now: int) -> int:
        """Send the nearest free vehicle. The answer is when the part should arrive."""
        traveller, destination = errand
        origin, vehicles = self._floor.place_of[traveller.index], self._floor.vehicles
        travel = vehicles[0].travel
        approach, vehicle = min([(travel[vehicles[index].place][origin], index) for index in self._free])
        self._unbooked_places[destination] -= 1
        self._leaving[origin] += 1
        self._errands[vehicle] = errand
        self._free.pop(vehicle).succeed()
        traveller.expected = now + approach + self._dispatcher.trip_times[origin][destination]
        return traveller.expected

    def _serve(self, index: int, vehicle: Vehicle) -> Story:
        """A vehicle waits for an errand, drives to the part, and carries it."""
        floor = self._floor
        while True:
            self._free[index] = Event(self._env)
            yield self._free[index]
            traveller, destination = self._errands[index]
            part = traveller.index
            origin, operation = floor.place_of[part], floor.next_operation[part]
            leg = leg_after(operation - 1) if destination == self._station else leg_to(operation)
            if vehicle.place != origin:
                yield from vehicle.drive_to(origin, leg)
            self._unbooked_places[origin] += 1
            self._leaving[origin] -= 1
            yield from vehicle.carry(part, destination, leg)
            self._dispatcher.delivered(traveller, destination)


def _lane(gate: int, needs_pallet: bool) -> int:
    """Parts share a lane if they wait for the same: a place at one machine or none, and a pallet or none."""
    return 2 * gate + needs_pallet
