import pytest

import fmssim
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.disturbances import CHOSEN_ON, REPORTED, SEARCHED, draw_disturbances
from fmssim.report.page import render_report
from fmssim.search.risk import samples
from fmssim.search.risk.colony import with_expected_repairs
from fmssim.solving import replications
from tests.shops import random_scenario, scenario_of
from tests.solving.cells import fragile_or_steady


def solved(scenario, risk=None, *, ants=4, **settings):
    parameters = {"effort": 0.1, "ants": ants, **({"risk": risk} if risk else {})}
    return fmssim.solve(scenario, parameters=parameters, **{"iterations": 6, **settings})


def machine_of(result):
    return result.best.activities[0].resource


@pytest.mark.parametrize(
    ("risk", "count", "machine"),
    [(None, None, "steady"), ("nominal", None, "fragile"), (None, 0, "fragile"), ("mean", 0, "steady")],
)
def test_the_search_minds_failures_unless_it_is_told_not_to(risk, count, machine):
    assert machine_of(solved(fragile_or_steady(), risk, replications=count)) == machine


def mean_or_tail():
    """On `quick` 10 + 5 * 0.4 = 12 on average, but about 17 at the 90th percentile. On `steady`, 14."""
    machines = {"quick": {"failures": {"mtbf": 25, "mttr": 5}}, "steady": {}}
    return {"machines": machines, "jobs": {"J": {"operations": [{"times": {"quick": 10, "steady": 14}}]}}}


def test_the_90th_percentile_asks_for_another_plan_than_the_mean():
    assert machine_of(solved(mean_or_tail(), "mean", replications=0)) == "quick"
    assert machine_of(solved(mean_or_tail(), "p90", replications=0)) == "steady"


def test_a_search_for_the_90th_percentile_ranks_the_methods_by_it():
    parameters = {"effort": 0.1, "risk": "p90"}
    result = fmssim.compare(
        mean_or_tail(), ["spt", "aco"], iterations=6, replications=200, parameters=parameters
    )
    table = result.risk().drop_duplicates("method").set_index("method")
    assert [run.method for run in result.record.runs] == list(table.index) == ["aco", "spt"]
    assert table["mean"]["spt"] < table["mean"]["aco"] == 14
    assert "--risk p90" in result.record.command
    page = render_report(result.record)
    assert "For the lowest 90th percentile, use the aco schedule" in page
    assert "The rule wins" not in page


def test_a_plan_keeps_a_margin_before_the_end_of_a_shift():
    # On paper `day` ends at 99, before its shift does. In over four runs of ten it ends the next day instead.
    scenario = {
        "calendars": {"shift": {"period": 1000, "open": [[0, 100]]}},
        "machines": {"day": {"calendar": "shift"}, "always": {}},
        "variability": {"processing": 0.1},
        "jobs": {"J": {"operations": [{"times": {"day": 99, "always": 120}}]}},
    }
    assert machine_of(solved(scenario)) == "always"


def test_a_weight_on_the_makespan_scales_the_foreseen_value():
    result = solved({**fragile_or_steady(), "objective": {"makespan": 3}})
    assert result.best.convergence[-1].best == pytest.approx(33)


def test_searching_choosing_and_reporting_have_samples_of_their_own(monkeypatch):
    streams = []

    def draw(shop, seed, number, stream):
        streams.append(stream)
        return draw_disturbances(shop, seed, number, stream)

    monkeypatch.setattr(samples, "draw_disturbances", draw)
    monkeypatch.setattr(replications, "draw_disturbances", draw)
    solved(fragile_or_steady())
    assert list(dict.fromkeys(streams)) == [SEARCHED, CHOSEN_ON, REPORTED]
    assert streams[-30:] == [REPORTED] * streams.count(REPORTED)


@pytest.mark.parametrize(("seed", "ants"), [(1, 4), (2, 3), (3, 1)])
def test_a_seed_gives_one_sound_result_for_any_workers(seed, ants):
    scenario = random_scenario(seed, extras=True).to_data() | {"variability": {"processing": 0.2}}
    one, two = (
        solved(scenario, ants=ants, iterations=40 // ants, workers=workers, replications=2).best
        for workers in (1, 3)
    )
    assert (one.activities, one.by_mode) == (two.activities, two.by_mode)
    assert (one.violations, one.planned_makespan) == ((), one.makespan)
    assert one.candidates_simulated == one.candidates


def test_a_shop_without_randomness_is_searched_as_it_is():
    scenario = random_scenario(4).to_data()
    scenario.pop("variability", None)
    for machine in scenario["machines"].values():
        machine.pop("failures", None)
    plain, asked = solved(scenario).best, solved(scenario, "p90").best
    assert (asked.activities, asked.parameters) == (plain.activities, plain.parameters)


def test_inflated_times_allow_for_repairs_as_far_as_the_tools_last():
    operations = [{"times": {"M": 8}}, {"times": {"M": 8}, "tools": ["T"]}]
    machines = {"M": {"failures": {"mtbf": 40, "mttr": 10}}}
    shop = build_shop(
        scenario_of(machines=machines, tools={"T": {"life": 9}}, jobs={"J": {"operations": operations}})
    )
    assert [operation.options[0].time for operation in with_expected_repairs(shop).operations] == [
        100_000,
        90_000,
    ]
