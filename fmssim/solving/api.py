"""The functions that `fmssim` exports."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from fmssim.formats.choices import Pairs
from fmssim.formats.files import FilePath
from fmssim.formats.results import read_result
from fmssim.formats.schedules import Schedule
from fmssim.model.scenario.spec import Scenario
from fmssim.solving.methods import COLONY, Method, split_methods
from fmssim.solving.replanning.update import NOTATION, Down, read_update
from fmssim.solving.request import Request
from fmssim.solving.result import Result
from fmssim.solving.settings import DEFAULT_MACHINE_CHOICE, Parameters, Settings, checked
from fmssim.solving.source import ScenarioLike, Source, as_source, read_source


def load(
    path: FilePath,
    *,
    layout: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    columns: Pairs | None = None,
    settings: Pairs | None = None,
    choices: FilePath | None = None,
) -> Scenario:
    """Read and check a scenario: YAML, JSON, a table, a workbook, a folder of tables or a benchmark file.

    The keywords settle what the content leaves open: `columns={"time": "te"}` is `--column time=te`,
    `settings={"batch": "all"}` is `--set batch=all`, and `choices` is a file of both.
    Raises `InputError` with all of its faults.
    """
    reading = {"layout": layout, "decimal": decimal, "date_order": date_order, "encoding": encoding}
    return read_source(path, columns=columns, settings=settings, choices=choices, **reading).whole_scenario()


def solve(
    scenario: ScenarioLike,
    method: Method = COLONY,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    replications: int | None = None,
    objective: str | Mapping[Any, float] | None = None,
    parameters: Parameters | None = None,
    validate: Literal["all", "best"] = "all",
    machine_choice: str = DEFAULT_MACHINE_CHOICE,
    replan_every: float | str | None = None,
    replan_iterations: int | None = None,
) -> Result:
    """Schedule a scenario by one method: a colony, a rule's name, or a rule as a function.

    The settings are those of `compare`.
    """
    return compare(
        scenario,
        [method],
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        workers=workers,
        replications=replications,
        objective=objective,
        parameters=parameters,
        validate=validate,
        machine_choice=machine_choice,
        replan_every=replan_every,
        replan_iterations=replan_iterations,
    )


def compare(
    scenario: ScenarioLike,
    methods: Iterable[Method] | None = None,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    replications: int | None = None,
    objective: str | Mapping[Any, float] | None = None,
    parameters: Parameters | None = None,
    validate: Literal["all", "best"] = "all",
    machine_choice: str = DEFAULT_MACHINE_CHOICE,
    replan_every: float | str | None = None,
    replan_iterations: int | None = None,
) -> Result:
    """Run several methods on the same floor, and rank them.

    Ctrl-C returns what there is so far, with `record.interrupted` set.

    Args:
        scenario: What `load` gave, a file, or a dictionary in the format of a scenario file.
        methods: Names and rule functions. By default `aco` and every rule that applies.
        seed: For the colonies, the `random` rule and the replications.
        time_limit: Seconds for each colony's search. By default 10, or none if `iterations` is given.
        iterations: For each colony. Without a time limit, a seed gives one result for any `workers`.
        workers: Threads of the search. By default all usable cores.
        replications: Runs under failures and varied times. By default 30 if the scenario has any.
        objective: In place of the scenario's own: a term, or terms with their weights.
        parameters: By name. Each goes to every colony that has it.
        validate: Replay "all" candidates in the simulation, or only each new "best".
        machine_choice: How a rule sends a part to a machine.
        replan_every: In the replications, `aco` also replans this often and at each failure.
        replan_iterations: Of each such replanning. By default 1.
    """
    given = {
        "seed": seed,
        "time_limit": time_limit,
        "iterations": iterations,
        "workers": workers,
        "replications": replications,
        "objective": objective,
        "parameters": parameters,
        "validate": validate,
        "machine_choice": machine_choice,
        "replan_every": replan_every,
        "replan_iterations": replan_iterations,
    }
    settings = checked(Settings, given)
    names = split_methods(methods) if isinstance(methods, str) else methods
    return Request(as_source(scenario), settings, names).run()


def replan(
    result: Result | FilePath,
    at: float | str | datetime,
    *,
    scenario: ScenarioLike | None = None,
    progress: FilePath | None = None,
    freeze: float | str = 0,
    down: Down = (),
    method: Method = COLONY,
    **settings: Any,
) -> Result:
    """Plan anew from a time on. The result covers the whole horizon, with the past in it.

    Args:
        result: An earlier result, or its `result.json`. Its best run is the plan that was followed.
        at: Now. Like the other times, a number in the scenario's unit, or spelled as in a scenario file.
        scenario: The shop and its jobs as they are now, on the same time axis.
        progress: A table of what has really happened, in place of the planned past.
        freeze: Operations that were planned to begin this soon keep their machine and order.
        down: Machines and people that stop, each for a length, until a date, or `(from, to)`.
        method: As for `solve`.
        settings: Those of `compare`, and `load`'s `decimal`, `date_order` and `encoding` for the progress.
    """
    path = result.saved_as if isinstance(result, Result) else Path(result)
    earlier = result.record if isinstance(result, Result) else read_result(result)
    source = Source(earlier.scenario, path) if scenario is None else as_source(scenario)
    source = replace(source, reading={key: settings.pop(key) for key in NOTATION if key in settings})
    update = read_update(
        earlier, path, source, at, freeze, down, None if progress is None else Path(progress)
    )
    return Request(source, checked(Settings, settings), [method], update=update).run()


def simulate(
    scenario: ScenarioLike,
    plan: FilePath | Result,
    *,
    seed: int = 1,
    replications: int | None = None,
    objective: str | Mapping[Any, float] | None = None,
) -> Result:
    """Follow the choices and the order of a schedule file, or of a result's best run.

    The floor works the times out for itself. Raises `InputError` with the rows that cannot be followed.
    """
    settings = checked(Settings, {"seed": seed, "replications": replications, "objective": objective})
    source = as_source(scenario)
    if isinstance(plan, Result):
        trace = list(plan.best.activities)
        places = [f"activity {row}" for row in range(1, len(trace) + 1)]
        schedule = Schedule(trace, places, replanned_at=plan.record.replanned_at)
        source = replace(source, result=source.result or plan.record)
    else:
        schedule = source.read_schedule(plan)
    return Request(source, settings, schedule=schedule).run()
