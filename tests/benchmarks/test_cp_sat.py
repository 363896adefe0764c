"""The CP-SAT model and the lower bounds check each other, and the audit checks the model."""

from pathlib import Path

import pytest

from benchmarks.cp_sat.solve import BeyondModelError, ShopModel, solve_with_cp_sat
from benchmarks.shops import large_shop
from fmssim.analysis.audit import audit
from fmssim.analysis.figures import outcome
from fmssim.formats.scenarios import read_scenario
from fmssim.model.schedule.objective import TERMS, score
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_ticks
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.lower import lower_bounds
from fmssim.search.bounds.routes import routes_of
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario, scenario_of

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def optimum(scenario):
    shop = build_shop(scenario)
    solution = solve_with_cp_sat(shop, time_limit=None, workers=1)
    assert solution.status == "optimal"
    assert audit(scenario, solution.trace) == []
    return score(shop, outcome(shop, solution.trace)).value


def hinted_makespan(shop, trace):
    model = ShopModel(shop)
    model.start_from(trace)
    hint = model.jobs.cp.proto.solution_hint
    values = dict(zip(hint.vars, hint.values, strict=True))
    assert len(values) == len(model.jobs.cp.proto.variables)
    return values[model.jobs.makespan.index] * model.jobs.grid


def within_model(scenario, objective):
    always = {"calendar": None, "downtime": []}
    machines = {
        name: machine.model_copy(
            update=always | {"buffer": None, "setter": None, "loaded": list(machine.loaded)}
        )
        for name, machine in scenario.machines.items()
    }
    crews = {name: crew.model_copy(update=always) for name, crew in scenario.crews.items()}
    instant = any(route.duration == 0 for route in routes_of(LeastTimes(build_shop(scenario))).routes)
    pallets = None if instant else scenario.pallets
    changes = {"machines": machines, "crews": crews, "tools": {}, "pallets": pallets, "objective": objective}
    return scenario.model_copy(update=changes)


def step(machine, time, **keys):
    return {"times": {machine: time}, **keys}


@pytest.mark.parametrize(
    ("example", "lots", "known"), [(1, {"quantity": 1}, 35), (1, {"batch": 10}, 350), (2, {}, 16)]
)
def test_the_papers_examples(example, lots, known):
    scenario = read_scenario(SCENARIOS / f"paper_example_{example}.yaml")
    jobs = {name: job.model_copy(update=lots) for name, job in scenario.jobs.items()}
    assert optimum(scenario.model_copy(update={"jobs": jobs})) == known


@pytest.mark.parametrize(("vehicles", "known"), [(1, 5 + 3 + 5 + 1), (2, 5 + 1 + 1)])
def test_a_vehicle_drives_back_empty(vehicles, known):
    travel = {"LU": {"A": 5}, "A": {"LU": 3}}
    transport = {"vehicles": vehicles, "travel": travel, "return_to_station": False}
    jobs = {"J": {"quantity": 2, "operations": [{"times": {"A": 1}}]}}
    assert optimum(scenario_of(machines=["A"], transport=transport, jobs=jobs)) == known


def test_the_magazine_keeps_the_tool_that_is_needed_again():
    operations = [{"times": {"A": 1}, "tools": [tool]} for tool in "TUVT"]
    machines = {"A": {"magazine": 2, "attach": 5, "detach": 3}}
    assert optimum(scenario_of(machines=machines, jobs={"J": {"operations": operations}})) == 4 + 15 + 3


def test_identical_parts_may_overtake_each_other():
    jobs = {"J": {"quantity": 3, "operations": [{"times": {"slow": 4, "fast": 1}}, {"times": {"last": 1}}]}}
    assert optimum(scenario_of(machines=["slow", "fast", "last"], jobs=jobs)) == 4


@pytest.mark.parametrize(
    ("objective", "known"),
    [
        ("tardiness", 5 + 7),
        ("job_tardiness", 7),
        ("jobs_late", 1),
        ("changeover", 1),
        ("flow_time", (2 + 4 + 8) / 3),
        ({"makespan": 1, "jobs_late": 0.5}, 8 + 0.5 * 4),
    ],
)
def test_each_term(objective, known):
    """B first ends the parts at 3, 8 and 10; A first, at 2, 4 and 8."""
    machines = {"M": {"setups": {"A": {"B": 1}, "B": {"A": 3}}}}
    jobs = {
        "A": {"quantity": 2, "due": 3, "operations": [step("M", 2)]},
        "B": {"due": 3, "weight": 3, "operations": [step("M", 3)]},
    }
    assert optimum(scenario_of(machines=machines, jobs=jobs, objective=objective)) == known


@pytest.mark.parametrize(("count", "known"), [(1, 12), (2, 7), (3, 5)])
def test_like_operators_share_the_machines(count, known):
    machines = {name: {"operator": "crew"} for name in "ABC"}
    jobs = {name: {"operations": [step(name, time)]} for name, time in zip("ABC", (3, 4, 5), strict=True)}
    assert optimum(scenario_of(machines=machines, crews={"crew": {"count": count}}, jobs=jobs)) == known


def test_the_quick_worker_takes_the_job_that_gains_most():
    def job(machine, quick, slow):
        options = [{"machine": machine, "operator": "quick", "time": quick}]
        return {
            "operations": [{"options": [*options, {"machine": machine, "operator": "slow", "time": slow}]}]
        }

    jobs = {"J1": job("A", 4, 9), "J2": job("B", 3, 5)}
    assert optimum(scenario_of(machines=["A", "B"], crews={"quick": {}, "slow": {}}, jobs=jobs)) == 5


def test_an_assembly_waits_for_every_part_and_its_wait():
    jobs = {
        "part": {"quantity": 2, "operations": [step("A", 2, wait=3, setup=1)]},
        "kit": {"after": ["part"], "operations": [step("B", 1)]},
    }
    assert optimum(scenario_of(machines=["A", "B"], jobs=jobs)) == 1 + 4 + 3 + 1


@pytest.mark.parametrize("objective", [*TERMS, {"makespan": 0.3, "flow_time": 1, "jobs_late": 7}], ids=str)
@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_lies_between_the_bound_and_the_rules(seed, objective):
    scenario = within_model(random_scenario(f"{objective} {seed}", size="tiny", extras=seed > 1), objective)
    shop = build_shop(scenario)
    rules = [score(shop, dispatch(shop, rule, record=False)).value for rule in rules_for(shop)]
    try:
        best = optimum(scenario)
    except BeyondModelError as error:
        assert "fixtures for operations that take no time" in str(error)
        best = min(rules)
    assert lower_bounds(shop).objective <= best <= min(rules)


@pytest.mark.parametrize("seed", range(20))
def test_a_rules_schedule_becomes_the_first_solution(seed):
    scenario = within_model(random_scenario(f"start {seed}", size="tiny", extras=seed % 2 == 1), "makespan")
    # Identical parts that overtake each other fit no solution of the model.
    jobs = {name: job.model_copy(update={"quantity": 1}) for name, job in scenario.jobs.items()}
    shop = build_shop(scenario.model_copy(update={"jobs": jobs}))
    run = dispatch(shop, "lpt")
    assert hinted_makespan(shop, run.trace) == max(run.completions)


def test_identical_parts_of_a_start_are_numbered_as_they_begin():
    shop = build_shop(
        scenario_of(machines=["A"], jobs={"J": {"quantity": 2, "operations": [{"times": {"A": 3}}]}})
    )
    rows = [row._replace(part=3 - row.part) for row in dispatch(shop, "fifo").trace]
    assert hinted_makespan(shop, rows) == to_ticks(6)


def test_without_time_the_start_is_the_result():
    shop = build_shop(large_shop(20))
    start = list(dispatch(shop, "spt").trace)
    solution = solve_with_cp_sat(shop, time_limit=0, workers=1, start=start)
    assert (solution.status, solution.trace) == ("feasible", start)


def test_no_schedule_in_time_is_an_outcome():
    solution = solve_with_cp_sat(build_shop(large_shop(20)), time_limit=0, workers=1)
    assert (solution.status, solution.trace) == ("no schedule in time", [])


def test_limits_beyond_the_model_are_named():
    shop = build_shop(read_scenario(SCENARIOS / "two_shift_cell.yaml"))
    with pytest.raises(BeyondModelError, match=r"buffers, calendars.*tool life"):
        solve_with_cp_sat(shop, time_limit=1, workers=1)


def test_a_shop_too_large_is_refused():
    with pytest.raises(BeyondModelError, match="this large"):
        solve_with_cp_sat(build_shop(large_shop(2000)), time_limit=1, workers=1)
