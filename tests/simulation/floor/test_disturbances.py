"""The randomness against theory, and that every method meets the same."""

import random
from collections import Counter
from itertools import islice, pairwise
from math import log, sqrt
from statistics import fmean, median, stdev

import pytest

from fmssim.model.shop.disturbances import Disturbances, draw_disturbances
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import dispatch, follow_plan, follow_priorities
from tests.shops import shop_of
from tests.simulation.cases import ends, fleet, job, spans

FAILING = {"M": {"failures": {"mtbf": 40, "mttr": 10}}}


def durations(run, kind):
    return [end - start for start, end in spans(run, kind)]


def test_varied_times_are_lognormal_with_the_nominal_mean():
    shop = shop_of(machines=["M"], variability={"processing": 0.5}, jobs={"A": job({"M": 10}, quantity=8000)})
    times = durations(dispatch(shop, "fifo", draw_disturbances(shop, 1, 0)), "process")
    assert fmean(times) == pytest.approx(10, rel=0.02)
    assert stdev(times) == pytest.approx(5, rel=0.05)
    assert median(times) == pytest.approx(10 / sqrt(1.25), rel=0.02)
    assert stdev(map(log, times)) == pytest.approx(sqrt(log(1.25)), rel=0.03)


def test_travel_varies_but_handling_does_not():
    shop = shop_of(
        machines=["M"],
        transport=fleet(1, "M", time=10, load_time=5, return_to_station=False),
        variability={"travel": 0.2},
        jobs={"A": job({"M": 1}, quantity=2000)},
    )
    run = dispatch(shop, "fifo", draw_disturbances(shop, 1, 0))
    for kind, mean in [("empty_trip", 10), ("loaded_trip", 15)]:
        assert fmean(durations(run, kind)) == pytest.approx(mean, abs=0.15)
        assert stdev(durations(run, kind)) == pytest.approx(2, rel=0.07)


def test_availability_is_mtbf_over_mtbf_plus_mttr():
    shop = shop_of(machines=FAILING, jobs={"A": job({"M": 200_000})})
    (end,) = ends(dispatch(shop, "fifo", draw_disturbances(shop, 1, 0)))
    assert 200_000 / end == pytest.approx(0.8, abs=0.01)


def test_up_times_and_repairs_are_exponential():
    shop = shop_of(machines=FAILING, jobs={"A": job({"M": 1})})
    repairs = list(islice(draw_disturbances(shop, 1, 0).repairs[0], 8000))
    down = [(end - start) / TICKS_PER_UNIT for start, end in repairs]
    up = [(after[0] - before[1]) / TICKS_PER_UNIT for before, after in pairwise(repairs)]
    assert [fmean(up), stdev(up), fmean(down), stdev(down)] == pytest.approx([40, 40, 10, 10], rel=0.05)


def test_failures_follow_the_clock_and_pause_the_work():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 5}, release=3)})
    repairs = [(start * TICKS_PER_UNIT, end * TICKS_PER_UNIT) for start, end in [(1, 4), (6, 8)]]
    assert spans(dispatch(shop, "fifo", Disturbances(repairs={0: repairs})), "process") == [(4, 6), (8, 11)]


def test_every_method_meets_the_same_failures_and_factors():
    jobs = {name: job({"M": time}, {"M": 7}) for name, time in {"A": 30, "B": 50, "C": 20}.items()}
    shop = shop_of(machines=FAILING, variability={"processing": 0.3}, jobs=jobs)
    plan, disturbances = plan_from_trace(shop, dispatch(shop, "fifo").trace), draw_disturbances(shop, 1, 0)
    runs = [dispatch(shop, rule, disturbances) for rule in ("spt", "lpt")]
    runs += [follow(shop, plan, disturbances) for follow in (follow_plan, follow_priorities)]
    work = [Counter() for _ in runs]
    for run, totals in zip(runs, work, strict=True):
        for row in run.trace:
            totals[row.job, row.operation] += row.end - row.start
    assert all(totals == work[0] for totals in work)
    (makespan,) = {max(run.completions) for run in runs}
    assert makespan > work[0].total()


def test_draws_depend_on_seed_replication_and_stream_alone():
    shop = shop_of(machines=FAILING, variability={"processing": 0.1}, jobs={"A": job({"M": 1})})
    state = random.getstate()
    draws = [draw_disturbances(shop, *key) for key in [(1, 0), (1, 0), (2, 0), (1, 1), (1, 0, 1)]]
    assert draws[0] == draws[1]
    assert (
        len({draw.processing for draw in draws}) == len({next(iter(draw.repairs[0])) for draw in draws}) == 4
    )
    assert random.getstate() == state


def test_tool_life_counts_nominal_times():
    shop = shop_of(
        machines={"M": {"loaded": ["T"]}},
        tools={"T": {"life": 8}},
        jobs={"A": job(({"M": 4}, ["T"]), quantity=2)},
    )
    run = dispatch(shop, "fifo", Disturbances(processing=[3, 3]))
    assert (ends(run), spans(run, "attach")) == ([12, 24], [])
