"""A study's stored runs as a table, and as the data of its report."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from fmssim.experiment.design import Design, DesignRow
from fmssim.experiment.factors import BUDGETS, Cell, Factor, factor_value
from fmssim.experiment.store import RunStore, StoredRun
from fmssim.experiment.task import MEASURES, SPREADS
from fmssim.experiment.variants import Variants
from fmssim.experiment.wording import as_written
from fmssim.formats.validation.shapes import is_nothing
from fmssim.formats.writing.csv_text import csv_file
from fmssim.report.experiment.data import (
    Curves,
    FactorData,
    Failure,
    Group,
    Observation,
    ScenarioData,
    StudyData,
)
from fmssim.report.wording import counted

if TYPE_CHECKING:
    import pandas as pd

FIGURES = (
    *MEASURES,
    "lower_bound",
    "replications_run",
    *(f"mean_{name}" for name in MEASURES),
    *SPREADS,
    "iterations_run",
    "candidates",
    "search_seconds",
    "cpu_seconds",
)
_REASONS_SHOWN = 10


class StudyResults:
    """Reads the store anew for each use, so that only a few numbers of each run are ever in memory."""

    def __init__(self, design: Design, store: RunStore) -> None:
        self._design = design
        self._store = store
        self._paths = [factor.path for factor in design.study.factors]
        self._columns = ["scenario", "method", "seed", *self._paths, *FIGURES, "status", "error", "version"]
        self._largest_budgets = {
            index: max(range(len(factor.values)), key=partial(_budget, factor))
            for index, factor in enumerate(design.study.factors)
            if factor.setting in BUDGETS
        }
        self.failures = self._failures()

    def _stored(self, row: DesignRow) -> StoredRun:
        return self._store.find(row.keys())

    def _failures(self) -> tuple[Failure, ...]:
        """One for each reason, the most frequent first."""
        counts: Counter[str] = Counter()
        examples: dict[str, str] = {}
        for row in self._design.rows():
            if reason := self._stored(row).outcome.error:
                counts[reason] += 1
                examples.setdefault(reason, self._describe(row))
        return tuple(Failure(reason, count, examples[reason]) for reason, count in counts.most_common())

    def _describe(self, row: DesignRow) -> str:
        factors = zip(self._design.study.factors, row.levels, strict=True)
        varied = [factor.assignment(level) for factor, level in factors if row.method in factor.methods]
        return ", ".join([row.variants.source.label, row.method, f"seed {row.seed}", *varied])

    def failure_summary(self) -> str:
        """Empty if no run failed."""
        if not self.failures:
            return ""
        total = counted(sum(failure.rows for failure in self.failures), "run")
        lines = [f"{total} failed. The column `error` has each reason, and the same command tries again."]
        for failure in self.failures[:_REASONS_SHOWN]:
            others = f" and {failure.rows - 1:,} more" * (failure.rows > 1)
            lines.append(f"  {failure.example}{others}: {' '.join(failure.reason.split())}")
        return "\n".join(lines)

    def _table(self) -> Iterator[list[Cell]]:
        for row in self._design.rows():
            outcome, version = self._stored(row)
            figures = [outcome.figures.get(name) for name in FIGURES]
            status = ("failed", outcome.error) if outcome.error else ("ok", None)
            yield [row.variants.source.label, row.method, row.seed, *row.cells, *figures, *status, version]

    def to_csv(self) -> bytes:
        return csv_file([self._columns, *([_csv_cell(cell) for cell in row] for row in self._table())])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(self._table(), columns=self._columns)
        return frame.astype(dict.fromkeys(FIGURES, "float64"))

    def report_data(self, command: str) -> StudyData:
        study = self._design.study
        factors = tuple(
            FactorData(one.path, tuple(map(_label, one.values)), one.methods) for one in study.factors
        )
        cpu_by_run: dict[str, float] = {}
        versions: set[str] = set()
        scenarios = tuple(self._scenario_data(one, cpu_by_run, versions) for one in self._design.scenarios)
        return StudyData(
            name=study.name,
            methods=study.methods,
            seeds=study.seeds,
            settings={name: str(_csv_cell(value)) for name, value in study.settings.items()},
            factors=factors,
            scenarios=scenarios,
            failures=self.failures,
            runs=len(cpu_by_run),
            cpu_seconds=sum(cpu_by_run.values()),
            version=" and ".join(sorted(versions)),
            command=command,
        )

    def _scenario_data(
        self, variants: Variants, cpu_by_run: dict[str, float], versions: set[str]
    ) -> ScenarioData:
        objective = variants.sound[0].objective
        if any(variant.objective != objective for variant in variants.sound):
            objective = "makespan"
        column = objective if isinstance(objective, str) else "objective_value"
        observations, curves, replicated = [], Curves(), False
        for row in self._design.rows([variants]):
            outcome, version = self._stored(row)
            versions.add(version)
            figures = outcome.figures
            cpu_by_run[row.key] = cpu = figures.get("cpu_seconds", 0)
            if not outcome.error:
                replicated |= bool(figures["replications_run"])
                value = figures.get(f"mean_{column}", figures[column])
                observations.append(Observation(row.method, row.seed, row.levels, value, cpu))
                curves.add(self._groups(row), outcome.curve)
        label, _, scenario = variants.source
        unit, warnings = scenario.time_unit, scenario.remarks.warnings
        return ScenarioData(label, objective, unit, replicated, tuple(observations), curves, warnings)

    def _groups(self, row: DesignRow) -> list[Group]:
        """`aco-2003` paces itself by its budget, so curves under different budgets are never averaged."""
        factors = self._design.study.factors
        smaller = {
            index
            for index, level in self._largest_budgets.items()
            if row.levels[index] != level and row.method in factors[index].methods
        }
        groups: list[Group] = [(index, level) for index, level in enumerate(row.levels) if smaller <= {index}]
        return groups if smaller else [None, *groups]


def _label(value: object) -> str:
    return "not set" if is_nothing(value) else as_written(value)


def _budget(factor: Factor, level: int) -> float:
    value = factor_value(factor, level)
    return math.inf if value is None else float(value)


def _csv_cell(cell: Cell) -> Cell:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
