"""Rule 6 for a vehicle: one trip at a time, each from where the last one ended, in its given time."""

from collections.abc import Iterator
from functools import partial

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation
from fmssim.analysis.checks.work import Schedule, Work, overlaps, split_at
from fmssim.model.ticks import to_ticks, to_time

_Event = tuple[str, str, bool]  # from, to, and whether empty
_State = tuple[str, bool]  # where the vehicle stands, and whether it came there empty


def check_vehicles(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    transport = facts.scenario.transport
    if transport is None:
        return
    handling = to_ticks(transport.load_time) + to_ticks(transport.unload_time)
    for vehicle, trips in schedule.vehicles.items():
        yield from overlaps(6, trips)
        yield from _check_times(facts, trips, handling)
        past, future = split_at(facts.now, trips)
        moves = [trip for trip in future if trip.activity.origin != trip.activity.destination]
        start: _State = (past[-1].activity.destination or "" if past else transport.station, False)
        yield from follow(moves, start, _event, partial(_step, facts), partial(_finish, vehicle))


def _check_times(facts: Facts, trips: list[Work], handling: int) -> Iterator[Violation]:
    for trip in trips:
        travel = facts.travel(trip.activity.origin, trip.activity.destination)
        if travel is None:
            yield Violation(6, f"{trip} has no travel time in the scenario", trip.rows)
            continue
        needed = travel + (handling if trip.activity.kind == "loaded_trip" else 0)
        if trip.ticks != needed:
            yield Violation(
                6, f"{trip} takes {to_time(trip.ticks)}, but must take {to_time(needed)}", trip.rows
            )


def _event(trip: Work) -> _Event:
    activity = trip.activity
    return activity.origin or "", activity.destination or "", activity.kind == "empty_trip"


def _step(facts: Facts, state: _State | None, event: _Event) -> _State | Violation:
    origin, destination, empty = event
    if state is not None:
        place, came_empty = state
        if empty and came_empty:
            return Violation(6, "follows another empty trip, but a vehicle drives straight to its pick-up")
        # An empty trip that takes no time needs no row.
        if origin != place and (empty or came_empty or facts.travel(place, origin) != 0):
            return Violation(6, f"starts at {origin}, but the vehicle stands at {place}")
    return destination, empty


def _finish(vehicle: str, state: _State) -> Violation | None:
    place, came_empty = state
    return Violation(6, f"{vehicle} drives empty to {place}, but picks nothing up") if came_empty else None
