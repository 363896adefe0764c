"""Days on random shops: a plan, news at random times, and replannings that are checked one by one.

`python -m tests.solving.replanning.days COUNT [METHOD] [FIRST]` tries more of them than the tests do.
"""

import csv
import sys
import warnings
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import fmssim
from fmssim.analysis.audit import audit
from fmssim.analysis.figures import outcome
from fmssim.analysis.history import rows_in
from fmssim.formats.results import read_result, write_result
from fmssim.formats.schedules import read_schedule, write_schedule
from fmssim.formats.validation.references import names_in
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import TERMS
from fmssim.model.shop.disturbances import Disturbances
from fmssim.model.ticks import to_ticks, to_time
from fmssim.report.page import render_report
from fmssim.simulation.building.activities import whole_activities
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario

# A scenario that was changed at random may say what cannot be, given the past.
_CONTRADICTIONS = ("has grown from", "correct the progress or the scenario")


def live_through(seed, method, folder, *, with_report=False):
    draw = Random(f"day {seed}")
    scenario = random_scenario(seed, extras=True, randomness=seed % 3 == 0)
    result = fmssim.solve(scenario, draw.choice(["spt", "lrpt", "random"]), replications=0)
    at = 0
    for turn in range(3):
        at = round(at + draw.random() * 0.7 * max(result.makespan - at, 1), draw.choice([0, 1]))
        at = max(at, result.record.replanned_at or 0)
        news = {"freeze": draw.choice([0, 0, 3, 15])}
        if draw.random() < 0.6:
            news["down"] = _stops(draw, result.record.scenario, at, may_be_past=draw.random() < 0.2)
        if draw.random() < 0.6:
            news["scenario"] = _changed(draw, result.record.scenario, at, turn)
        if draw.random() < 0.4:
            path = folder / "progress.csv"
            news["progress"] = (
                _other_day(draw, result, at, path) if turn == 0 else _as_planned(draw, result, at, path)
            )
        settings = {"iterations": 1, "workers": 1} if method.startswith("aco") else {}
        if method == "aco":
            settings["parameters"] = {"effort": 0.02, "ants": 3}
        if draw.random() < 0.15:
            settings["objective"] = {"makespan": 1, "moves": 0.5}
        if scenario.variability.processing:
            settings |= {
                "replications": 1,
                **({"replan_every": 40} if method == "aco" and seed % 5 == 0 else {}),
            }
        try:
            new = fmssim.replan(result, at, method=method, **news, **settings)
        except fmssim.InputError as refusal:
            if "scenario" in news and any(words in str(refusal) for words in _CONTRADICTIONS):
                continue
            raise
        _check(result, new, news, method)
        _check_files(new, folder, with_report)
        result = new


def _stops(draw, scenario, at, may_be_past):
    names = names_in(scenario)
    known = [*names["machine"], *names["person"]]
    start = max(at + draw.choice([-4, -1] if may_be_past else [0, 0, 2]), 0)
    return {name: (start, start + draw.randint(1, 20)) for name in draw.sample(known, min(len(known), 2))}


def _changed(draw, scenario, at, turn):
    data = scenario.to_data()
    jobs = data["jobs"]
    name = draw.choice(list(jobs))
    jobs[f"rush {turn}"] = {**jobs[name], "release": at, "due": at + 10, "done": 0}
    name = draw.choice([one for one in jobs if one != f"rush {turn}"])
    job, change = jobs[name], draw.choice(["cancel", "more", "fewer", "done", "due", "routing"])
    if change == "cancel":
        del jobs[name]
        for other in jobs.values():
            other["after"] = [one for one in other.get("after", ()) if one != name]
    elif change in ("more", "fewer"):
        size = scenario.jobs[name].batch_size
        job |= {
            "batch": size,
            "quantity": max(job.get("quantity", 1) + (size if change == "more" else -size), size),
        }
    elif change == "done":
        job["done"] = min(job.get("done", 0) + 1, len(scenario.operations_of(scenario.jobs[name])))
    elif change == "due":
        job["due"] = at + 5
    elif "operations" in job:
        job["operations"] = [*job["operations"][1:], job["operations"][0]]
    return Scenario.model_validate(data)


def _as_planned(draw, result, at, path):
    """What the plan has begun since it was made, or is still running, as a plain table."""
    since = to_ticks(result.record.replanning.real_until if result.record.replanning else 0)
    return _plain_table(
        [activity for activity in whole_activities(result.best.activities) if activity.end >= since], at, path
    )


def _other_day(draw, result, at, path):
    """Another rule with other times, as a plain table; or the work list as it stands."""
    scenario = result.record.scenario
    if draw.random() < 0.25:
        write_schedule(scenario, result.best.activities, path)
        return path
    shop = result.assessment.shop
    factors = [draw.choice([0.5, 1, 1, 1.3]) for _ in shop.operations]
    real = dispatch(shop, draw.choice(["fifo", "lpt"]), Disturbances(processing=factors)).trace
    return _plain_table(whole_activities(real), at, path)


def _plain_table(activities, at, path):
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["job", "part", "operation", "machine", "start", "end"])
        for activity in activities:
            if (row := activity.row).kind == "process" and activity.start < to_ticks(at):
                end = to_time(activity.end) if activity.end <= to_ticks(at) else ""
                table.writerow([row.job, row.part, row.operation, row.resource, to_time(activity.start), end])
    return path


def _operations(trace):
    return {
        activity.row[4:7]: activity for activity in whole_activities(trace) if activity.row.kind == "process"
    }


def _check(old, new, news, method):
    replanning, best = new.record.replanning, new.best
    at = to_ticks(replanning.at)
    violations = [one for run in new.record.runs for one in run.violations]
    assert not violations, violations
    assert new.record.objective_bound <= min(run.objective for run in new.record.runs) <= replanning.kept
    assert new.lower_bound <= best.makespan
    assert best.planned_makespan == (None if best.is_rule else best.makespan)
    assert len(replanning.moved) == best.moves
    shop = new.assessment.shop
    _check_each_operation_once(new)
    ending = outcome(shop, rows_in(shop, best.activities))
    assert all(measure(shop, ending) == getattr(best, term) for term, measure in TERMS.items())
    if method == "aco" and not news["freeze"]:
        assert best.method in ("aco", "plan") and len(new.record.runs) == 1

    is_past_planned = new.record.replanning.real_until < replanning.at and all(
        start >= replanning.at for start, _ in news.get("down", {}).values()
    )
    if is_past_planned:
        was, now = (
            {row._replace(end=0) for row in run.activities if row.start < at} for run in (old.best, best)
        )
        assert was == now
    if is_past_planned and "scenario" not in news:
        before, after = _operations(old.best.activities), _operations(best.activities)
        frozen = [key for key, activity in before.items() if activity.start < at + to_ticks(news["freeze"])]
        for machine in (one.name for one in shop.machines if not one.unlimited):
            kept = [key for key in frozen if before[key].row.resource == machine]
            assert [key for key, activity in after.items() if activity.row.resource == machine][
                : len(kept)
            ] == kept
        if "down" not in news and new.record.scenario.objective == old.record.scenario.objective:
            assert replanning.kept <= old.best.objective
        if not old.record.replanning and "down" not in news:
            _check_as_a_whole(new)


def _check_each_operation_once(new):
    scenario = new.record.scenario
    done = Counter(
        activity.row[4:7]
        for activity in whole_activities(new.best.activities)
        if activity.row.kind == "process"
    )
    for name, job in scenario.jobs.items():
        places = range(job.done + 1, len(scenario.operations_of(job)) + 1)
        assert {done[name, part + 1, place] for part in range(job.part_count) for place in places} <= {1}


def _check_as_a_whole(new):
    """An audit that knows of no cut finds only set-ups and trips that the new plan had no use for."""
    for violation in audit(new.record.scenario, new.best.activities):
        assert violation.rule in (6, 12, 17) or "a set-up" in violation.message, violation


def _check_files(result, folder, with_report):
    record = result.record
    write_result(record, folder / "result.json")
    again = read_result(folder / "result.json")
    assert (again.replanning, list(again.runs[0].activities)) == (
        record.replanning,
        list(result.best.activities),
    )
    write_schedule(record.scenario, result.best.activities, folder / "schedule.csv", record.replanned_at)
    schedule = read_schedule(folder / "schedule.csv", record.scenario)
    assert schedule.replanned_at == record.replanned_at
    assert audit(record.scenario, schedule.trace, record.replanning) == []
    simulated = fmssim.simulate(folder / "result.json", folder / "schedule.csv", replications=0).best
    assert not simulated.violations, simulated.violations
    assert simulated.makespan <= result.makespan
    if with_report:
        assert "eplanned" in render_report(again)


def main(count, method="spt", first=0):
    import traceback

    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        for seed in range(int(first), int(first) + int(count)):
            try:
                live_through(seed, method, Path(folder), with_report=seed % 4 == 0)
            except Exception as error:
                last = traceback.extract_tb(error.__traceback__)[-1]
                print(
                    seed, type(error).__name__, str(error)[:300], f"{Path(last.filename).name}:{last.lineno}"
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
