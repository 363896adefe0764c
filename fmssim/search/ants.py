"""How an ant builds its tour from the trails."""

from typing import NamedTuple

import numpy as np

from fmssim.model.plan import NONE
from fmssim.search.decoding.decoder import Decoder, advance, setup_time
from fmssim.search.decoding.magazine import change_time
from fmssim.search.decoding.state import State
from fmssim.search.kernels.chance import Chance, uniform
from fmssim.search.kernels.jit import Floats, inlined, kernel
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, WORK, Routes
from fmssim.search.tour import Tour, blank_tour, within_pallets


class Trail(NamedTuple):
    """What one ant smells."""

    on_option: Floats
    place: Floats  # by node: where in the order it belongs
    vehicle: Floats
    style: Floats


def build_tour(decoder: Decoder, trail: Trail, alpha: float, beta: float, chance: Chance) -> Tour:
    problem = decoder.problem
    order = np.argsort(trail.place, kind="stable").astype(np.uint32)
    tour = Tour(
        within_pallets(problem.routes, order, problem.pallets),
        blank_tour(problem.routes).option,
        trail.vehicle,
        trail.style,
    )
    _choose_options(problem, decoder.new_state(), tour, trail.on_option**alpha, beta, chance)
    return tour


@kernel
def _choose_options(
    problem: Problem, state: State, tour: Tour, scent: Floats, beta: float, chance: Chance
) -> None:
    """Walk the order, and draw each option with a chance of scent / cost ** beta."""
    routes = problem.routes
    for position, node in enumerate(tour.order):
        work = node + (routes.kind[node] == FETCH)
        if routes.kind[work] == WORK and (node == 0 or routes.kind[node - 1] != FETCH):
            total, yardstick = 0.0, 0.0
            for option in range(routes.first_option[work], routes.first_option[work + 1]):
                cost = _cost(problem, state, work, option)
                yardstick = yardstick or cost
                weight = scent[option] * (yardstick / cost) ** beta
                total += weight
                if uniform(chance) * total <= weight:
                    tour.option[work] = option
        advance(problem, state, tour, position, position + 1)


@inlined
def _cost(problem: Problem, state: State, node: int, option: int) -> float:
    """How long the part would take until the option is done, plus the time that it takes from others."""
    routes = problem.routes
    part, machine = routes.part[node], routes.machine[option]
    preparation = setup_time(problem, state, machine, routes.family[node])
    preparation += change_time(problem.tooling, state, machine, routes.toolset[option])
    trip = 0
    if problem.fleet.vehicles and state.at[part] != machine:
        trip = problem.fleet.handling + problem.fleet.travel[state.at[part], machine]
    wait = max(state.free[machine] + preparation - state.ready[part], trip)
    return 1.0 + 0.25 * wait + routes.time[option] + preparation + trip
