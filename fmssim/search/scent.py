"""The trail that one ant smells: from two of the colony's guides, or from none."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import Floats, Ints
from fmssim.search.problem import Problem
from fmssim.search.routes import WORK, Routes
from fmssim.search.trails import Guide


class Trail(NamedTuple):
    on_option: Floats
    place: Floats  # by node: where in the order it belongs; rises along each part's route
    vehicle: Ints
    style: Ints


class Mixing(NamedTuple):
    """How two guides' trails are mixed. Otherwise each node lies between its two places."""

    by_part: float  # the chance that each part follows one of the guides
    by_time: float  # the chance that one guide leads up to some point, and the other from there on
    second: float  # the second guide's share
    strays: float  # about this many operations of a tour take an option that neither guide took


def mixed_trail(routes: Routes, one: Guide, two: Guide, mixing: Mixing, random: np.random.Generator) -> Trail:
    nodes, draw = len(one.place), random.random()
    if draw < mixing.by_part:
        share = (random.random(len(routes.release)) >= mixing.second)[routes.part].astype(np.float64)
        place = share * one.place + (1 - share) * two.place
    elif draw < mixing.by_part + mixing.by_time:
        early, one_leads = one.place < random.random() * nodes, random.random() < 0.5
        share = (early == one_leads).astype(np.float64)
        place = share * one.place + (1 - share) * two.place + nodes * ~early
    else:
        share = np.full(nodes, 1 - mixing.second)
        place = share * one.place + (1 - share) * two.place
    on_option = np.full(len(routes.time), mixing.strays / len(routes.time))
    on_option[one.option] += share[routes.kind == WORK]
    on_option[two.option] += 1 - share[routes.kind == WORK]
    from_one = (random.random(nodes) < share) | (one is two)
    # The guides may number the same vehicles differently, so only the first one's are kept.
    vehicle = np.where(from_one, one.tour.vehicle, NONE)
    return Trail(on_option, place, vehicle, np.where(from_one, one.tour.style, two.tour.style))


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
    by_due_date = problem.goal.counts_lateness and random.random() < 0.7
    return np.argsort(np.lexsort((key, problem.goal.due * by_due_date)))
