"""The plain way to build a tour: take the trail's order, and draw each option by trail and cost."""

import numpy as np

from fmssim.search.constraints import feasible_order
from fmssim.search.decoding.decoder import Decoder, advance, changeover_time, trip_time
from fmssim.search.decoding.state import DecoderState
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import Floats, inlined, kernel
from fmssim.search.kernels.rng import Rng, uniform
from fmssim.search.pheromone import Trail
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, WORK
from fmssim.search.tour import Tour, blank_tour

_WAITING = 0.25  # counts less than work, as it takes nothing from other parts


def follow_trail(decoder: Decoder, trail: Trail, alpha: float, beta: float, rng: Rng) -> Tour:
    problem = decoder.problem
    order = feasible_order(
        problem.routes, problem.constraints, np.argsort(trail.place, kind="stable").astype(np.uint32)
    )
    tour = Tour(order, blank_tour(problem.routes).option, trail.vehicle, trail.overrides)
    _choose_options(problem, decoder.new_state(), handle(tour), trail.on_option**alpha, float(beta), rng)
    return tour


@kernel
def _choose_options(
    problem: Problem, state: DecoderState, tour: Tour, pheromone: Floats, beta: float, rng: Rng
) -> None:
    """Along the order, draw each option with a probability in proportion to pheromone / cost ** beta."""
    routes = problem.routes
    for position, node in enumerate(tour.order):
        work = node + (routes.kind[node] == FETCH)
        if routes.kind[work] == WORK and (node == 0 or routes.kind[node - 1] != FETCH):
            total, yardstick = 0.0, 0.0
            for option in range(routes.first_option[work], routes.first_option[work + 1]):
                cost = _cost(problem, state, work, option)
                yardstick = yardstick or cost
                weight = pheromone[option] * (yardstick / cost) ** beta
                total += weight
                if uniform(rng) * total <= weight:
                    tour.option[work] = option
        advance(problem, state, tour, position, position + 1)


@inlined
def _cost(problem: Problem, state: DecoderState, node: int, option: int) -> float:
    routes = problem.routes
    part, machine = routes.part[node], routes.machine[option]
    changeover, trip = (
        changeover_time(problem, state, option),
        trip_time(problem, state, part, machine),
    )
    wait = max(state.free[machine] + changeover - state.ready[part], trip)
    return float(1 + routes.time[option] + changeover + trip + _WAITING * wait)
