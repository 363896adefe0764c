"""Shop rule 6 for a vehicle: one trip at a time, each from where the last one ended, in its given time."""

from collections.abc import Iterator
from functools import partial

from fmssim.analysis.checks.activities import AuditActivity, AuditSchedule, overlaps, split_at
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation
from fmssim.model.ticks import to_ticks, to_time

_Event = tuple[str, str, bool]  # from, to, and whether empty
_State = tuple[str, bool]  # where the vehicle stands, and whether it came there empty


def check_vehicles(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    transport = lookup.scenario.transport
    if transport is None:
        return
    handling = to_ticks(transport.load_time) + to_ticks(transport.unload_time)
    for vehicle, trips in schedule.vehicles.items():
        yield from overlaps(6, trips)
        yield from _check_times(lookup, trips, handling)
        past, future = split_at(lookup.now, trips)
        moves = [trip for trip in future if trip.record.origin != trip.record.destination]
        start: _State = (past[-1].record.destination or "" if past else transport.station, False)
        yield from follow(moves, start, _event, partial(_transition, lookup), partial(_finish, vehicle))


def _check_times(lookup: ScenarioLookup, trips: list[AuditActivity], handling: int) -> Iterator[Violation]:
    for trip in trips:
        travel = lookup.travel(trip.record.origin, trip.record.destination)
        if travel is None:
            yield Violation(6, f"{trip} has no travel time in the scenario", trip.rows)
            continue
        needed = travel + (handling if trip.record.kind == "loaded_trip" else 0)
        if trip.ticks != needed:
            yield Violation(
                6, f"{trip} takes {to_time(trip.ticks)}, but must take {to_time(needed)}", trip.rows
            )


def _event(trip: AuditActivity) -> _Event:
    record = trip.record
    return record.origin or "", record.destination or "", record.kind == "empty_trip"


def _transition(lookup: ScenarioLookup, state: _State | None, event: _Event) -> _State | Violation:
    origin, destination, empty = event
    if state is not None:
        place, came_empty = state
        if empty and came_empty:
            return Violation(6, "follows another empty trip, but a vehicle drives straight to its pick-up")
        # An empty trip that takes no time needs no row.
        if origin != place and (empty or came_empty or lookup.travel(place, origin) != 0):
            return Violation(6, f"starts at {origin}, but the vehicle stands at {place}")
    return destination, empty


def _finish(vehicle: str, state: _State) -> Violation | None:
    place, came_empty = state
    return Violation(6, f"{vehicle} drives empty to {place}, but picks nothing up") if came_empty else None
