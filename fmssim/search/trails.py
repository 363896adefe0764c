"""The colony's memory: a few good and different tours, whose choices are the trails.

A tour lays its trail when it enters, and the trail evaporates when a better tour pushes it out
(population-based ant colony optimization). Memory is linear in the size of the shop.
"""

from typing import NamedTuple

import numpy as np

from fmssim.model.objective import Score
from fmssim.model.plan import NONE
from fmssim.search.ants import Trail
from fmssim.search.kernels.jit import Floats, Ints
from fmssim.search.problem import MAKESPAN, Problem
from fmssim.search.routes import WORK, Routes
from fmssim.search.tour import Tour


class Guide(NamedTuple):
    tour: Tour
    score: Score
    place: Ints  # by node: its position in the order
    turn: Ints  # by operation: its position on its machine


def new_guide(routes: Routes, tour: Tour, score: Score) -> Guide:
    tour = _with_twins_in_order(routes, tour)
    place = np.empty(len(tour.order), np.int64)
    place[tour.order] = np.arange(len(place))
    work = routes.kind == WORK
    machine = routes.machine[tour.option[work]]
    by_machine = np.lexsort((place[work], machine))
    before = np.full(len(machine), NONE)
    before[by_machine[1:]] = np.where(np.diff(machine[by_machine]) == 0, by_machine[:-1], NONE)
    return Guide(tour, score, place, before)


def _with_twins_in_order(routes: Routes, tour: Tour) -> Tour:
    """Number the parts of each lot as they start, so that two tours mean the same by a part."""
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
        tour.style[old_node],
    )


class Trails:
    def __init__(self, routes: Routes) -> None:
        self._work = routes.kind == WORK
        self.guides: list[Guide] = []
        self._distances = np.zeros((0, 0))
        self._spread = 0.0

    def lay(self, guide: Guide, room: int, spacing: float) -> None:
        """Add a tour. Over `room`, the worse of two that are too close goes, or else the worst."""
        distances = np.pad(self._distances, (0, 1), constant_values=np.inf)
        distances[-1, :-1] = distances[:-1, -1] = [self._distance(guide, other) for other in self.guides]
        self.guides.append(guide)
        if len(self.guides) > max(room, 1) and not self._spread:
            self._spread = float(distances[np.isfinite(distances)].mean())
        while len(self.guides) > room:
            closest = np.unravel_index(distances.argmin(), distances.shape)
            crowded = distances[closest] <= spacing * self._spread
            rivals = map(int, closest) if crowded else range(len(self.guides))
            loser = max(rivals, key=lambda index: (self.guides[index].score, -index))
            del self.guides[loser]
            distances = np.delete(np.delete(distances, loser, 0), loser, 1)
        self._distances = distances

    def _distance(self, one: Guide, two: Guide) -> int:
        """The operations that differ in their option or in what comes before them on the machine."""
        return int(
            np.count_nonzero((one.turn != two.turn) | (one.tour.option != two.tour.option)[self._work])
        )


def blend(routes: Routes, one: Guide, two: Guide, random: np.random.Generator, k: Floats) -> Trail:
    """The trail that two guides leave together."""
    parts = len(routes.release)
    draw = random.random()
    if draw < k[25]:
        share = np.where(random.random(parts) < k[28], 0.0, 1.0)[routes.part]
        pull = share
    elif draw < k[26]:
        cut = random.random() * len(one.place)
        share = ((one.place < cut) == (random.random() < 0.5)).astype(float)
        pull = None
    else:
        share = pull = np.full(len(one.place), 1 - k[28])
    if pull is None:
        if share[one.tour.order[0]]:
            place = np.where(share > 0, one.place, len(share) + two.place)
        else:
            place = np.where(share > 0, len(share) + one.place, two.place)
    else:
        place = pull * one.place + (1 - pull) * two.place
    work = routes.kind == WORK
    scent = np.full(len(routes.time), k[27] / len(routes.time))
    scent[one.tour.option[work]] += share[work]
    scent[two.tour.option[work]] += 1 - share[work]
    first = random.random(len(share)) < share
    vehicle = np.where(first, one.tour.vehicle, NONE) if one is not two else one.tour.vehicle.copy()
    return Trail(scent, place, vehicle, np.where(first, one.tour.style, two.tour.style))


def no_trail(problem: Problem, random: np.random.Generator) -> Trail:
    """Where there is no trail yet, parts enter one after the other, in an order partly left to chance."""
    routes = problem.routes
    nodes, parts = len(routes.kind), len(routes.release)
    time = np.where(
        routes.kind == WORK, routes.time[np.minimum(routes.first_option[:-1], len(routes.time) - 1)], 0
    )
    done = np.cumsum(time) - time
    done -= done[routes.first_node[:-1]][routes.part]
    span = time.sum() / problem.machines
    turn = (
        random.permutation(parts)
        if random.random() < 0.5
        else np.argsort(np.argsort(random.random(parts)[routes.lot] + 0.1 * random.random(parts)))
    )
    if problem.objective != MAKESPAN and random.random() < 0.7:
        turn = np.argsort(np.lexsort((turn, routes.due)))
    entry = np.maximum(routes.release, turn / parts * span * random.random())
    return Trail(
        np.ones(len(routes.time)), entry[routes.part] + done, np.full(nodes, NONE), np.zeros(nodes, np.int64)
    )
