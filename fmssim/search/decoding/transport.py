"""Trips, buffer places and pallets in the decoder."""

from fmssim.model.plan import NONE, TRIP
from fmssim.search.decoding.state import DRIVING, State, record
from fmssim.search.kernels.jit import NEVER, inlined
from fmssim.search.problem import Fleet


@inlined
def bring(fleet: Fleet, state: State, part: int, destination: int, vehicle: int) -> None:
    """Bring a part to a place. If the buffer there is full, its longest waiting part is parked first."""
    while state.at[part] != destination:
        place = _soonest_place(fleet, state, destination)
        blocker = NONE if place == NONE else state.occupant[place]
        parking = blocker != NONE
        _carry(
            fleet,
            state,
            blocker if parking else part,
            len(state.free) if parking else destination,
            NONE if parking else place,
            vehicle,
        )


@inlined
def _soonest_place(fleet: Fleet, state: State, machine: int) -> int:
    """An empty buffer place if there is one, else the one whose part is finished first."""
    best, best_time = NONE, 2 * NEVER
    for place in range(fleet.first_place[machine], fleet.first_place[machine + 1]):
        occupant = state.occupant[place]
        time = state.place_free[place] if occupant == NONE else NEVER + state.ready[occupant]
        if time < best_time:
            best, best_time = place, time
    return best


@inlined
def _carry(fleet: Fleet, state: State, part: int, destination: int, place: int, vehicle: int) -> None:
    origin, ready = state.at[part], state.ready[part]
    duration = fleet.handling + fleet.travel[origin, destination]
    unit = NONE
    if place != NONE:
        ready = max(ready, state.place_free[place])
        state.occupant[place] = part
        unit = place - fleet.first_place[destination]
    if vehicle == NONE:
        needed = state.free[destination] - duration if destination < len(state.free) else 0
        vehicle = _best_vehicle(fleet, state, origin, ready, max(ready, needed))
    empty = fleet.travel[state.vehicle_at[vehicle], origin]
    start = max(ready, state.vehicle_free[vehicle] + empty)
    leave_buffer(fleet, state, part, start)
    state.vehicle_free[vehicle] = state.ready[part] = start + duration
    state.vehicle_at[vehicle] = state.at[part] = destination
    state.totals[DRIVING] += empty + duration
    record(state, TRIP, vehicle, part, destination, unit)


@inlined
def _best_vehicle(fleet: Fleet, state: State, origin: int, ready: int, needed: int) -> int:
    """The vehicle that delays the part least, and wastes least of its own time on driving and waiting."""
    best, best_cost = 0, 2 * NEVER
    for vehicle in range(fleet.vehicles):
        free = state.vehicle_free[vehicle]
        empty = fleet.travel[state.vehicle_at[vehicle], origin]
        cost = max(free + empty, needed) + empty + (max(ready - free - empty, 0) >> 3)
        best = vehicle if cost < best_cost else best
        best_cost = min(cost, best_cost)
    return best


@inlined
def leave_buffer(fleet: Fleet, state: State, part: int, time: int) -> None:
    machine = state.at[part]
    for place in range(fleet.first_place[machine], fleet.first_place[machine + 1]):
        if state.occupant[place] == part:
            state.occupant[place] = NONE
            state.place_free[place] = time


@inlined
def take_pallet(state: State, part: int) -> None:
    """The tour's order guarantees that a pallet is not in use."""
    best = 0
    for pallet in range(len(state.pallet_free)):
        if state.pallet_free[pallet] < state.pallet_free[best]:
            best = pallet
    state.ready[part] = max(state.ready[part], state.pallet_free[best])
    state.pallet_free[best] = NEVER
    state.pallet[part] = best
