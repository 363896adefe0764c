"""Random tours and small tasks for the search's tests."""

from functools import partial

import numpy as np

from fmssim.search.constraints import feasible_order
from fmssim.search.task import SearchTask
from fmssim.search.tour import blank_tour
from fmssim.simulation.runs import replay


def random_tour(problem, seed):
    random, routes = np.random.default_rng(seed), problem.routes
    tour, nodes = blank_tour(routes), len(routes.kind)
    tour.order[np.argsort(random.permutation(routes.part), kind="stable")] = np.arange(nodes)
    tour.option[:] += (random.random(nodes) * np.diff(routes.first_option)).astype(int)
    tour.overrides[:] = random.integers(0, 1 << 24, nodes) * random.integers(0, 2, nodes)
    tour.vehicle[:] = random.integers(-1, problem.fleet.vehicles, nodes)
    return tour._replace(order=feasible_order(routes, problem.constraints, tour.order))


def task_of(shop, **settings):
    return SearchTask(shop, partial(replay, shop), **settings)


def one_step_jobs(**jobs):
    return {name: {"operations": [operation]} for name, operation in jobs.items()}
