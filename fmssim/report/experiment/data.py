"""What the report of a study is drawn from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fmssim.model.scenario.spec import Objective
from fmssim.report.clock import Scale
from fmssim.report.wording import capital, is_time, objective_formula, objective_name, sole_term

Levels = tuple[int, ...]  # for each factor, the index of its value
Group = tuple[int, int] | None  # the runs at one level of one factor, by their indexes, or else all runs
CURVES = ("mean", "share_on_best", "branching")


class FactorData(NamedTuple):
    path: str
    labels: tuple[str, ...]  # by level
    methods: tuple[str, ...]  # those that it concerns


class Observation(NamedTuple):
    """A row of the results whose run succeeded."""

    method: str
    seed: int
    levels: Levels
    value: float  # of the objective; its mean where there are replications
    cpu_seconds: float


class Failure(NamedTuple):
    reason: str
    rows: int
    example: str


class Curves:
    """Running means of `CURVES` by iteration, for groups of runs."""

    def __init__(self) -> None:
        # By group and curve, then by iteration: a sum and a count.
        self._sums: dict[tuple[Group, str], dict[int, tuple[float, int]]] = defaultdict(dict)

    def __bool__(self) -> bool:
        return any(self._sums.values())

    def add(self, groups: Sequence[Group], points: Iterable[tuple[int, float | None, float, float]]) -> None:
        """A point is an iteration's number, then its value of each curve."""
        for iteration, *values in points:
            for curve, value in zip(CURVES, values, strict=True):
                if value is None:
                    continue
                for group in groups:
                    total, count = self._sums[group, curve].get(iteration, (0.0, 0))
                    self._sums[group, curve][iteration] = (total + value, count + 1)

    def means(self, curve: str, group: Group) -> dict[int, float]:
        sums = self._sums.get((group, curve), {})
        return {iteration: total / count for iteration, (total, count) in sorted(sums.items())}


@dataclass(frozen=True)
class ScenarioData:
    name: str
    objective: Objective
    time_unit: str
    replicated: bool
    observations: tuple[Observation, ...]
    curves: Curves  # of `aco-2003`
    warnings: tuple[str, ...] = ()  # about its input

    @property
    def measure(self) -> str:
        """What an observation's value is."""
        return objective_name(self.objective)

    @property
    def scale(self) -> Scale:
        """The scenario's unit, as in `results.csv`."""
        return Scale(self.time_unit if is_time(self.objective) else "")

    @property
    def measure_title(self) -> str:
        return self.scale.heading(capital(self.measure))

    @property
    def formula(self) -> str:
        """Empty unless the objective is a weighted sum."""
        return "" if sole_term(self.objective) else objective_formula(self.objective, self.time_unit)


@dataclass(frozen=True)
class StudyData:
    name: str
    methods: tuple[str, ...]
    seeds: tuple[int, ...]
    settings: dict[str, str]  # those that the study sets for all runs
    factors: tuple[FactorData, ...]
    scenarios: tuple[ScenarioData, ...]
    failures: tuple[Failure, ...]
    runs: int
    cpu_seconds: float
    version: str
    command: str

    @property
    def varied(self) -> list[int]:
        """The indexes of the factors that have several values."""
        return [index for index, factor in enumerate(self.factors) if len(factor.labels) > 1]
