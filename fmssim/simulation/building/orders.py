"""The orders that strict mode keeps: that of each machine, each vehicle and each part."""

from collections import defaultdict
from functools import reduce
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
        own = [operations.get(operation) for operation in range(state.operation, spec.operations.stop)]
        route = [step for step in own if step] if all(own) else []  # else its trips cannot be judged
        if shop.transport and all(own) and not state.is_complete:
            route = _Journey(names, part, trips[part], faults).through(route)
        routes.append(route)
        for before, step in pairwise(route):
            step.after_in_route = before
    stages = {step: stage for route in routes for stage, step in enumerate(route)} if reorder_ties else {}
    for (is_vehicle, resource), in_turn in by_resource.items():
        if reorder_ties:
            in_turn.sort(key=lambda step: (step.order()[:2], _RANKS[step.kind], stages.get(step, 0)))
            in_turn = in_turn if is_vehicle else _workable(shop, shop.machines[resource], in_turn)
        for before, step in pairwise(in_turn if is_vehicle or not shop.machines[resource].unlimited else ()):
            step.after_on_resource = before
    return routes


def _operation_steps(shop: Shop, steps: list[Step], faults: Faults) -> dict[int, Step]:
    found: dict[int, Step] = {}
    remaining = dict.fromkeys(shop.remaining)
    for step in (step for step in steps if step.kind == PROCESS):
        first = found.setdefault(step.subject, step)
        machines = [one.machine for one in shop.operations[step.subject].options]
        if step.subject not in remaining:
            fault = "had begun when the plan was made; delete the row"
        elif first is not step:
            fault = f"is also in {faults.place(first.index)}; delete one of the two"
        elif step.resource not in machines:
            others = listed([shop.machines[machine].name for machine in dict.fromkeys(machines)], " or ")
            fault = f"cannot run on {shop.machines[step.resource].name}; move it to {others}"
        else:
            continue
        faults.add(step.index, f"{operation_name(shop, step.subject)} {fault}")
    for operation in (one for one in remaining if one not in found):
        faults.add(NONE, f"{operation_name(shop, operation)} is missing; add a process row for it")
    return found


def _workable(shop: Shop, machine: Machine, steps: list[Step]) -> list[Step]:
    """Each instant's steps in an order that the magazine allows, if a depth-first search finds one soon."""
    slots = UNLIMITED if machine.magazine is None else machine.magazine

    def is_possible(step: Step, rest: list[Step], held: frozenset[int]) -> bool:
        if step.kind == PROCESS:
            options = (one for one in shop.operations[step.subject].options if one.machine == step.resource)
            return step.after_in_route not in rest and any(held.issuperset(one.tools) for one in options)
        if step.kind == ATTACH:
            return step.subject not in held and len(held) < slots
        return step.kind == SETUP or step.subject in held

    def after(held: frozenset[int], step: Step) -> frozenset[int]:
        return held ^ {step.subject} if step.kind in (ATTACH, DETACH) else held

    ordered, held = list[Step](), frozenset(machine.loaded)
    for tied in (list(group) for _, group in groupby(steps, key=lambda step: step.order()[:2])):
        stack, seen = [(list[Step](), tied)], set[frozenset[Step]]()
        while stack and stack[-1][1] and max(len(seen), len(tied)) < _SEARCH_LIMIT:
            done, rest = stack.pop()
            if frozenset(rest) not in seen:
                seen.add(frozenset(rest))
                for step in reversed(rest):
                    if is_possible(step, rest, reduce(after, done, held)):
                        stack.append(([*done, step], [other for other in rest if other is not step]))
        ordered += stack[-1][0] if stack and not stack[-1][1] else tied
        held = reduce(after, tied, held)
    return ordered


class _Journey:
    """Fits one part's trips between its operations, by where they go rather than by when."""

    def __init__(self, names: Names, part: int, trips: list[Step], faults: Faults) -> None:
        self._shop, self._part, self._faults = names.shop, part, faults
        self._place = names.shop.part_states[part].place
        self._unused = {trip: names.places.get(trip.row.origin) for trip in trips if trip.row}
        self._route: list[Step] = []

    def through(self, operations: list[Step]) -> list[Step]:
        station = self._shop.station
        for operation in operations:
            if self._is_parked_before(operation):
                self._travel(station, operation.index)
            if self._place != operation.resource:
                self._travel(operation.resource, operation.index)
            self._route.append(operation)
        if self._shop.returns_parts:
            self._travel(station, operations[-1].index if operations else NONE)
        for trip in self._unused:
            fault = "does not lead to the part's next operation; delete the row, or change where it goes"
            self._faults.add(trip.index, f"{trip.describe(self._shop)} {fault}")
        return self._route

    def _is_parked_before(self, operation: Step) -> bool:
        station = self._shop.station
        away, back = self._next_trip(self._place, station), self._next_trip(station, operation.resource)
        if not (away and back and self._place != station and self._shop.has_buffers):
            return False
        stays = self._place == operation.resource
        rival = operation if stays else self._next_trip(self._place, operation.resource)
        return not rival or away.order() < rival.order()

    def _next_trip(self, origin: int, destination: int) -> Step | None:
        """The first unused trip between two places; or one of the very next two, whose origin is stale."""
        exact = (trip for trip, start in self._unused.items() if start == origin)
        in_turn = list(self._unused)[origin != self._place :][:1]
        return next((trip for trip in (*exact, *in_turn) if trip.target == destination), None)

    def _travel(self, destination: int, index: int) -> None:
        if trip := self._next_trip(self._place, destination):
            del self._unused[trip]
            self._route.append(trip)
        else:
            part, names = part_name(self._shop, self._part), self._shop.place_names
            fault = f"no trip takes {part} from {names[self._place]} to {names[destination]}"
            self._faults.add(index, f"{fault}; add a loaded_trip row for it")
        self._place = destination
