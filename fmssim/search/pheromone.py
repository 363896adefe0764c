"""The pheromone trail that one ant follows: that of two elite solutions, or none."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.elite import EliteSolution
from fmssim.search.kernels.jit import Floats, Ints
from fmssim.search.problem import Problem
from fmssim.search.routes import WORK, Routes


class Trail(NamedTuple):
    on_option: Floats
    place: Floats  # by node: where in the order it belongs; rises along each part's route
    vehicle: Ints
    overrides: Ints


class Crossover(NamedTuple):
    """How two elite solutions' trails are mixed. Otherwise each node lies between its two places."""

    by_part: float  # the probability that each part follows one of the elite solutions
    by_time: (
        float  # the probability that one elite solution leads up to some point, and the other from there on
    )
    second: float  # the second elite solution's share
    mutations: float  # about this many operations of a tour take an option that neither elite solution took


def trail_of_elites(
    routes: Routes, one: EliteSolution, two: EliteSolution, crossover: Crossover, random: np.random.Generator
) -> Trail:
    nodes, draw = len(one.place), random.random()
    if draw < crossover.by_part:
        share = (random.random(len(routes.release)) >= crossover.second)[routes.part].astype(np.float64)
        place = share * one.place + (1 - share) * two.place
    elif draw < crossover.by_part + crossover.by_time:
        early, one_leads = one.place < random.random() * nodes, random.random() < 0.5
        share = (early == one_leads).astype(np.float64)
        place = share * one.place + (1 - share) * two.place + nodes * ~early
    else:
        share = np.full(nodes, 1 - crossover.second)
        place = share * one.place + (1 - share) * two.place
    on_option = np.full(len(routes.time), crossover.mutations / len(routes.time))
    on_option[one.option] += share[routes.kind == WORK]
    on_option[two.option] += 1 - share[routes.kind == WORK]
    from_one = (random.random(nodes) < share) | (one is two)
    # The elite solutions may number the same vehicles differently, so only the first one's are kept.
    vehicle = np.where(from_one, one.tour.vehicle, NONE)
    return Trail(on_option, place, vehicle, np.where(from_one, one.tour.overrides, two.tour.overrides))


def no_trail(problem: Problem, random: np.random.Generator) -> Trail:
    """Parts enter at a random pace and then go on without waiting. No option is preferred."""
    routes, nodes = problem.routes, len(problem.routes.kind)
    time = np.zeros(nodes)
    time[routes.kind == WORK] = routes.time[routes.first_option[:-1][routes.kind == WORK]]
    done = np.cumsum(time) - time
    done -= done[routes.first_node[routes.part]]
    span = random.random() * time.sum() / problem.machines
    entry = np.maximum(
        routes.release - routes.release[routes.part].min() * problem.has_initial_state,
        span * _turns(problem, random) / len(routes.release),
    )
    return Trail(
        np.ones(len(routes.time)), entry[routes.part] + done, np.full(nodes, NONE), np.zeros(nodes, np.int64)
    )


def _turns(problem: Problem, random: np.random.Generator) -> Ints:
    """Each part's turn to enter: at random or lot by lot, and mostly by due date where lateness counts."""
    routes, parts = problem.routes, len(problem.routes.release)
    key = random.random(parts)
    if random.random() < 0.5:
        key = random.random(parts)[routes.lot] + 0.1 * key
    by_due_date = problem.objective.counts_lateness and random.random() < 0.7
    return np.argsort(np.lexsort((key, problem.objective.due * by_due_date)))
