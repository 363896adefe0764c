"""The orders that strict mode keeps: that of each machine, each vehicle and each part."""

from collections import defaultdict
from itertools import groupby, pairwise

from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS, SETUP, TRIP
from fmssim.model.shop.shop import Machine, Shop
from fmssim.simulation.building.activities import Names
from fmssim.simulation.building.steps import Faults, Step
from fmssim.simulation.floor.magazine import UNLIMITED
from fmssim.simulation.floor.wording import listed, operation_name, part_name

_SEARCH_LIMIT = 200  # partial orders tried for the steps of one instant
_RANKS = {PROCESS: 0, TRIP: 0, SETUP: 1, DETACH: 2, ATTACH: 3}  # the order that is tried first


def link_steps(names: Names, steps: list[Step], faults: Faults, *, reorder_ties: bool) -> list[list[Step]]:
    """Tell each step which it comes after. Gives each part's steps.

    Steps of no time at one instant may have lost their order, as when the rows were sorted.
    """
    shop, operations = names.shop, _operation_steps(names.shop, steps, faults)
    by_resource: defaultdict[tuple[bool, int], list[Step]] = defaultdict(list)
    trips: defaultdict[int, list[Step]] = defaultdict(list)
    for step in steps:
        by_resource[step.kind == TRIP, step.resource].append(step)
        trips[step.subject if step.kind == TRIP else NONE].append(step)
    routes = []
    for part, (spec, state) in enumerate(zip(shop.parts, shop.part_states, strict=True)):
        route = [operations.get(operation) for operation in range(state.operation, spec.operations.stop)]
        whole = [step for step in route if step] if all(route) else []  # else its trips cannot be judged
        has_trips = shop.transport and all(route) and not state.is_complete
        routes.append(
            _Journey(names, part, state.place, trips[part], faults).through(whole) if has_trips else whole
        )
        for before, step in pairwise(routes[-1]):
            step.after_in_route = before
    stages = {step: stage for route in routes for stage, step in enumerate(route)} if reorder_ties else {}
    for (is_vehicle, resource), own in by_resource.items():
        if reorder_ties:
            ties = groupby(own, key=lambda step: step.order()[:2])
            groups = [
                sorted(tied, key=lambda step: (_RANKS[step.kind], stages.get(step, 0))) for _, tied in ties
            ]
            own = (
                [step for tied in groups for step in tied]
                if is_vehicle
                else _workable(shop, shop.machines[resource], groups)
            )
        for before, step in pairwise(own if is_vehicle or not shop.machines[resource].unlimited else ()):
            step.after_on_resource = before
    return routes


def _operation_steps(shop: Shop, steps: list[Step], faults: Faults) -> dict[int, Step]:
    found: dict[int, Step] = {}
    remaining = dict.fromkeys(shop.remaining)
    for step in (step for step in steps if step.kind == PROCESS):
        first, machines = (
            found.setdefault(step.subject, step),
            [one.machine for one in shop.operations[step.subject].options],
        )
        if step.subject not in remaining:
            fault = "had begun when the plan was made; delete the row"
        elif first is not step:
            fault = f"is also in {faults.place(first.row)}; delete one of the two"
        elif step.resource not in machines:
            others = listed([shop.machines[machine].name for machine in dict.fromkeys(machines)], " or ")
            fault = f"cannot run on {shop.machines[step.resource].name}; move it to {others}"
        else:
            continue
        faults.add(step.row, f"{operation_name(shop, step.subject)} {fault}")
    for operation in (one for one in remaining if one not in found):
        faults.add(NONE, f"{operation_name(shop, operation)} is missing; add a process row for it")
    return found


def _workable(shop: Shop, machine: Machine, groups: list[list[Step]]) -> list[Step]:
    """Each instant's steps in an order that the magazine allows, if a depth-first search finds one soon."""

    def is_possible(step: Step, rest: list[Step], held: frozenset[int]) -> bool:
        if step.kind == PROCESS:
            options = (one for one in shop.operations[step.subject].options if one.machine == step.resource)
            return step.after_in_route not in rest and any(held.issuperset(one.tools) for one in options)
        if step.kind == ATTACH:
            return step.subject not in held and len(held) < (
                UNLIMITED if machine.magazine is None else machine.magazine
            )
        return step.kind == SETUP or step.subject in held

    def held_after(steps: list[Step], held: frozenset[int]) -> frozenset[int]:
        for step in steps:
            held ^= {step.subject} if step.kind in (ATTACH, DETACH) else set()
        return held

    ordered, held = list[Step](), frozenset(machine.loaded)
    for tied in groups:
        stack, seen = [(list[Step](), tied)], set[frozenset[Step]]()
        while stack and stack[-1][1] and max(len(seen), len(tied)) < _SEARCH_LIMIT:
            done, rest = stack.pop()
            if frozenset(rest) not in seen:
                seen.add(frozenset(rest))
                possible = [
                    step for step in reversed(rest) if is_possible(step, rest, held_after(done, held))
                ]
                stack += (
                    ([*done, step], [other for other in rest if other is not step]) for step in possible
                )
        ordered += stack[-1][0] if stack and not stack[-1][1] else tied
        held = held_after(tied, held)
    return ordered


class _Journey:
    """Fits one part's trips between its operations, by where they go rather than by when."""

    def __init__(self, names: Names, part: int, place: int, trips: list[Step], faults: Faults) -> None:
        self._shop, self._part, self._place, self._faults = names.shop, part, place, faults
        self._unused = {trip: names.places.get(trip.activity.origin or "") for trip in trips if trip.activity}
        self._route: list[Step] = []

    def through(self, operations: list[Step]) -> list[Step]:
        station = self._shop.station
        for operation in operations:
            if self._is_parked_before(operation):
                self._travel(station, operation.row)
            if self._place != operation.resource:
                self._travel(operation.resource, operation.row)
            self._route.append(operation)
        if self._shop.returns_parts:
            self._travel(station, operations[-1].row if operations else NONE)
        for trip in self._unused:
            mend = "delete the row, or change where it goes"
            self._faults.add(
                trip.row, f"{trip.describe(self._shop)} does not lead to the part's next operation; {mend}"
            )
        return self._route

    def _is_parked_before(self, operation: Step) -> bool:
        station = self._shop.station
        away, back = self._next_trip(self._place, station), self._next_trip(station, operation.resource)
        if not (away and back and self._place != station and self._shop.has_buffers):
            return False
        rival = (
            operation
            if self._place == operation.resource
            else self._next_trip(self._place, operation.resource)
        )
        return not rival or away.order() < rival.order()

    def _next_trip(self, origin: int, destination: int) -> Step | None:
        """The first unused trip between two places; or one of the very next two, whose origin is stale."""
        exact = (trip for trip, start in self._unused.items() if start == origin)
        in_turn = list(self._unused)[origin != self._place :][:1]
        return next((trip for trip in (*exact, *in_turn) if trip.target == destination), None)

    def _travel(self, destination: int, row: int) -> None:
        if trip := self._next_trip(self._place, destination):
            del self._unused[trip]
            self._route.append(trip)
        else:
            way = f"from {self._shop.place_names[self._place]} to {self._shop.place_names[destination]}"
            self._faults.add(
                row, f"no trip takes {part_name(self._shop, self._part)} {way}; add a loaded_trip row for it"
            )
        self._place = destination
