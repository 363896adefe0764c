"""A tour: an ant's choices, from which the decoder works out a plan."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE, PROCESS, TRIP, Plan
from fmssim.search.kernels.jit import Indices, Ints, copy_into, inlined, routine
from fmssim.search.routes import FETCH, RETURN, WORK, Routes

OPERATOR, SETTER = 8, 16  # where the overrides' bits for these roles begin
MOST_PICKS = 255


class Tour(NamedTuple):
    order: Indices  # every node once, each part's in their own order
    option: Ints  # by WORK node: an index into the routes' options
    vehicle: Ints  # by node; NONE leaves the choice to the decoder
    overrides: Ints  # by WORK node: who does it, and how its tools are changed; see `decoding.magazine`

    def copy(self) -> "Tour":
        return Tour(self.order.copy(), self.option.copy(), self.vehicle.copy(), self.overrides.copy())


def blank_tour(routes: Routes) -> Tour:
    """Part after part, by the first options."""
    nodes = len(routes.kind)
    return Tour(
        order=np.arange(nodes, dtype=np.uint32),
        option=np.where(routes.kind == WORK, routes.first_option[:-1], 0),
        vehicle=np.full(nodes, NONE, np.int64),
        overrides=np.zeros(nodes, np.int64),
    )


def tour_of_plan(routes: Routes, plan: Plan) -> Tour:
    """The tour that takes a plan's options, and keeps its order of operations and trips."""
    tour = blank_tour(routes)
    node_of_operation = {operation: node for node, operation in enumerate(routes.operation.tolist())}
    place = np.zeros(len(tour.order))
    last_trip: dict[int, tuple[int, int]] = {}
    for row, (kind, resource, subject, target, _) in enumerate(plan.steps.tolist()):
        if kind == TRIP:
            last_trip[subject] = row, resource
        elif kind == PROCESS:
            node = node_of_operation[subject]
            place[node] = row
            tour.option[node] += target
            if node > 0 and routes.kind[node - 1] == FETCH:
                place[node - 1], tour.vehicle[node - 1] = last_trip.pop(int(routes.part[node]), (row, NONE))
    for node in np.flatnonzero(routes.kind == RETURN).tolist():
        place[node], tour.vehicle[node] = last_trip[int(routes.part[node])]
    if not (routes.kind == FETCH).any():
        tour.vehicle[:] = NONE  # the trips change their order, so the plan's vehicles no longer fit
    tour.order[:] = np.argsort(place, kind="stable")
    return tour


@routine
def copy_tour(target: Tour, source: Tour) -> None:
    copy_into(target.order, source.order)
    copy_into(target.option, source.option)
    copy_into(target.vehicle, source.vehicle)
    copy_into(target.overrides, source.overrides)


@inlined
def picked(overrides: int, role: int) -> int:
    """The member of a team that the overrides name for a role, or 0 to leave the choice to the decoder."""
    return (overrides >> role) & MOST_PICKS
