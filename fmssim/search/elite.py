"""The colony's memory: a few good and different tours, the elite solutions, whose choices are the trails.

A tour lays its trail when it enters, and the trail evaporates when a better tour pushes it out. This is
population-based ant colony optimization (Guntsch and Middendorf); its memory is linear in the shop's size.
"""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.objective import Score
from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import Floats, Ints
from fmssim.search.routes import WORK, Routes
from fmssim.search.tour import Tour


class EliteSolution(NamedTuple):
    tour: Tour
    score: Score  # from the simulation
    strategy: Floats  # parameters that its followers inherit and vary, such as the weights that built it
    place: Ints  # by node: its position in the order
    option: Ints  # by operation
    before: Ints  # by operation: the one before it on its machine


def new_elite(routes: Routes, tour: Tour, score: Score, strategy: Floats) -> EliteSolution:
    tour = _with_identical_parts_in_order(routes, tour)
    place, work = np.argsort(tour.order), routes.kind == WORK
    machine = routes.machine[tour.option[work]]
    by_machine = np.lexsort((place[work], machine))
    before = np.full(len(machine), NONE)
    before[by_machine[1:]] = np.where(np.diff(machine[by_machine]) == 0, by_machine[:-1], NONE)
    return EliteSolution(tour, score, strategy, place, tour.option[work], before)


def _with_identical_parts_in_order(routes: Routes, tour: Tour) -> Tour:
    """Number the parts of each lot as they start, so that two tours mean the same by a part."""
    if routes.lot[-1] + 1 == len(routes.lot):
        return tour
    starts = np.argsort(tour.order)[routes.first_node[:-1]]
    old_part = np.lexsort((starts, routes.lot))
    old_node = (
        np.arange(len(tour.order)) + (routes.first_node[old_part] - routes.first_node[:-1])[routes.part]
    )
    option = tour.option[old_node] + routes.first_option[:-1] - routes.first_option[old_node]
    return Tour(
        np.argsort(old_node)[tour.order].astype(np.uint32),
        np.where(routes.kind == WORK, option, 0),
        tour.vehicle[old_node],
        tour.overrides[old_node],
    )


def distance(one: EliteSolution, two: EliteSolution) -> int:
    """The operations that differ in their option, or in what comes before them on the machine."""
    return int(np.count_nonzero((one.option != two.option) | (one.before != two.before)))


class EliteArchive:
    def __init__(self, room: int) -> None:
        self._room = room
        self._distances = np.zeros((0, 0))
        self._first_spread = 0.0
        self.elites: tuple[EliteSolution, ...] = ()

    def add(self, elite: EliteSolution, spacing: float) -> None:
        """Add an elite solution. If there is no room, the worse of the two closest goes, or else the worst of
        all.

        Two are too close within `spacing` times the mean distance of the first elite solutions.
        """
        elites = [*self.elites, elite]
        distances = np.pad(self._distances, (0, 1), constant_values=np.inf)
        distances[-1, :-1] = distances[:-1, -1] = [distance(elite, other) for other in self.elites]
        if len(elites) > self._room:
            self._first_spread = self._first_spread or float(distances[np.isfinite(distances)].mean())
            closest = divmod(int(distances.argmin()), len(elites))
            crowded = distances[closest] <= spacing * self._first_spread
            # Of equals the older goes, which lets the colony drift across a plateau.
            loser = max(
                closest if crowded else range(len(elites)), key=lambda index: (elites[index].score, -index)
            )
            del elites[loser]
            distances = np.delete(np.delete(distances, loser, 0), loser, 1)
        self.elites, self._distances = tuple(elites), distances
