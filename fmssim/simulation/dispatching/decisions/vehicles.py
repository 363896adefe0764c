"""Decides on trips: the nearest free vehicle serves the most urgent part that has somewhere to go."""

from collections import deque
from math import inf

from simpy import Event, Timeout

from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.shop import PALLETS, PoolKey
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching.decisions.policies import Policy
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.queues import Queue
from fmssim.simulation.dispatching.state.reservations import Pools
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import UNFINISHED, Process, Vehicle

RANK_LIMIT = 10  # up to this length, a queue whose priorities change is ranked anew for every choice
IN_HAND_WEIGHT = 0.25  # of the work that a machine has in hand, against the time of an empty trip
_CANDIDATES = 8  # at each place, where empty trips count

Transfer = tuple[QueuedPart, int]  # with its destination
# Parts share a lane if they wait for the same: a buffer place at one machine (or none, as at the station) and
# the same other units. Where empty trips count, they also stand at the same place.
VehicleLane = tuple[PoolKey, Pools, int]


class VehicleDispatcher:
    """A buffer place and a pallet are booked when a vehicle is sent, so no vehicle waits with a load."""

    def __init__(self, state: DispatchState, policy: Policy) -> None:
        floor = state.floor
        self._state, self._floor, self._env = state, floor, state.env
        self._workstations, self._station = state.workstations, floor.station
        self._queue: Queue[VehicleLane] = Queue(policy.ranking, RANK_LIMIT)
        self._weighs_trips = policy.weighs_trips
        self._finished: deque[QueuedPart] = deque()
        self._free: dict[int, tuple[int, ...]] = {}  # by vehicle: the travel times from where it stands
        self._calls: dict[int, Event] = {}  # by vehicle: brings its next transfer
        self._leaving = [0] * (self._station + 1)  # by place: the parts that a vehicle has been sent for
        self._occupants: dict[int, list[QueuedPart]] = {  # by machine with a buffer: those that wait to leave
            workstation.index: [] for workstation in self._workstations if workstation.spec.places is not None
        }
        self.has_work = False  # a quick way for the dispatcher to tell that there is none
        for index, vehicle in enumerate(floor.vehicles):
            self._env.process(self._serve(index, vehicle))

    def call(self, part: QueuedPart, now: int) -> None:
        """Ask for a trip to the machine that the part is bound for.

        A part takes no scarce place or pallet to wait for a fixture with: it then books the fixture as well.
        """
        origin, machine = self._floor.place_of[part.index], part.option.machine
        has_buffer = machine in self._occupants
        units = part.needs if has_buffer or PALLETS in part.needs else ()
        place: PoolKey = "place", machine if has_buffer else self._station
        self._queue.add(part, (place, units, origin if self._weighs_trips else NONE), now)
        self.has_work = True
        if origin in self._occupants:
            self._occupants[origin].append(part)

    def take_away(self, part: QueuedPart) -> None:
        """A part has had its last operation, and has rested."""
        self._finished.append(part)
        self.has_work = True

    def send_vehicles(self, now: int) -> bool:
        """Give the free vehicles work. The answer is whether a part will arrive within this instant."""
        arrives_now = False
        while self._free and self.has_work and (transfer := self._next_transfer(now)):
            arrives_now |= self._send(transfer, now) == now
            self.has_work = bool(self._finished or self._queue.size)
        return arrives_now

    def _next_transfer(self, now: int) -> Transfer | None:
        if self._finished:
            return self._finished.popleft(), self._station
        lanes, reservations = self._queue.lanes, self._state.reservations
        unbooked, has = reservations.unbooked, reservations.has
        open_lanes = [lane for lane in lanes if unbooked.get(lane[0], 1) and (not lane[1] or has(lane[1]))]
        if open_lanes:
            self._queue.rank_anew()
            if self._weighs_trips:
                part = self._cheapest(open_lanes, now)
            elif len(open_lanes) > 1:
                part = min([lanes[lane][0] for lane in open_lanes])[-1]
            else:
                part = lanes[open_lanes[0]][0][-1]
            self._withdraw(part)
            if part.lane[0] in unbooked:
                unbooked[part.lane[0]] -= 1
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

    def _cheapest(self, open_lanes: list[VehicleLane], now: int) -> QueuedPart:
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
            workstation = workstations[machine]
            is_blocked = not workstation.in_work and (leavers or workstation.queue.size)
            if is_blocked and self._is_choked(workstation):
                # What is left in its queue has stayed for another operation, and lacks a fixture.
                blocked = leavers + [entry[-1] for entry in workstation.front(workstation.queue.size)]
                soon = now + self._state.shop.trip_times[machine][self._station]
                if not any(self._has_room_by(part.option.machine, soon) for part in blocked):
                    return max(blocked, key=lambda part: workstations[part.option.machine].free_at)
        return None

    def _is_choked(self, workstation: Workstation) -> bool:
        machine, reservations = workstation.index, self._state.reservations
        if workstation.coming or self._leaving[machine] or workstation.has_work(reservations):
            return False
        return any(goal == machine and reservations.has(units) for (_, goal), units, _ in self._queue.lanes)

    def _has_room_by(self, machine: int, time: int) -> bool:
        workstation = self._workstations[machine]
        return bool(self._leaving[machine] or (workstation.in_work and workstation.free_at <= time))

    def _send(self, transfer: Transfer, now: int) -> int:
        """Send the nearest free vehicle. The answer is when the part should arrive."""
        part, destination = transfer
        origin = self._floor.place_of[part.index]
        approach, vehicle = min([(times[origin], index) for index, times in self._free.items()])
        del self._free[vehicle]
        self._leaving[origin] += 1
        self._calls[vehicle].succeed(transfer)
        part.expected = now + approach + self._state.shop.trip_times[origin][destination]
        return part.expected

    def _serve(self, index: int, vehicle: Vehicle) -> Process:
        """A vehicle waits for a transfer, drives to the part, and carries it."""
        floor = self._floor
        if vehicle.first_wait:
            yield Timeout(self._env, vehicle.first_wait)
        while True:
            self._free[index] = vehicle.travel[vehicle.place]
            self._calls[index] = Event(self._env)
            part, destination = yield self._calls[index]
            origin, operation = floor.place_of[part.index], floor.next_operation[part.index]
            leg, node = floor.leg(operation, destination), floor.shop.node_at(part.index, operation)
            if vehicle.place != origin:
                yield from vehicle.drive_to(origin, leg)
            self._leaving[origin] -= 1
            yield from vehicle.carry(part.index, node, destination, leg)
            if destination != self._station:
                self._state.arrive(part)
            elif floor.completions[part.index] == UNFINISHED:
                self._state.ready.append(part)
