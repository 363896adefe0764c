"""`aco-2003`: the colony of Kumar, Tiwari and Shankar (2003), sections 3.1 to 3.3.

A node of the paper's graph is an option of an operation. One more node is the start of every tour.
"""

import math
from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.objective import Score
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.constraints import feasible_order
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.evaluation import Evaluation, evaluate_candidate
from fmssim.search.incumbent import Incumbent
from fmssim.search.kernels.jit import Floats, Ints, inlined, kernel
from fmssim.search.kernels.rng import Rng, new_rng, random_below, uniform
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


class PaperAntResult(NamedTuple):
    evaluation: Evaluation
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

    def run_ant(self, ant: int, p0: float, to_beat: Score | None) -> PaperAntResult:
        problem = self._decoder.problem
        routes, tour = problem.routes, blank_tour(problem.routes)
        rng = new_rng(self._task.seed, ant)
        # Parts that have only their trip back left return first.
        starts = first_nodes(routes)
        returning, waiting = starts[routes.kind[starts] == RETURN], starts[routes.kind[starts] != RETURN]
        _construct(routes, self._attraction, p0, tour, waiting, rng)
        tour.order[:] = np.append(returning, tour.order[: len(tour.order) - len(returning)])
        path = np.append(len(routes.time), tour.option[tour.order[routes.kind[tour.order] == WORK]])
        tour = tour._replace(order=feasible_order(routes, problem.constraints, tour.order))
        return PaperAntResult(evaluate_candidate(self._task, self._decoder.decode(tour), to_beat), path)

    def lay_trails(self, results: list[PaperAntResult], cycle: int) -> None:
        """Equations 1 to 3."""
        parameters, trail = self._parameters, self._attraction.trail
        log_scale = math.log(parameters.c) + cycle * math.log(max(parameters.rho, 1e-100))
        for evaluation, path in results:
            length = max(evaluation.candidate.score.value, 1 / TICKS_PER_UNIT)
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
        colony.run_ant(0, 0.0, None)
        return colony

    colony = threads.prepare(compiled_colony)
    incumbent, interrupted = Incumbent(task), False
    n_max = parameters.n_max or task.iterations
    try:
        with threads:
            while not incumbent.finished:
                cycle = incumbent.iterations + 1
                p0 = math.log(cycle) / math.log(max(n_max or 2, 2))  # equation 5
                ants = range(incumbent.iterations * parameters.ants, cycle * parameters.ants)
                results = _run_in_time(threads, colony, incumbent, ants, p0)
                if len(results) < len(ants):
                    if incumbent.iterations == 0:
                        incumbent.close_short([result.evaluation for result in results])
                    break
                colony.lay_trails(results, cycle)
                best = min(results, key=lambda result: result.evaluation.candidate.score).path
                on_best = sum(np.array_equal(result.path, best) for result in results) / len(results)
                incumbent.close_iteration(
                    [result.evaluation for result in results], on_best, colony.branching(best)
                )
                # Under a clock alone, the first iteration shows how many will fit.
                n_max = n_max or max(int((task.time_limit or 0) / incumbent.seconds), 1)
    except KeyboardInterrupt:
        interrupted = True
    return incumbent.outcome({**parameters.model_dump(), "n_max": n_max or 1}, interrupted)


def _run_in_time(
    threads: SearchThreads, colony: PaperColony, incumbent: Incumbent, ants: range, p0: float
) -> list[PaperAntResult]:
    """An iteration's results, or at least one of them if the time runs out."""
    results = []
    for future in [threads.submit(colony.run_ant, ant, p0, incumbent.best_score) for ant in ants]:
        results.append(threads.result(future))
        if incumbent.seconds_left == 0:
            break
    return results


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
def _construct(
    routes: Routes, attraction: Attraction, p0: float, tour: Tour, waiting: Ints, rng: Rng
) -> None:
    """Steps 4 and 5. `waiting` holds the next operation of each unfinished part."""
    parts, position, here = len(waiting), 0, len(routes.time)
    while parts > 0:
        # Ants start on random nodes (step 1), and p >= p0 is the first escape to a random node.
        at_random = position == 0 or uniform(rng) >= p0
        if not at_random:
            index, option, probability = _likeliest(routes, attraction, here, waiting[:parts])
            at_random = uniform(rng) >= probability  # the second escape
        if at_random:
            index, option = _any_allowed(routes, waiting[:parts], rng)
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
def _any_allowed(routes: Routes, waiting: Ints, rng: Rng) -> tuple[int, int]:
    allowed = 0
    for node in waiting:
        allowed += routes.first_option[node + 1] - routes.first_option[node]
    pick, index = random_below(rng, allowed), 0
    while routes.first_option[waiting[index]] + pick >= routes.first_option[waiting[index] + 1]:
        pick -= routes.first_option[waiting[index] + 1] - routes.first_option[waiting[index]]
        index += 1
    return index, routes.first_option[waiting[index]] + pick
