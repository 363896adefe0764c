from random import Random

import pytest

from fmssim.analysis.risk import best_rule, risks
from fmssim.analysis.statistics import estimate, paired_difference, safe_limit
from fmssim.model.schedule.objective import p90
from fmssim.model.schedule.records import Replication, ResultRecord, RunRecord
from tests.analysis.schedules import job
from tests.shops import scenario_of


def test_an_interval_agrees_with_the_t_table():
    # The standard error is sqrt(2.5 / 5), and t(0.975, 4) is 2.7764.
    assert estimate([1, 2, 3, 4, 5]) == pytest.approx((3, 3 - 1.9632, 3 + 1.9632, 5), abs=1e-4)


def test_one_value_has_no_interval_and_proves_nothing():
    assert estimate([7]) == (7, None, None, 1)
    assert not paired_difference([1], [100]).significant
    assert p90([7]) == 7


def test_equal_values_have_an_interval_of_no_width():
    assert estimate([0.1] * 3) == (0.1, 0.1, 0.1, 3)
    assert not paired_difference([4, 9], [4, 9]).significant
    assert paired_difference([4, 9], [5, 10]).significant


def test_pairing_finds_a_small_difference_under_large_noise():
    assert paired_difference([100, 200, 300], [101, 201.1, 300.9]).significant
    assert not paired_difference([100, 200, 300], [300.9, 101, 201.1]).significant


def test_a_percentile_is_interpolated():
    assert p90([50, 10, 40, 20, 30]) == 46


@pytest.mark.parametrize(("size", "rank"), [(8, None), (9, 9), (19, 18), (30, 28), (99, 90), (100, 91)])
def test_a_safe_limit_is_the_value_of_rank_90_in_100_of_one_more_than_the_sample(size, rank):
    assert safe_limit(range(size, 0, -1)) == rank


@pytest.mark.parametrize("size", [3, 30])
def test_intervals_cover_the_true_mean_95_times_in_100(size):
    draw, samples = Random(size), 2000
    estimates = (estimate([draw.gauss(100, 15) for _ in range(size)]) for _ in range(samples))
    covered = sum(found.low <= 100 <= found.high for found in estimates)
    assert covered / samples == pytest.approx(0.95, abs=0.015)


def run(method, values=(), priorities=(), late=(), tardiness=0):
    def replications(numbers):
        return tuple(
            Replication(value + 100, value, 0, ("A",) if value in late else (), objective=value)
            for value in numbers
        )

    return RunRecord(
        method=method,
        seed=1,
        makespan=100,
        tardiness=tardiness,
        objective=tardiness,
        flow_time=0,
        activities=[],
        planned_makespan=100 if method == "aco" else None,
        replications=replications(values),
        priority_replications=replications(priorities),
    )


def record(*runs):
    jobs = {"A": job(("M", 1), due=1), "B": job(("M", 1), due=1), "C": job(("M", 1))}
    return ResultRecord(scenario_of(machines=["M"], jobs=jobs, objective="tardiness"), runs, 0, 0, "1")


def test_each_way_of_running_is_compared_with_the_rule_that_is_best_on_average():
    result = record(
        run("aco", [9, 30, 24], priorities=[5, 15, 26], late=[30]),
        run("spt", [20, 30, 40]),
        run("edd", [10, 20, 30]),
    )
    priorities, edd, plan, spt = found = risks(result)
    assert [(risk.method, risk.mode) for risk in found] == [
        ("aco", "priorities"),
        ("edd", "live"),
        ("aco", "plan"),
        ("spt", "live"),
    ]
    assert {risk.baseline for risk in found} == {"edd"}
    assert edd.difference is None
    assert (edd.estimate.mean, edd.makespan.mean, edd.p90) == (20, 120, 28)
    assert (plan.difference.mean, plan.difference.significant) == (1, False)
    assert priorities.difference.high < 0 < spt.difference.low
    assert plan.on_time == {"A": 2 / 3, "B": 1}


def test_no_rule_gives_no_difference_and_no_replication_gives_no_risk():
    (alone,) = risks(record(run("aco", [1, 2])))
    assert (alone.baseline, alone.difference) == (None, None)
    assert risks(record(run("aco"), run("spt"))) == []
    assert best_rule(record(run("aco"))) is None


def test_the_best_rule_without_randomness_need_not_rank_first():
    result = record(run("aco"), run("edd", [1], tardiness=5), run("spt", [2], tardiness=4))
    assert best_rule(result).method == "spt"
