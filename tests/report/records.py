"""Results to draw, small enough to check on paper."""

from dataclasses import replace

import fmssim
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.records import ProgressPoint, Replication


def compared(methods=("spt", "lpt"), **scenario):
    return fmssim.compare(Scenario.model_validate(scenario), methods=list(methods)).record


def two_jobs(**extra):
    """spt runs `short` first and ends at 11; lpt runs `long` first, ends at 15, and `short` is late."""
    return compared(
        machines=["M1", "M2"],
        jobs={
            "short": {"due": 8, "operations": [{"times": {"M1": 1}}, {"times": {"M2": 5}}]},
            "long": {"operations": [{"times": {"M1": 9}}, {"times": {"M2": 1}}]},
        },
        **extra,
    )


def full_floor(name=str, **extra):
    """Every kind of bar. `name` turns each plain name into the one to use."""
    saw, mill, station, blade, cutter, drill = map(name, ("Saw", "Mill", "LU", "blade", "cutter", "drill"))

    def route(tool):
        return [
            {"name": name("cut"), "times": {saw: 4}, "tools": [blade]},
            {"times": {mill: 12}, "tools": [tool]},
        ]

    return compared(
        name=name("Cell"),
        machines={
            saw: {"buffer": 0, "attach": 2, "calendar": "shift"},
            mill: {"buffer": 0, "magazine": 1, "attach": 2, "detach": 2, "setup": 3, "downtime": [[20, 25]]},
        },
        calendars={"shift": {"period": 60, "open": [[0, 50]]}},
        transport={
            "vehicles": 2,
            "station": station,
            "travel": {station: {saw: 2, mill: 3}, saw: {mill: 2}},
        },
        jobs={
            name("gear"): {"quantity": 2, "due": 30, "operations": route(cutter)},
            name("hub"): {"quantity": 2, "due": 100, "operations": route(drill)},
        },
        **extra,
    )


def as_colony(run, method="aco"):
    """A rule's run, dressed as a search's."""
    points = (ProgressPoint(0.1, 1, run.makespan + 3, run.makespan + 5), ProgressPoint(0.4, 2, run.makespan))
    return replace(
        run,
        method=method,
        planned_makespan=run.makespan,
        search_seconds=1.0,
        iterations=2,
        candidates=8,
        candidates_simulated=8,
        convergence=points,
    )


def replications(*makespans, late=()):
    """The jobs in `late` are late in the first replication only."""
    return tuple(
        Replication(value, 0, 0, () if index else late, objective=value)
        for index, value in enumerate(makespans)
    )


def with_risk(record, *, strict, priorities, rule, late=()):
    """The record's first run as `aco` and its second as a rule, with these makespans as replications."""
    plan = replace(
        as_colony(record.runs[0]),
        replications=replications(*strict, late=late),
        priority_replications=replications(*priorities, late=late),
    )
    runs = (plan, replace(record.runs[1], replications=replications(*rule)))
    return replace(record, runs=runs if min(sum(strict), sum(priorities)) <= sum(rule) else runs[::-1])
