"""What lies ahead of a part, if it goes on by its cheapest route."""

from typing import NamedTuple

import numpy as np

from fmssim.search.kernels.jit import Floats, Indices, Ints, kernel, signed
from fmssim.search.problem import Problem
from fmssim.search.routes import RETURN, nodes_of_options

_PRICING_ROUNDS = 100
_WORKABLE_LOAD = 0.9  # a machine that is busy for more of the makespan than this gets a price


class Stages(NamedTuple):
    """Where a part can be on its route: after an option, after its return, or at its start."""

    place: Indices
    time: Floats
    node: Ints  # of the option or the return
    first_next: Indices
    end_next: Indices
    backwards: Ints  # all stages, each before those that lead to it
    start: Ints  # by part
    empty: Floats  # by place and place
    loaded: Floats


class Lookahead(NamedTuple):
    penalty: Floats  # by stage: what taking it costs beside its trip
    cost: Floats  # by stage: the trips and penalties still to come
    length: Floats  # the time still needed without waiting
    load: Floats  # by stage and machine: the work still to come
    price: Floats  # by machine: what its time is worth in vehicle time
    return_cost: Floats  # by place: the empty trip that a vehicle there owes to the station


def build_stages(problem: Problem) -> Stages:
    routes, fleet, station = problem.routes, problem.fleet, problem.machines
    options, parts = len(routes.time), len(routes.release)
    returns = np.flatnonzero(routes.kind == RETURN)
    node = np.concatenate([nodes_of_options(routes), returns, routes.first_node[:-1] - 1])
    part = np.concatenate([routes.part[node[:-parts]], np.arange(parts)])
    # FETCH and WORK nodes alternate, so the next operation is two nodes on.
    goes_on = node + 2 < routes.first_node[part + 1]
    goes_back = node + 2 == routes.first_node[part + 1]
    following = np.where(goes_on, node + 2, 0)
    first_next = np.where(goes_back, options + part, routes.first_option[following])
    end_next = np.where(goes_on, routes.first_option[following + 1], first_next + goes_back)
    empty = fleet.travel.astype(np.float64)
    return Stages(
        place=np.append(routes.machine, np.full(len(node) - options, station)).astype(np.uint32),
        time=np.append(routes.time, np.zeros(len(node) - options)),
        node=node,
        first_next=first_next.astype(np.uint32),
        end_next=end_next.astype(np.uint32),
        backwards=np.argsort(-node, kind="stable"),
        start=np.arange(len(node) - parts, len(node)),
        empty=empty,
        loaded=empty + fleet.handling * (1 - np.eye(len(empty))),
    )


def look_ahead(stages: Stages, price: Floats, return_cost: float, penalty: Floats | float = 0.0) -> Lookahead:
    count, price = len(stages.place), np.append(price, 0)
    lookahead = Lookahead(
        penalty=penalty + np.zeros(count),
        cost=np.zeros(count),
        length=np.zeros(count),
        load=np.zeros((count, len(price))),
        price=price,
        return_cost=return_cost * stages.empty[:, -1],
    )
    _cheapest_routes(stages, lookahead)
    return lookahead


@kernel
def _cheapest_routes(stages: Stages, lookahead: Lookahead) -> None:
    for stage in stages.backwards:
        here, best, least = stages.place[stage], stage, np.inf
        for following in range(stages.first_next[stage], stages.end_next[stage]):
            there = stages.place[following]
            cost = stages.loaded[here, there] + lookahead.return_cost[there] - lookahead.return_cost[here]
            cost += (
                lookahead.price[there] * stages.time[following]
                + lookahead.penalty[following]
                + lookahead.cost[following]
            )
            if cost < least:
                best, least = signed(following), cost
        if best != stage:
            there = stages.place[best]
            lookahead.cost[stage] = least
            lookahead.length[stage] = stages.loaded[here, there] + stages.time[best] + lookahead.length[best]
            for machine in range(len(lookahead.price)):
                lookahead.load[stage, machine] = lookahead.load[best, machine]
            lookahead.load[stage, there] += stages.time[best]


def price_machines(problem: Problem, stages: Stages) -> tuple[Floats, float]:
    """Prices at which the cheapest routes overload no machine, by subgradient; and a likely makespan."""
    price, horizon = np.zeros(problem.machines), 1.0
    for step in range(_PRICING_ROUNDS):
        lookahead = look_ahead(stages, price, 1.0)
        load = lookahead.load[stages.start].sum(axis=0)[:-1]
        longest_part = (problem.routes.release + lookahead.length[stages.start]).max()
        worth = problem.fleet.vehicles + _WORKABLE_LOAD * price.sum()
        horizon = max(lookahead.cost[stages.start].sum() / worth, longest_part, 1.0)
        price = np.maximum(price + (load / horizon - _WORKABLE_LOAD) * 2 / (10 + step), 0)
    return price, float(horizon)
