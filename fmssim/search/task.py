"""What a search is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fmssim.model.schedule.objective import Outcome, Score
from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.records import ProgressPoint
from fmssim.model.shop.shop import Shop


class Candidate(NamedTuple):
    plan: Plan
    score: Score  # from the simulation, or with the value that the task foresees
    planned_makespan: float  # from the search's own timing


@dataclass(frozen=True)
class Listener:
    """Callbacks for whoever shows progress, all called on the thread that called the search."""

    compiling: Callable[[], None] = lambda: None  # kernels are not in the cache
    progress: Callable[[ProgressPoint], None] = lambda point: None
    improved: Callable[[Candidate], None] = lambda candidate: None  # the simulated best has changed


class Reserve(NamedTuple):
    """A rule's run whose plan is expensive to build, and is asked for only if the ants do not beat it."""

    score: Score
    plans: Callable[[], tuple[Plan, ...]]


@dataclass(frozen=True)
class SearchTask:
    """At least one of `time_limit` and `iterations` is set. Without a time limit no clock applies."""

    shop: Shop
    evaluate: Callable[[Plan], Outcome]  # replays a plan; called from several threads
    seed: int = 1
    time_limit: float | None = None
    iterations: int | None = None
    workers: int = 1
    validate: Literal["all", "best", "none"] = "all"  # which candidates are replayed
    bound: float = 0.0  # on the objective; reaching it ends the search
    rule_plans: tuple[Plan, ...] = ()  # `aco` is never worse than these
    reserve: Reserve | None = None  # in their place, where the time is too short for an iteration
    foresee: Callable[[Plan], float] | None = None  # what ranks a plan in place of its nominal objective
    listener: Listener = field(default_factory=Listener)
    # Polled on the calling thread. True ends the search as Ctrl-C does; a replay under way may outlast it.
    should_stop: Callable[[], bool] | None = None


@dataclass(frozen=True)
class SearchOutcome:
    best: tuple[Candidate, ...]  # a few different plans, the best first
    seconds: float
    simulation_seconds: float
    iterations: int
    candidates: int
    candidates_simulated: int
    convergence: tuple[ProgressPoint, ...]
    parameters: dict[str, float | str | bool]  # with these, `seed` and `iterations` give this outcome again
    interrupted: bool  # by Ctrl-C or `should_stop`
