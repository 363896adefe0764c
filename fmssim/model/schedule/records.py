"""What a result keeps: enough to draw the report again from it alone. Times are in the scenario's unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fmssim.model.scenario.reading import TableReading
from fmssim.model.scenario.spec import Scenario
from fmssim.model.scenario.stops import Stop
from fmssim.model.schedule.objective import Statistic
from fmssim.model.schedule.trace import Trace

# A rule deciding; a plan followed strictly; as priorities; or made anew as things happen.
Mode = Literal["live", "plan", "priorities", "replanning"]
_FIELD_OF_MODE: dict[Mode, str] = {
    "live": "replications",
    "plan": "replications",
    "priorities": "priority_replications",
    "replanning": "replanned_replications",
}


@dataclass(frozen=True)
class Replication:
    """One run under failures and varied times."""

    makespan: float
    tardiness: float
    flow_time: float
    late_jobs: tuple[str, ...] = ()
    job_tardiness: float = 0
    jobs_late: float = 0
    changeover: float = 0
    objective: float = 0  # the weighted sum of the scenario's terms
    job_ends: tuple[float, ...] = ()  # of the jobs that have work left, in the scenario's order
    moves: float = 0  # against the earlier plan, if it was replanned


@dataclass(frozen=True)
class ProgressPoint:
    """The state of a search after an iteration."""

    seconds: float
    iteration: int
    best: float  # the objective's best value so far
    mean: float | None = None  # over this iteration's ants
    share_on_best: float | None = None  # aco-2003: of this iteration's ants, those on its best tour
    branching: float | None = None  # aco-2003: strong arcs out of a node, on average


@dataclass(frozen=True)
class RunRecord:
    """One method's run. `activities` is the run without randomness."""

    method: str  # a colony, a rule, or "plan" for one that the user brought
    seed: int
    makespan: float
    tardiness: float
    flow_time: float
    activities: Trace
    violations: tuple[str, ...] = ()  # the audit's findings
    planned_makespan: float | None = None  # None for a rule
    search_seconds: float = 0.0
    simulation_seconds: float = 0.0  # spent on replays, summed over the workers
    iterations: int = 0
    candidates: int = 0
    candidates_simulated: int = 0
    parameters: dict[str, float | str | bool] = field(default_factory=dict)
    convergence: tuple[ProgressPoint, ...] = ()
    replications: tuple[Replication, ...] = ()  # a rule deciding live, or a plan followed strictly
    priority_replications: tuple[Replication, ...] = ()  # a plan followed as priorities
    job_tardiness: float = 0
    jobs_late: float = 0
    changeover: float = 0
    objective: float = 0  # the weighted sum of the scenario's terms
    moves: float = 0  # against the earlier plan, if it was replanned
    replanned_replications: tuple[Replication, ...] = ()  # with `replan_every`
    replan_every: float | None = None

    @property
    def is_rule(self) -> bool:
        return self.planned_makespan is None

    @property
    def by_mode(self) -> dict[Mode, tuple[Replication, ...]]:
        """The replications of each mode that has any."""
        unused = "plan" if self.is_rule else "live"
        found = {mode: getattr(self, name) for mode, name in _FIELD_OF_MODE.items() if mode != unused}
        return {mode: replications for mode, replications in found.items() if replications}

    def with_replications(self, by_mode: Mapping[Mode, tuple[Replication, ...]]) -> "RunRecord":
        changes: dict[str, Any] = {_FIELD_OF_MODE[mode]: own for mode, own in by_mode.items()}
        return replace(self, **changes)

    @property
    def searched_for(self) -> Statistic | None:
        """What its search minimized over its samples. None if it saw nominal times alone."""
        risk = self.parameters.get("risk")
        return "p90" if risk == "p90" else "mean" if risk == "mean" else None


@dataclass(frozen=True)
class Booking:
    """An operation in a plan."""

    job: str
    part: int
    operation: int
    machine: str
    start: float
    end: float


@dataclass(frozen=True)
class RetiredOperation:
    """An operation that the scenario no longer has to do, with what it needed when it was planned."""

    job: str
    part: int
    operation: int
    family: str
    time: float
    setup: float | None = None  # its own
    wait: float = 0
    fixture: str | None = None


@dataclass(frozen=True)
class Promise:
    """When the earlier plan had a job done."""

    done: float
    due: float | None


@dataclass(frozen=True)
class Replanning:
    """What a replanned result knows of the plan before it. What began before `at` is fact."""

    at: float
    freeze: float = 0
    real_until: float = 0  # up to here the past was reported, and not just taken from a plan
    stops: tuple[Stop, ...] = ()  # those of earlier replannings too
    kept: float = 0  # the objective of keeping the earlier plan and waiting
    bookings: tuple[Booking, ...] = ()  # the earlier plan
    promises: dict[str, Promise] = field(default_factory=dict)  # by job of the earlier plan
    moved: tuple[int, ...] = ()  # the bookings that the best run's `moves` counts, as indices
    delays: dict[str, dict[str, float]] = field(default_factory=dict)  # by new job: of others, by how much
    retired: tuple[RetiredOperation, ...] = ()  # those in the past


@dataclass(frozen=True)
class ResultRecord:
    scenario: Scenario  # its `objective` is the one that the runs were ranked by
    runs: tuple[RunRecord, ...]  # best first
    lower_bound: float  # on the makespan
    objective_bound: float  # on the scenario's objective
    version: str
    command: str = ""  # gives these runs again
    interrupted: bool = False
    replanning: Replanning | None = None

    @property
    def replanned_at(self) -> float | None:
        return self.replanning.at if self.replanning else None

    @property
    def statistic(self) -> Statistic:
        """What runs with replications are ranked by."""
        return "p90" if any(run.searched_for == "p90" for run in self.runs) else "mean"

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every warning about the input."""
        return self.scenario.remarks.warnings

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that put the times in doubt. With any, a bound proves nothing about the real shop."""
        return self.scenario.remarks.doubts

    @property
    def reading(self) -> TableReading | None:
        return self.scenario.remarks.reading
