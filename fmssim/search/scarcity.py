"""How scarce each machine's time is, so that ants spare the machines that decide the makespan."""

import numpy as np

from fmssim.search.kernels.jit import Floats
from fmssim.search.problem import Problem
from fmssim.search.routes import WORK, Routes

_ROUNDS = 100
_STEP = 0.15
_SHARPNESS = 20  # how strongly an operation's work goes to its cheapest machine


def scarce_time(problem: Problem) -> Floats:
    """Each option's time, weighted from 1 on the scarcest machines down to 0 on those with time to spare.

    The weights approach the dual values of the load balancing problem, by multiplicative updates.
    """
    routes, weights = problem.routes, np.ones(problem.machines)
    for _ in range(_ROUNDS):
        cost = weights[routes.machine] * np.maximum(routes.time, 1)
        share = (over_alternatives(np.minimum, routes, cost) / cost) ** _SHARPNESS
        share /= over_alternatives(np.add, routes, share)
        load = np.bincount(routes.machine, share * routes.time, problem.machines)
        weights *= np.exp(_STEP * (load / max(load.max(), 1) - 1))
        weights /= weights.max()
    return weights[routes.machine] * routes.time


def over_alternatives(function: np.ufunc, routes: Routes, values: Floats) -> Floats:
    """For each option, `function` reduced over the values of all its operation's options."""
    work = routes.kind == WORK
    reduced = function.reduceat(values, routes.first_option[:-1][work])
    return np.repeat(reduced, np.diff(routes.first_option)[work])
