"""Vehicles: the trips form routes out of the station, and an empty drive leads to each pick-up."""

from collections.abc import Iterator
from itertools import pairwise, permutations, product
from typing import NamedTuple

from ortools.sat.python.cp_model import CpSolver, Domain, IntVar, LinearExpr

from benchmarks.cp_sat.jobs import JobModel
from benchmarks.cp_sat.start import KnownTrip
from fmssim.model.schedule.trace import Activity
from fmssim.model.shop.shop import Transport

_DEPOT = 0  # in the routes, trip i is node i + 1

_Arc = tuple[int, int, IntVar]  # two nodes, and whether a vehicle goes from one to the other


class _Stop(NamedTuple):
    """A place on a part's way, which may depend on the choice of a machine."""

    place: IntVar
    possible: list[int]


class _Trip(NamedTuple):
    part: int
    leg: int  # within the part: the position of the operation that it leads to
    origin: _Stop
    destination: _Stop
    needed: IntVar  # not between two operations on one machine
    stands: IntVar  # where the vehicle is before it drives to the pick-up
    leaves: IntVar
    start: IntVar  # of the loaded trip
    end: IntVar
    busy: IntVar  # from `leaves` to `end`


class Fleet:
    def __init__(self, jobs: JobModel, transport: Transport) -> None:
        self._jobs = jobs
        self._transport = transport
        self._station = self._stop([jobs.shop.station])
        self._trips: list[_Trip] = []
        self.entries: list[IntVar] = []
        self.completions: list[IntVar] = []
        for part in range(len(jobs.shop.parts)):
            self._add_journey(part)
        self._arcs = [*self._depot_arcs(), *self._arcs_between_trips()]
        skips = [(node, node, ~trip.needed) for node, trip in enumerate(self._trips, start=1)]
        jobs.cp.add_multiple_circuit([*self._arcs, *skips])
        self._limit_vehicles()

    def _stop(self, places: list[int]) -> _Stop:
        possible = sorted(set(places))
        return _Stop(self._jobs.cp.new_int_var_from_domain(Domain.from_values(possible), ""), possible)

    def _add_journey(self, index: int) -> None:
        jobs, cp, part = self._jobs, self._jobs.cp, self._jobs.shop.parts[index]
        origin, ready = self._station, cp.new_constant(jobs.steps(part.release))
        for leg, operation in enumerate(part.operations):
            options, task = jobs.shop.operations[operation].options, jobs.tasks[operation]
            destination = self._stop([option.machine for option in options])
            for option, chosen in zip(options, task.chosen, strict=True):
                cp.add(destination.place == option.machine).only_enforce_if(chosen)
            trip = self._add_trip(index, leg, origin, destination, ready)
            cp.add(task.start >= trip.end)
            if leg == 0:
                self.entries.append(trip.start)
            origin, ready = destination, jobs.rested(operation)
        if self._transport.return_to_station:
            ready = self._add_trip(index, len(part.operations), origin, self._station, ready).end
        self.completions.append(ready)

    def _add_trip(self, part: int, leg: int, origin: _Stop, destination: _Stop, ready: IntVar) -> _Trip:
        jobs, cp, transport = self._jobs, self._jobs.cp, self._transport
        stands = self._stop(list(range(len(transport.travel))))
        needed = jobs.new_flag()
        leaves, start, end, busy, loaded, empty = (jobs.new_time() for _ in range(6))
        cp.add_allowed_assignments(
            [origin.place, destination.place, needed, loaded],
            [
                (a, b, int(a != b), jobs.steps(transport.handling + transport.travel[a][b]) if a != b else 0)
                for a, b in product(origin.possible, destination.possible)
            ],
        )
        cp.add_allowed_assignments(
            [stands.place, origin.place, empty],
            [
                (a, b, jobs.steps(transport.travel[a][b]))
                for a, b in product(stands.possible, origin.possible)
            ],
        )
        cp.add(stands.place == origin.place).only_enforce_if(~needed)
        cp.add(start >= ready)
        cp.add(start == leaves + empty)
        cp.add(end == start + loaded)
        cp.add(busy == empty + loaded)
        self._trips.append(
            _Trip(part, leg, origin, destination, needed, stands.place, leaves, start, end, busy)
        )
        return self._trips[-1]

    def _depot_arcs(self) -> Iterator[_Arc]:
        jobs = self._jobs
        for node, trip in enumerate(self._trips, start=1):
            first = jobs.new_flag()
            jobs.cp.add(trip.stands == jobs.shop.station).only_enforce_if(first)
            yield from ((_DEPOT, node, first), (node, _DEPOT, jobs.new_flag()))

    def _arcs_between_trips(self) -> Iterator[_Arc]:
        jobs, cp, travel = self._jobs, self._jobs.cp, self._transport.travel
        for (node, trip), (next_node, following) in permutations(enumerate(self._trips, start=1), 2):
            if trip.part == following.part and trip.leg > following.leg:
                continue
            follows = jobs.new_flag()
            drives = {travel[a][b] for a, b in product(trip.destination.possible, following.origin.possible)}
            cp.add(following.stands == trip.destination.place).only_enforce_if(follows)
            if len(drives) == 1:
                cp.add(following.start >= trip.end + jobs.steps(drives.pop())).only_enforce_if(follows)
            else:
                cp.add(following.leaves >= trip.end).only_enforce_if(follows)
            yield node, next_node, follows

    def _limit_vehicles(self) -> None:
        cp, vehicles = self._jobs.cp, len(self._transport.vehicles)
        cp.add(sum(used for node, _, used in self._arcs if node == _DEPOT) <= vehicles)
        # Redundant, but they prune long before the routes are known.
        drives = [cp.new_optional_interval_var(t.leaves, t.busy, t.end, t.needed, "") for t in self._trips]
        cp.add_cumulative(drives, [1] * len(drives), vehicles)
        cp.add(LinearExpr.sum([trip.busy for trip in self._trips]) <= vehicles * self._jobs.makespan)

    def hint(self, tours: list[list[KnownTrip]]) -> None:
        jobs = self._jobs
        nodes = {(trip.part, trip.leg): node for node, trip in enumerate(self._trips, start=1)}
        taken = set()
        for tour in tours:
            route = [nodes[known.part, known.leg] for known in tour]
            taken |= set(pairwise([_DEPOT, *route, _DEPOT]))
            for known, node in zip(tour, route, strict=True):
                jobs.cp.add_hint(self._trips[node - 1].start, jobs.steps(known.start))
        for node, next_node, used in self._arcs:
            jobs.cp.add_hint(used, (node, next_node) in taken)

    def tours(self, solver: CpSolver) -> Iterator[list[Activity]]:
        """Each used vehicle's activities in order."""
        taken = [(node, next_node) for node, next_node, used in self._arcs if solver.boolean_value(used)]
        following = dict(taken)
        firsts = [next_node for node, next_node in taken if node == _DEPOT]
        for vehicle, node in zip(self._transport.vehicles, firsts, strict=False):
            tour: list[Activity] = []
            while node != _DEPOT:
                tour += self._activities(solver, vehicle, self._trips[node - 1])
                node = following[node]
            yield tour

    def _activities(self, solver: CpSolver, vehicle: str, trip: _Trip) -> Iterator[Activity]:
        shop = self._jobs.shop
        stands, origin, destination = (
            shop.place_names[solver.value(place)]
            for place in (trip.stands, trip.origin.place, trip.destination.place)
        )
        leaves, start, end = (solver.value(t) * self._jobs.grid for t in (trip.leaves, trip.start, trip.end))
        if stands != origin:
            yield Activity("empty_trip", vehicle, leaves, start, origin=stands, destination=origin)
        part = shop.parts[trip.part]
        yield Activity(
            "loaded_trip", vehicle, start, end, part.job, part.number, origin=origin, destination=destination
        )
