"""Trips and buffer places in the decoder."""

from fmssim.model.schedule.plan import AT_START, NONE, TRIP
from fmssim.search.decoding.pools import delay_part, give, held_by, take
from fmssim.search.decoding.state import DRIVING, POSITION, STEPS, DecoderState, record, record_taking
from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.problem import Fleet


@routine
def bring(fleet: Fleet, state: DecoderState, part: int, destination: int, vehicle: int) -> None:
    """Bring a part to a place. If the buffer there is full, its longest waiting part is parked first."""
    while state.at[part] != destination:
        place = _soonest_place(fleet, state, destination)
        blocker = NONE if place == NONE else state.holder[place]
        parking = blocker != NONE
        _carry(
            fleet,
            state,
            blocker if parking else part,
            len(fleet.travel) - 1 if parking else destination,
            NONE if parking else place,
            vehicle,
        )


@inlined
def _soonest_place(fleet: Fleet, state: DecoderState, machine: int) -> int:
    """An empty buffer place if there is one, else the one whose part is finished first."""
    best, best_time = NONE, 2 * NEVER
    for place in range(fleet.first_place[machine], fleet.first_place[machine + 1]):
        occupant = state.holder[place]
        time = state.unit_free[place] if occupant == NONE else NEVER + state.ready[occupant]
        if time < best_time:
            best, best_time = place, time
    return best


@inlined
def _carry(fleet: Fleet, state: DecoderState, part: int, destination: int, place: int, vehicle: int) -> None:
    origin = state.at[part]
    duration = fleet.handling + fleet.travel[origin, destination]
    step = state.last_trip[part] = state.totals[STEPS]
    if place != NONE:
        take(state, place, part)
        record_taking(state, place, step)
    if vehicle == NONE:
        needed = state.free[destination] - duration if destination < len(fleet.travel) - 1 else 0
        vehicle = _best_vehicle(fleet, state, origin, state.ready[part], max(state.ready[part], needed))
    empty = fleet.travel[state.vehicle_at[vehicle], origin]
    delay_part(state, part, state.vehicle_free[vehicle] + empty, state.vehicle_predecessor[vehicle])
    record(state, TRIP, vehicle, part, destination, NONE)
    leave_buffer(fleet, state, origin, part, state.ready[part], AT_START)
    state.vehicle_free[vehicle] = state.ready[part] = state.ready[part] + duration
    state.vehicle_at[vehicle] = state.at[part] = destination
    is_parked = destination == len(fleet.travel) - 1
    state.vehicle_predecessor[vehicle] = state.part_predecessor[part] if is_parked else state.totals[POSITION]
    state.totals[DRIVING] += empty + duration


@inlined
def _best_vehicle(fleet: Fleet, state: DecoderState, origin: int, ready: int, needed: int) -> int:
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
def leave_buffer(fleet: Fleet, state: DecoderState, machine: int, part: int, time: int, moment: int) -> None:
    place = held_by(state, fleet.first_place[machine], fleet.first_place[machine + 1], part)
    if place != NONE:
        give(state, place, time, state.totals[STEPS] - 1, moment, state.part_predecessor[part])
