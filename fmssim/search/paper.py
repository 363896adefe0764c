"""`aco-2003`: the colony of Kumar, Tiwari and Shankar (2003), sections 3.1 to 3.3.

A node of the paper's graph is an option of an operation. One more node is the start of every tour.
"""

import math
from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.objective import Score
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.gates import admitted
from fmssim.search.judge import Ledger, Verdict, judge
from fmssim.search.kernels.chance import Chance, below, new_chance, uniform
from fmssim.search.kernels.jit import Floats, Ints, inlined, kernel
from fmssim.search.parameters import PaperParameters
from fmssim.search.problem import build_problem
from fmssim.search.routes import RETURN, WORK, Routes, first_nodes, is_last, nodes_of_options
from fmssim.search.task import SearchOutcome, SearchTask
from fmssim.search.threads import SearchThreads
from fmssim.search.tour import Tour, blank_tour

_STRONG_ARC = 0.05  # of the way from a node's weakest trail to its strongest
_BRANCHING_SAMPLE = 50


class Attraction(NamedTuple):
    """Equation 4 in logarithms, where no trail can underflow.

    Evaporation (equation 1) scales all trails alike, and so changes no probability. Instead of
    shrinking every arc, later deposits are made larger: an arc holds log(trail / (c * rho ** cycle)).
    """

    trail: Floats
    visibility: Floats  # beta * log(eta)
    alpha: float


class Walk(NamedTuple):
    verdict: Verdict
    path: Ints  # the start, and then the options in the order visited


class PaperColony:
    def __init__(self, task: SearchTask, parameters: PaperParameters) -> None:
        parameters.check_size(task.shop)
        self._task, self._parameters = task, parameters
        self._decoder = Decoder(task.shop, build_problem(task.shop))
        options = len(self._decoder.problem.routes.time)
        self._attraction = Attraction(
            np.zeros((options + 1, options)),
            parameters.beta * np.log(_visibility(self._decoder.problem.routes, parameters.visibility)),
            float(parameters.alpha),
        )

    def walk(self, ant: int, p0: float, to_beat: Score | None) -> Walk:
        problem = self._decoder.problem
        routes, tour = problem.routes, blank_tour(problem.routes)
        chance = new_chance(self._task.seed, ant)
        # Parts that have only their trip back left go home first.
        starts = first_nodes(routes)
        homing, waiting = starts[routes.kind[starts] == RETURN], starts[routes.kind[starts] != RETURN]
        _walk(routes, self._attraction, p0, tour, waiting, chance)
        tour.order[:] = np.append(homing, tour.order[: len(tour.order) - len(homing)])
        path = np.append(len(routes.time), tour.option[tour.order[routes.kind[tour.order] == WORK]])
        tour = tour._replace(order=admitted(routes, problem.gates, tour.order))
        return Walk(judge(self._task, self._decoder.decode(tour), to_beat), path)

    def lay_trails(self, walks: list[Walk], cycle: int) -> None:
        """Equations 1 to 3."""
        parameters, trail = self._parameters, self._attraction.trail
        log_scale = math.log(parameters.c) + cycle * math.log(max(parameters.rho, 1e-100))
        for verdict, path in walks:
            length = max(verdict.candidate.score.value, 1 / TICKS_PER_UNIT)
            deposit = math.log(parameters.q) - math.log(length) - log_scale
            arcs = path[:-1], path[1:]
            trail[arcs] = np.logaddexp(trail[arcs], deposit)

    def branching(self, path: Ints) -> float:
        """The mean number of strong arcs out of the nodes of a path (the lambda-branching factor)."""
        rows = self._attraction.trail[path[: -1 : len(path) // _BRANCHING_SAMPLE + 1]]
        trails = np.exp(np.maximum(rows - rows.max(axis=1, keepdims=True), -50))
        weakest = trails.min(axis=1, keepdims=True)
        return float((trails >= weakest + _STRONG_ARC * (1 - weakest)).sum(axis=1).mean())


def run_paper_colony(task: SearchTask, parameters: PaperParameters) -> SearchOutcome:
    threads = SearchThreads(task)

    def compiled_colony() -> PaperColony:
        colony = PaperColony(threads.task, parameters)
        colony.walk(0, 0.0, None)
        return colony

    colony = threads.prepare(compiled_colony)
    ledger, interrupted = Ledger(task), False
    n_max = parameters.n_max or task.iterations
    try:
        with threads:
            while not ledger.finished:
                cycle = ledger.iterations + 1
                p0 = math.log(cycle) / math.log(max(n_max or 2, 2))  # equation 5
                ants = range(ledger.iterations * parameters.ants, cycle * parameters.ants)
                walks = _walk_in_time(threads, colony, ledger, ants, p0)
                if len(walks) < len(ants):
                    if ledger.iterations == 0:
                        ledger.close_short([walk.verdict for walk in walks])
                    break
                colony.lay_trails(walks, cycle)
                best = min(walks, key=lambda walk: walk.verdict.candidate.score).path
                on_best = sum(np.array_equal(walk.path, best) for walk in walks) / len(walks)
                ledger.close_iteration([walk.verdict for walk in walks], on_best, colony.branching(best))
                # Under a clock alone, the first iteration shows how many will fit.
                n_max = n_max or max(int((task.time_limit or 0) / ledger.seconds), 1)
    except KeyboardInterrupt:
        interrupted = True
    return ledger.outcome({**parameters.model_dump(), "n_max": n_max or 1}, interrupted)


def _walk_in_time(
    threads: SearchThreads, colony: PaperColony, ledger: Ledger, ants: range, p0: float
) -> list[Walk]:
    """An iteration's walks, or at least one of them if the time runs out."""
    walks = []
    for future in [threads.submit(colony.walk, ant, p0, ledger.best_score) for ant in ants]:
        walks.append(threads.result(future))
        if ledger.seconds_left == 0:
            break
    return walks


def _visibility(routes: Routes, kind: str) -> Floats:
    """Times count at least a tick, so that none is divided by zero."""
    time = np.maximum(routes.time, 1).astype(np.float64)
    counts = np.diff(routes.first_option)
    node_of = nodes_of_options(routes)
    mean_time = np.bincount(node_of, time, len(counts)) / np.maximum(counts, 1)
    done = np.append(0, np.cumsum(mean_time))
    later_work = done[routes.first_node[routes.part + 1]] - done[1:]
    work = (later_work + mean_time)[node_of]
    kinds: dict[str, Floats] = {"lpt": time, "lrpt": work, "spt": 1 / time, "work-per-time": work / time}
    return kinds[kind]


@kernel
def _walk(
    routes: Routes, attraction: Attraction, p0: float, tour: Tour, waiting: Ints, chance: Chance
) -> None:
    """Steps 4 and 5. `waiting` holds the next operation of each unfinished part."""
    parts, position, here = len(waiting), 0, len(routes.time)
    while parts > 0:
        # Ants start on random nodes (step 1), and p >= p0 is the first escape to a random node.
        at_random = position == 0 or uniform(chance) >= p0
        if not at_random:
            index, option, probability = _likeliest(routes, attraction, here, waiting[:parts])
            at_random = uniform(chance) >= probability  # the second escape
        if at_random:
            index, option = _any_allowed(routes, waiting[:parts], chance)
        node, here = waiting[index], option
        tour.order[position], tour.option[node] = node, option
        position += 1
        if not is_last(routes, node) and routes.kind[node + 1] == RETURN:
            node += 1
            tour.order[position] = node
            position += 1
        waiting[index] = node + 1
        if is_last(routes, node):
            parts -= 1
            waiting[index] = waiting[parts]


@inlined
def _likeliest(routes: Routes, attraction: Attraction, here: int, waiting: Ints) -> tuple[int, int, float]:
    """The allowed node with the highest probability by equation 4, and that probability."""
    best_index, best_option, highest, total = 0, 0, -np.inf, 0.0
    for index, node in enumerate(waiting):
        for option in range(routes.first_option[node], routes.first_option[node + 1]):
            weight = attraction.alpha * attraction.trail[here, option] + attraction.visibility[option]
            if weight > highest:
                total = total * math.exp(highest - weight) + 1
                best_index, best_option, highest = index, option, weight
            else:
                total += math.exp(weight - highest)
    return best_index, best_option, 1 / total


@inlined
def _any_allowed(routes: Routes, waiting: Ints, chance: Chance) -> tuple[int, int]:
    allowed = 0
    for node in waiting:
        allowed += routes.first_option[node + 1] - routes.first_option[node]
    pick, index = below(chance, allowed), 0
    while routes.first_option[waiting[index]] + pick >= routes.first_option[waiting[index] + 1]:
        pick -= routes.first_option[waiting[index] + 1] - routes.first_option[waiting[index]]
        index += 1
    return index, routes.first_option[waiting[index]] + pick
