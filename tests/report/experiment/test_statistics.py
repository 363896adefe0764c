from itertools import product

import pytest

from fmssim.report.experiment.data import Curves, FactorData, Observation, ScenarioData, StudyData
from fmssim.report.experiment.statistics import (
    best_combinations,
    effect_of,
    rank_across_scenarios,
    rank_methods,
    responses,
)

T_1 = 12.7062  # Student's t for 95% and two samples


def grid(value, methods=("a", "b")):
    """Two factors of two levels, with the seeds 0 and 1."""
    return [
        Observation(method, seed, (x, y), value(method, x, y, seed), 1.0)
        for x, y, method, seed in product((0, 1), (0, 1), methods, (0, 1))
    ]


def study_of(*observations):
    factors = (FactorData("x", ("0", "1"), ("a", "b")), FactorData("y", ("0", "1"), ("a",)))
    scenarios = tuple(
        ScenarioData("s", "makespan", "min", False, tuple(one), Curves()) for one in observations
    )
    return StudyData("study", ("a", "b"), (0, 1), {}, factors, scenarios, (), 0, 0, "", "")


def test_another_factor_does_not_widen_an_interval():
    response = responses(grid(lambda method, x, y, seed: 10 * x + 1000 * y + 2 * seed), "a", [0])
    assert [one.mean for one in response.values()] == [501, 511]
    assert response[0,].high - 501 == pytest.approx(T_1, rel=1e-4)


def test_a_failed_run_takes_its_counterpart_out_of_a_response():
    runs = [one for one in grid(lambda method, x, y, seed: 10 * x + 1000 * y) if one.levels != (1, 1)]
    assert [one.mean for one in responses(runs, "a", [0]).values()] == [0, 10]


def test_an_effect_whose_sign_changes_with_the_seed_is_noise():
    runs = grid(lambda method, x, y, seed: 100 + 10 * x + y * (6 if seed else -4))
    assert effect_of(study_of(runs), runs, "a", 0) == ("x", "0", 100.5, "1", 110.5, False)
    assert effect_of(study_of(runs), runs, "a", 1) == ("y", "0", 105, "1", 106, True)


def test_pairing_finds_a_small_steady_lead_among_large_differences_of_seed():
    best, other = rank_methods(grid(lambda method, x, y, seed: 100 * seed + 50 * x + (method == "a") * y))
    assert (best.method, best.difference) == ("b", None)
    assert (other.difference.mean, other.difference.significant) == (0.5, True)
    assert (other.wins, other.ties, other.losses) == (0, 4, 4)


def test_scenarios_of_any_scale_count_alike():
    small = grid(lambda method, *_: {"a": 10, "b": 15}[method])
    large = grid(lambda method, *_: {"a": 1100, "b": 1000}[method])
    ranks = rank_across_scenarios(study_of(small, large))
    assert [(rank.method, round(rank.mean.mean, 6)) for rank in ranks] == [("a", 5), ("b", 25)]
    assert not ranks[1].difference.significant


def test_a_combination_is_listed_once_whatever_does_not_concern_its_method():
    runs = grid(lambda method, x, y, seed: x + (10 + y if method == "a" else 0))
    best = best_combinations(study_of(runs), runs, 3)
    assert [(one.method, one.levels) for one in best] == [("b", (0, None)), ("b", (1, None)), ("a", (0, 0))]


def test_curves_are_means_by_group_and_iteration():
    curves = Curves()
    curves.add([None, (0, 0)], [(1, 400, 0.25, 9), (2, 380, 0.5, 7)])
    curves.add([None, (0, 1)], [(1, 420, 0.75, 5)])
    assert curves.means("share_on_best", None) == {1: 0.5, 2: 0.5}
    assert curves.means("branching", (0, 1)) == {1: 5}
