"""A scenario under each combination of the varied values that reach into it."""

import json
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from itertools import product
from typing import Any, NamedTuple

from fmssim.experiment import earlier_releases
from fmssim.experiment.factors import Cell, Factor
from fmssim.experiment.paths import PathError, Target, find_targets, value_at, with_value
from fmssim.experiment.study_file import StudyFaults, StudyFile, StudyScenario
from fmssim.experiment.wording import as_written
from fmssim.formats.faults import warn
from fmssim.formats.scenarios import parse_scenario
from fmssim.formats.validation.shapes import is_nothing
from fmssim.model.errors import InputError, InputWarning
from fmssim.model.scenario.spec import Objective, Scenario
from fmssim.model.schedule.objective import weights
from fmssim.model.shop.build import build_shop
from fmssim.solving.methods import list_methods
from fmssim.solving.settings import Settings

Levels = tuple[int, ...]  # for each factor, the index of its value
_FAULTS_A_VALUE = 3  # a wildcard repeats one mistake for every machine


class Variant(NamedTuple):
    """What is kept of a checked variant. The scenario itself is built again when a run needs it."""

    levels: Levels
    cells: tuple[Cell, ...]
    objective: Objective
    digest: str
    earlier_digests: tuple[tuple[str, str], ...]  # each with the release that made it, the newest first
    traits: str  # the kinds of limit that it has, which decide the code that a search needs


class Variants:
    """Making one checks every variant, and adds what is wrong to the study's faults."""

    def __init__(self, source: StudyScenario, study: StudyFile) -> None:
        self.source = source
        self._methods = study.methods
        self._data = source.scenario.to_data()
        self._targets = _targets(source, [one for one in study.factors if one.setting is None], study.faults)
        if any(path.startswith("objective.") for path in self._targets):
            self._data["objective"] = weights(source.scenario.objective)
        self._factors = [factor for factor in study.factors if factor.path in self._targets]
        self._built: tuple[Levels, str] | None = None
        unsound: dict[str, list[Levels]] = defaultdict(list)
        with _warnings_noted() as known:
            parse_scenario(self._data)
        with _warnings_noted() as noted:
            self.sound = list(self._check_all(unsound))
        for message in (message for message in noted if message not in known):
            warn(message, f"{source.label}, as varied")
        self._report_faults(unsound, study.faults)
        self._check_distinct(study.faults)

    def as_json(self, levels: Levels) -> str:
        """The runs of a variant come in a row, so the last one is kept."""
        if self._built is None or self._built[0] != levels:
            with _warnings_noted():
                self._built = levels, json.dumps(self._scenario(levels).to_data())
        return self._built[1]

    def _scenario(self, levels: Levels) -> Scenario:
        data = self._data
        for factor, level in zip(self._factors, levels, strict=True):
            for target in self._targets[factor.path]:
                data = with_value(data, target, factor.values[level])
        return parse_scenario(data) if levels else self.source.scenario

    def _check_all(self, unsound: dict[str, list[Levels]]) -> Iterator[Variant]:
        for levels in product(*(range(len(factor.values)) for factor in self._factors)):
            try:
                yield self._checked(levels)
            except InputError as error:
                for fault in error.faults:
                    unsound[str(fault)].append(levels)

    def _checked(self, levels: Levels) -> Variant:
        scenario = self._scenario(levels)
        self._check_methods(scenario)
        cells = tuple(
            _cell(factor.values[level], scenario, self._targets[factor.path][0])
            for factor, level in zip(self._factors, levels, strict=True)
        )
        data = {key: value for key, value in scenario.to_data().items() if key != "name"}
        digest = sha256(json.dumps(data).encode()).hexdigest()
        earlier = earlier_releases.scenario_digests(data)
        return Variant(levels, cells, scenario.objective, digest, earlier, _traits(scenario, data))

    def _check_methods(self, scenario: Scenario) -> None:
        if self._methods:
            list_methods(build_shop(scenario), self._methods, Settings())

    def _check_distinct(self, faults: StudyFaults) -> None:
        """Only the checked values show that 1 and 1.0 are the same."""
        for index, factor in enumerate(self._factors):
            cells = {variant.levels[index]: variant.cells[index] for variant in self.sound}
            faults.check_distinct(("vary", factor.path), list(cells.values()))

    def _report_faults(self, unsound: dict[str, list[Levels]], faults: StudyFaults) -> None:
        by_cause: dict[tuple[tuple[int, int], ...], list[str]] = defaultdict(list)
        own = self._own_faults()
        for message, variants in unsound.items():
            by_cause[() if message in own else self._cause(variants)].append(message)
        for cause, messages in by_cause.items():
            values = [(self._factors[index], level) for index, level in cause]
            where = ("vary", values[0][0].path, values[0][1]) if values else ("methods",)
            condition = " and ".join(factor.assignment(level) for factor, level in values)
            prefix = f"{self.source.label} with {condition}" if values else self.source.label
            for message in messages[:_FAULTS_A_VALUE]:
                faults.add(where, f"{prefix}: {message}")
            if more := len(messages[_FAULTS_A_VALUE:]):
                faults.add(where, f"{prefix}: and {more:,} more")

    def _own_faults(self) -> list[str]:
        """Those that the scenario has with these methods before anything is varied."""
        try:
            self._check_methods(self.source.scenario)
        except InputError as error:
            return [str(fault) for fault in error.faults]
        return []

    def _cause(self, variants: Sequence[Levels]) -> tuple[tuple[int, int], ...]:
        """The values that all these variants share, by factor and level; failing that, one variant's."""
        first = list(enumerate(variants[0]))
        shared = [(index, level) for index, level in first if all(one[index] == level for one in variants)]
        telling = [(index, level) for index, level in shared if len(self._factors[index].values) > 1]
        return tuple(telling or (shared if shared and not self.sound else first))


def _traits(scenario: Scenario, data: dict[str, Any]) -> str:
    entries = [
        entry for section in ("machines", "products", "jobs") for entry in data.get(section, {}).values()
    ]
    operations = [operation for entry in entries for operation in entry.get("operations", ())]
    keys = {key for keys in (data, *entries, *operations) for key in keys}
    return " ".join(sorted({*weights(scenario.objective), *keys}))


@contextmanager
def _warnings_noted() -> Iterator[dict[str, None]]:
    """Collects the different warnings instead of showing them, since every variant would repeat them."""
    messages: dict[str, None] = {}
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = lambda message, *_, **__: messages.setdefault(str(message))
        yield messages


def _targets(
    source: StudyScenario, factors: Sequence[Factor], faults: StudyFaults
) -> dict[str, list[Target]]:
    """Where each path's value goes. Where two paths meet, the narrower one wins."""
    found = {}
    for factor in factors:
        try:
            found[factor.path] = find_targets(source.scenario, factor.path)
        except PathError as error:
            faults.add(("vary", factor.path), f"{factor.path}: in {source.label}, {error}")
    owners: dict[Target, str] = {}
    for path in sorted(found, key=lambda path: -len(found[path])):
        owners |= dict.fromkeys(found[path], path)
    clashes = {
        path: owners[target[:length]]
        for target, path in owners.items()
        for length in range(1, len(target))
        if target[:length] in owners
    }
    own = {path: [target for target in targets if owners[target] == path] for path, targets in found.items()}
    clashes |= {path: owners[found[path][0]] for path, targets in own.items() if not targets}
    for path, other in clashes.items():
        faults.add(("vary", path), f"{path}: {other} varies the same; keep one of them")
    return {path: targets for path, targets in own.items() if path not in clashes}


def _cell(written: object, scenario: Scenario, target: Target) -> Cell:
    """A number where the scenario holds one, so that a name such as 007 stays text."""
    if is_nothing(written):
        return None
    text = as_written(written)
    value = value_at(scenario, target)
    if isinstance(value, bool):
        return value
    try:
        return value if isinstance(value, int | float) and float(text) == value else text
    except ValueError:  # such as "90 s"
        return text
