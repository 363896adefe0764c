import json
from itertools import product
from pathlib import Path

import pytest

import fmssim
from fmssim.report.experiment_data import Curves, FactorData, Observation, ScenarioData, StudyData
from fmssim.report.experiment_statistics import (
    best_combinations,
    effect_of,
    rank_across_scenarios,
    rank_methods,
    responses,
)
from tests.experiment.cases import LINE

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


def test_the_page_draws_the_results_and_shows_names_as_text(write_study, performed, open_page):
    names = ["</script><img src=x onerror=alert(1)>", "<b>bold</b>"]
    vary = {"jobs.A.quantity": [1, 2, 3], "machines.M1.attach": [0, 1], "jobs.A.family": names}
    study = {"name": names[0], "scenarios": ["line.json"], "methods": ["spt", "lpt"], "vary": vary}
    fmssim.run_study(write_study(json.dumps(study)), out="out")
    with open_page(Path("out/report.html").read_text(encoding="utf-8"), width=400) as page:
        assert page.inner_text("h1") == names[0]
        assert "The lowest makespan is 8 min" in page.inner_text(".lead")
        plots = page.evaluate("[...document.querySelectorAll('.plot')].map((plot) => plot.data[0])")
        assert plots[0]["y"] == [9, 12, 15]
        assert plots[3]["z"] == [[8, 11, 14], [10, 13, 16]]
        assert page.locator(".xtick text", has_text=names[1]).count() > 0
        page.click("summary")
        page.wait_for_selector("details .heatmaplayer image")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_many_scenarios_are_ranked_together_and_drawn_on_demand(write_study, performed, open_page, tmp_path):
    for pallets in range(1, 5):
        (tmp_path / f"line{pallets}.json").write_text(json.dumps({**LINE, "pallets": pallets}))
    vary = "{objective: [flow_time], jobs.A.quantity: [1, 2]}"
    text = f"scenarios: ['line*.json']\nmethods: [lpt, spt]\nvary: {vary}"
    fmssim.run_study(write_study(text), out="out")
    with open_page(Path("out/report.html").read_text(encoding="utf-8")) as page:
        assert page.locator("#overall tbody th").all_inner_texts() == ["spt", "lpt"]
        assert page.locator(".plot").count() == 0
        page.click("summary")
        page.wait_for_selector(".plot .scatterlayer .point")
