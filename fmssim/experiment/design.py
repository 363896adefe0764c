"""A checked study as a sequence of rows, each with the run that it needs."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from fmssim.experiment import earlier_releases
from fmssim.experiment.factors import REPLANNING, SETTINGS, Cell, Factor, factor_value
from fmssim.experiment.study_file import StudyFile, read_study_file
from fmssim.experiment.task import Task
from fmssim.experiment.variants import Levels, Variant, Variants
from fmssim.search.parameters import PARAMETERS
from fmssim.solving.settings import Settings, checked
from fmssim.version import __version__

MOST_ROWS = 100_000
MOST_VARIANTS = 10_000  # each is checked before anything runs


@dataclass(frozen=True)
class DesignRow:
    variants: Variants
    variant: Variant
    method: str
    seed: int
    levels: Levels  # in the order of the study's factors
    cells: tuple[Cell, ...]
    settings: dict[str, Any]  # all that concern the method, defaults included
    varied: frozenset[str]  # those of them, and of its parameters, that the study varies

    @cached_property
    def key(self) -> str:
        """Equal for two rows, in this study or another, exactly if they need the same run."""
        return self._key(__version__, self.variant.digest, self.settings)

    def keys(self) -> Iterator[tuple[str, str]]:
        """Each version that may have stored its run, the newest first, with the key that it used."""
        yield __version__, self.key
        for version, digest in self.variant.earlier_digests:
            settings = earlier_releases.run_settings(version, self.method, self.settings, self.varied)
            yield version, self._key(version, digest, settings)

    def _key(self, version: str, digest: str, settings: Mapping[str, Any]) -> str:
        content = [version, digest, self.method, self.seed, settings]
        return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]

    def task(self) -> Task:
        scenario = self.variants.as_json(self.variant.levels)
        code = f"{self.method if self.method in PARAMETERS else 'rules'}: {self.variant.traits}"
        return Task(scenario, self.method, {**self.settings, "seed": self.seed}, code)


class Design:
    """Raises `InputError` with all the faults of the study. `seed` replaces the study's seeds."""

    def __init__(self, path: Path, seed: int | None = None) -> None:
        study = read_study_file(path)
        self.study = study if seed is None else replace(study, seeds=(seed,))
        self.inputs = (path, *(file for source in study.scenarios for file in source.files))
        if excess := _excess(self.study):
            study.faults.add(("vary",) if study.factors else ("seeds",), excess)
            study.faults.raise_any()
        self.scenarios = [Variants(source, study) for source in study.scenarios]
        study.faults.raise_any()
        self._in_scenario = [factor for factor in study.factors if factor.setting is None]
        self._of_runs = [factor for factor in study.factors if factor.setting is not None]

    def rows(self, scenarios: Sequence[Variants] | None = None) -> Iterator[DesignRow]:
        """Made as they are asked for, so that a study's size costs no memory."""
        for variants in scenarios or self.scenarios:
            for variant in variants.sound:
                for levels in product(*(range(len(factor.values)) for factor in self._of_runs)):
                    yield from self._rows(variants, variant, levels)

    def _rows(self, variants: Variants, variant: Variant, run_levels: Levels) -> Iterator[DesignRow]:
        values = [
            factor_value(factor, level) for factor, level in zip(self._of_runs, run_levels, strict=True)
        ]
        paths = [factor.path for factor in (*self._in_scenario, *self._of_runs)]
        order = [paths.index(factor.path) for factor in self.study.factors]
        levels = tuple((*variant.levels, *run_levels)[index] for index in order)
        cells = tuple((*variant.cells, *values)[index] for index in order)
        for method in self.study.methods:
            settings = self._settings(method, list(zip(self._of_runs, values, strict=True)))
            varied = frozenset(one.setting or "" for one in self._of_runs if method in one.methods)
            for seed in self.study.seeds:
                yield DesignRow(variants, variant, method, seed, levels, cells, settings, varied)

    def _settings(self, method: str, varied: Sequence[tuple[Factor, Cell]]) -> dict[str, Any]:
        given = {factor.setting or "": value for factor, value in varied if method in factor.methods}
        given = self.study.settings | given
        whole = checked(Settings, {name: given.get(name) for name in SETTINGS})
        settings: dict[str, Any] = {
            name: getattr(whole, name) for name in SETTINGS if method in SETTINGS[name]
        }
        if settings.get("replan_every") is None:  # such a run is the same as in a study without these
            settings = {name: value for name, value in settings.items() if name not in REPLANNING}
        if method in PARAMETERS:
            parameters = {name: value for name, value in given.items() if name not in SETTINGS}
            # Validating what is left at its default gives 3.0 for 3, as for a value that was written.
            defaults = PARAMETERS[method]().model_dump()
            settings["parameters"] = checked(PARAMETERS[method], defaults | parameters).model_dump(
                exclude_none=True
            )
            settings["time_limit"] = whole.seconds
        return settings


def _excess(study: StudyFile) -> str:
    scenarios = max(len(study.scenarios), 1)
    variants = scenarios * prod(len(factor.values) for factor in study.factors if factor.setting is None)
    combinations = scenarios * prod(len(factor.values) for factor in study.factors)
    rows = combinations * max(len(study.methods), 1) * max(len(study.seeds), 1)
    for count, most, noun in ((rows, MOST_ROWS, "runs"), (variants, MOST_VARIANTS, "variants of scenarios")):
        if count > most:
            size = f"{count:,}" if count < 10**15 else "countless"
            return f"the study has {size} {noun}, and the limit is {most:,}; list fewer values, or split it"
    return ""
