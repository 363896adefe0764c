"""The figures on dispatched schedules of random shops."""

from functools import cache
from random import Random

from fmssim.analysis.critical_path import critical_path
from fmssim.analysis.figures import figures
from fmssim.analysis.states import machine_states, vehicle_states
from fmssim.analysis.timelines import holdings, queues
from fmssim.model.build import build_shop
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario

SEEDS = range(150)


@cache
def dispatched(seed):
    scenario = random_scenario(seed)
    shop = build_shop(scenario)
    return scenario, shop, dispatch(shop, Random(seed).choice(rules_for(shop)))


def tiles(stretches, makespan):
    edges = [0, *(edge for stretch in stretches for edge in stretch[:2]), makespan]
    return edges[::2] == edges[1::2] and all(stretch.start < stretch.end for stretch in stretches)


def test_states_and_the_critical_path_fill_the_makespan():
    for seed in SEEDS:
        _, shop, run = dispatched(seed)
        found, makespan = figures(shop, run.trace), max(run.completions)
        assert list(found.completions) == list(run.completions), seed
        for states in (machine_states(shop, run.trace), vehicle_states(shop, run.trace)):
            assert all(tiles(stretches, makespan) for stretches in states.values()), seed
        for ticks in (*found.machine_ticks.values(), *found.vehicle_ticks.values()):
            assert sum(ticks.values()) == makespan, seed
        path = critical_path(shop, run.trace)
        assert tiles(path.links, makespan), seed
        assert 0 <= path.closed_ticks <= path.ticks["waiting"], seed


def test_queues_empty_and_holdings_fit_their_magazines():
    for seed in SEEDS:
        _, shop, run = dispatched(seed)
        assert all(levels[-1].value == 0 for levels in queues(shop, run.trace).values()), seed
        held = holdings(shop, run.trace)
        for machine in (machine for machine in shop.machines if machine.magazine):
            here = [holding for holding in held if holding.machine == machine.name]
            counts = (sum(other.start <= holding.start < other.end for other in here) for holding in here)
            assert max(counts, default=0) <= machine.magazine, seed
