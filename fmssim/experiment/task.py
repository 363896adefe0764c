"""One run as a worker sees it. A task holds all that the run needs, so workers share no files."""

import time
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import fmean
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from fmssim.analysis.risk import standing
from fmssim.model.errors import FmssimError
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import TERMS, Statistic
from fmssim.model.schedule.records import Mode, ResultRecord, RunRecord
from fmssim.search.parameters import PARAMETERS
from fmssim.solving.methods import COLONY
from fmssim.solving.request import Request
from fmssim.solving.settings import Settings, checked
from fmssim.solving.source import Source
from fmssim.version import __version__

# By column, the fields of a run. The column `objective` is taken where a study varies that key.
MEASURES: dict[str, str] = {**{term: term for term in TERMS}, "objective_value": "objective"}
# By column: the objective's statistic in a mode. `None` is the mode of `mean_objective_value`.
SPREADS: dict[str, tuple[Mode | None, Statistic]] = {
    "p90_objective_value": (None, "p90"),
    "priorities_mean": ("priorities", "mean"),
    "priorities_p90": ("priorities", "p90"),
}
_WARM_UP = {"iterations": 1, "time_limit": 0.05, "replications": 0, "parameters": {"ants": 1}}
_warmed_up: set[str] = set()  # the code that this process has loaded


@dataclass(frozen=True)
class Task:
    scenario: str  # JSON
    method: str
    settings: dict[str, Any]  # keywords of `solve`
    code: str  # tasks with the same text here need the same code compiled and loaded
    version: str = __version__


class Iteration(NamedTuple):
    """The ants of one iteration of `aco-2003`."""

    number: int
    mean: float | None
    share_on_best: float
    branching: float


class Outcome(BaseModel):
    """A run's figures by their column in `results.csv`, or the reason why it failed."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    figures: dict[str, int | float] = {}
    curve: tuple[Iteration, ...] = ()
    error: str = ""


def warm_up(task: Task) -> Task:
    """The least run that compiles or loads the code which the task needs."""
    if task.method == COLONY:  # where there is randomness, this search needs all that a nominal one does
        return replace(task, settings=_WARM_UP | {"parameters": {"ants": 1, "risk": "mean"}})
    return replace(task, settings=_WARM_UP if task.method in PARAMETERS else {"replications": 0})


def perform(task: Task) -> Outcome:
    """Whatever goes wrong becomes the run's outcome, so that the other runs go on."""
    try:
        return _perform(task)
    except FmssimError as error:
        return Outcome(error=str(error))
    except Exception as error:
        return Outcome(error=f"{type(error).__name__}: {error}")


def _perform(task: Task) -> Outcome:
    if task.version != __version__:
        raise FmssimError(f"the worker has fmssim {__version__}, and the study needs {task.version}")
    source = _source(task.scenario)
    if task.code not in _warmed_up:  # loading must not count as the first run's time
        _solve(source, warm_up(task))
        _warmed_up.add(task.code)
    cpu, wall = time.process_time(), time.perf_counter()
    record = _solve(source, task)
    # A run has one core. Any more is the work of other threads in a Dask worker.
    cpu_seconds = min(time.process_time() - cpu, time.perf_counter() - wall)
    run = record.runs[0]
    if record.interrupted:
        raise FmssimError("the worker was interrupted")
    if run.violations:
        raise FmssimError(f"the schedule breaks the rules: {run.violations[0]}")
    return Outcome(figures={**_figures(record), "cpu_seconds": round(cpu_seconds, 6)}, curve=_curve(run))


@lru_cache(maxsize=1)
def _source(scenario: str) -> Source:
    """The runs of a variant come in a row. They share its bounds, which cost more than a rule's run."""
    source = Source(Scenario.model_validate_json(scenario))
    _ = source.instance.bounds  # now, and not on the first run's clock
    return source


def _solve(source: Source, task: Task) -> ResultRecord:
    settings = checked(Settings, {**task.settings, "workers": 1})
    return Request(source, settings, [task.method]).run().record


def _figures(record: ResultRecord) -> dict[str, float]:
    run = record.runs[0]
    figures: dict[str, float] = {column: getattr(run, name) for column, name in MEASURES.items()}
    figures |= {"lower_bound": record.lower_bound, "replications_run": len(run.replications)}
    if usual := run.replanned_replications or run.replications:
        figures |= {
            f"mean_{column}": fmean(getattr(one, name) for one in usual) for column, name in MEASURES.items()
        }
    for column, (mode, statistic) in SPREADS.items():
        if replications := run.by_mode.get(mode) if mode else usual:
            figures[column] = standing(replications, statistic).value
    if not run.is_rule:
        figures |= {
            "iterations_run": run.iterations,
            "candidates": run.candidates,
            "search_seconds": round(run.search_seconds, 6),
        }
    return figures


def _curve(run: RunRecord) -> tuple[Iteration, ...]:
    """Iterations 1 to 100, 110, 120 and so on: few points, and the same ones in runs of any length."""
    return tuple(
        Iteration(point.iteration, point.mean, point.share_on_best, point.branching)
        for point in run.convergence
        if point.share_on_best is not None
        and point.branching is not None
        and len(str(point.iteration).rstrip("0")) <= 2
    )
