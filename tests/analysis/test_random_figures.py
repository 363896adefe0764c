"""The figures on dispatched schedules of random shops with all limits."""

from functools import cache
from random import Random

from fmssim.analysis.run import Analysis
from fmssim.analysis.timelines import holdings, queues
from fmssim.model.shop.build import build_shop
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario

SEEDS = range(200)


@cache
def dispatched(seed):
    shop = build_shop(random_scenario(seed, extras=seed % 4 > 0))
    run = dispatch(shop, Random(seed).choice(rules_for(shop)))
    return run, Analysis(shop, run.trace)


def tiles(stretches, until):
    edges = [0, *(edge for stretch in stretches for edge in stretch[:2]), until]
    return edges[::2] == edges[1::2] and all(start < end for start, end, *_ in stretches)


def test_a_trace_has_the_outcome_of_its_run():
    for seed in SEEDS:
        run, analysis = dispatched(seed)
        assert analysis.history.completions == list(run.completions), seed
        assert analysis.history.changeover == run.changeover, seed


def test_states_fill_the_makespan():
    seen = set()
    for seed in SEEDS:
        run, analysis = dispatched(seed)
        for timeline in analysis.timelines:
            assert tiles(sorted(span for own in timeline.values() for span in own), max(run.completions)), (
                seed
            )
            seen |= {state for state, own in timeline.items() if own}
    assert {"blocked", "no_person", "no_fixture", "no_component"} <= seen


def test_a_critical_path_leads_to_any_completion():
    for seed in SEEDS:
        run, analysis = dispatched(seed)
        part = seed % len(run.completions)
        assert tiles(analysis.critical_path(part).links, run.completions[part]), seed
        path = analysis.critical_path()
        assert tiles(path.links, max(run.completions)), seed
        assert 0 <= path.closed_ticks <= path.ticks["waiting"], seed


def test_waits_and_work_add_up_to_the_flow_time():
    for seed in SEEDS:
        run, analysis = dispatched(seed)
        index = seed % len(run.completions)
        part = analysis.shop.parts[index]
        work = sum(row.end - row.start for row in run.trace if (row.job, row.part) == (part.job, part.number))
        assert analysis.waits([index]).total() + work == run.completions[index] - part.release, seed


def test_queues_empty_and_holdings_fit_their_magazines():
    for seed in SEEDS:
        _, analysis = dispatched(seed)
        assert all(values[-1] == 0 and values.min() == 0 for _, values in queues(analysis.history)), seed
        held = list(zip(*holdings(analysis.history), strict=True))
        for start, _, at, _ in held:
            count = sum(since <= start < until and machine == at for since, until, machine, _ in held)
            assert count <= (analysis.shop.machines[at].magazine or count), seed
