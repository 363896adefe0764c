"""Each part's steps: its operations in the job's order, and the trips between them."""

from fmssim.model.schedule.plan import PROCESS
from fmssim.simulation.floor.wording import operation_name, part_name
from fmssim.simulation.following.drafting.draft import Draft, Step


def itineraries(draft: Draft) -> list[list[Step]]:
    """By part. A part with a missing operation has none, since its trips cannot be judged."""
    shop = draft.shop
    steps = _operation_steps(draft)
    trips: list[list[Step]] = [[] for _ in shop.parts]
    for trip in sorted((trip for trips in draft.by_vehicle for trip in trips), key=Step.order):
        trips[trip.subject].append(trip)
    may_park = any(machine.places is not None for machine in shop.machines)

    routes = []
    for index, part in enumerate(shop.parts):
        route = [steps[operation] for operation in part.operations if operation in steps]
        if len(route) < len(part.operations):
            route = []
        elif shop.transport:
            route = _Journey(draft, index, trips[index], may_park=may_park).through(route)
        for stage, step in enumerate(route):
            step.stage = stage
        routes.append(route)
    return routes


def _operation_steps(draft: Draft) -> dict[int, Step]:
    steps: dict[int, Step] = {}
    for step in (step for machine in draft.by_machine for step in machine if step.kind == PROCESS):
        first = steps.setdefault(step.subject, step)
        if first is not step:
            name = operation_name(draft.shop, step.subject)
            draft.fault(step.row, f"{name} is also in {draft.place(first.row)}; delete one of the two")
    for operation in range(len(draft.shop.operations)):
        if operation not in steps:
            draft.fault(None, f"{operation_name(draft.shop, operation)} is missing; add a process row for it")
    return steps


class _Journey:
    """Fits one part's trips between its operations, by where they go rather than by when."""

    def __init__(self, draft: Draft, part: int, trips: list[Step], *, may_park: bool) -> None:
        self._draft, self._part, self._unused, self._may_park = draft, part, trips, may_park
        self._station = self._place = draft.shop.station
        self._route: list[Step] = []

    def through(self, operations: list[Step]) -> list[Step]:
        for operation in operations:
            if self._is_parked_before(operation):
                self._travel(self._station, operation)
            if self._place != operation.resource:
                self._travel(operation.resource, operation)
            self._route.append(operation)
        transport = self._draft.shop.transport
        if transport and transport.return_to_station:
            self._travel(self._station, operations[-1])
        for trip in self._unused:
            self._draft.fault(
                trip.row,
                f"{self._draft.describe(trip)} does not lead to the part's next operation; "
                "delete the row, or change where it goes",
            )
        return self._route

    def _is_parked_before(self, operation: Step) -> bool:
        if not self._may_park or self._place == self._station:
            return False
        away = self._next_trip(self._place, self._station)
        back = self._next_trip(self._station, operation.resource)
        if not (away and back):
            return False
        if self._place == operation.resource:
            return away.order() < operation.order()
        direct = self._next_trip(self._place, operation.resource)
        return not direct or away.order() < direct.order()

    def _next_trip(self, origin: int, destination: int) -> Step | None:
        """The first unused trip between two places; or one of the very next two, whose origin is stale."""
        for trip in self._unused:
            if trip.origin == origin and trip.target == destination:
                return trip
        in_turn = self._unused[:1] if origin == self._place else self._unused[1:2]
        return next((trip for trip in in_turn if trip.target == destination), None)

    def _travel(self, destination: int, operation: Step) -> None:
        if trip := self._next_trip(self._place, destination):
            self._unused.remove(trip)
            self._route.append(trip)
        else:
            shop = self._draft.shop
            self._draft.fault(
                operation.row,
                f"no trip takes {part_name(shop, self._part)} from {shop.place_names[self._place]} "
                f"to {shop.place_names[destination]}; add a loaded_trip row for it",
            )
        self._place = destination
