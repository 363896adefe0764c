"""Reads a study file, and notes every fault that shows without varying a scenario."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fmssim.experiment.factors import SETTINGS, Cell, Factor, factor_of, factor_value, setting_value
from fmssim.experiment.paths import PathError
from fmssim.experiment.wording import as_written
from fmssim.formats.faults import BadValueError, unknown
from fmssim.formats.parsing.yaml_json import Document, read_document
from fmssim.formats.validation.shapes import is_nothing
from fmssim.formats.validation.soundness import objective_faults
from fmssim.formats.validation.validate import read_objective
from fmssim.model.errors import Fault, InputError
from fmssim.model.scenario.spec import Objective, Scenario
from fmssim.search.parameters import PARAMETERS
from fmssim.simulation.dispatching.rules import RULES
from fmssim.solving.methods import COLONY
from fmssim.solving.source import read_source

FORMAT = "1"
KEYS = (
    "format",
    "name",
    "scenarios",
    "methods",
    "seeds",
    *SETTINGS,
    "objective",
    "columns",
    "set",
    "choices",
    "vary",
)

Where = tuple[str | int, ...]


class StudyFaults:
    """The faults of one study file, each with its line."""

    def __init__(self, document: Document, source: Path) -> None:
        self._document = document
        self._source = source
        self._found: list[Fault] = []

    def add(self, where: Where, message: str) -> None:
        self._found.append(Fault(self._document.place(where) if where else "", message))

    def check_distinct(self, where: Where, values: Sequence[object]) -> None:
        for value, count in Counter(values).items():
            if count > 1:
                self.add(where, f"{where[-1]}: {as_written(value)} is listed twice; list it once")

    def raise_any(self) -> None:
        if self._found:
            by_line = sorted(dict.fromkeys(self._found), key=lambda fault: (len(fault.place), fault.place))
            raise InputError(by_line, str(self._source))


class StudyScenario(NamedTuple):
    label: str  # in the results
    files: tuple[Path, ...]  # that it was read from
    scenario: Scenario


@dataclass(frozen=True)
class StudyFile:
    """Whatever is at fault is left out, so that the rest can still be checked."""

    name: str
    scenarios: tuple[StudyScenario, ...]
    methods: tuple[str, ...]
    seeds: tuple[int, ...]
    settings: dict[str, Cell]
    factors: tuple[Factor, ...]
    faults: StudyFaults


def read_study_file(path: Path) -> StudyFile:
    document = read_document(path)
    data = document.data
    if not isinstance(data, dict):
        raise InputError("not a study; it needs at least `scenarios: [FILE]`", str(path))
    faults = StudyFaults(document, path)
    if as_written(data.get("format", FORMAT)) != FORMAT:
        faults.add(("format",), f"format: this release reads studies of format {FORMAT}; update fmssim")
    if "scenarios" not in data and "jobs" in data:
        faults.add((), "this is a scenario; a study is a file of its own that names it: `scenarios: [FILE]`")
    faults.raise_any()
    return _StudyReader(data, path, faults).read()


class _StudyReader:
    def __init__(self, data: dict[str, Any], path: Path, faults: StudyFaults) -> None:
        self._data = data
        self._path = path
        self._faults = faults

    def read(self) -> StudyFile:
        for key in self._data:
            if key not in KEYS:
                self._faults.add((key,), unknown("key", key, KEYS))
        methods = self._methods()
        return StudyFile(
            name=self._name(),
            scenarios=tuple(self._scenarios()),
            methods=methods,
            seeds=self._seeds(),
            settings=dict(self._settings()),
            factors=tuple(self._factors(methods)),
            faults=self._faults,
        )

    def _list(self, where: Where, written: object) -> list[Any]:
        """A single value stands for a list of one."""
        if written is None or written == []:
            self._faults.add(where, f"{where[-1]}: is empty; list at least one value")
            return []
        return written if isinstance(written, list) else [written]

    def _name(self) -> str:
        name = self._data.get("name") or self._path.stem
        if not isinstance(name, str):
            self._faults.add(("name",), "name: should be text")
        return str(name)

    def _scenarios(self) -> Iterator[StudyScenario]:
        if "scenarios" not in self._data:
            self._faults.add((), "`scenarios` is missing; list the scenario files, relative to this file")
            return
        names = self._list(("scenarios",), self._data["scenarios"])
        found = [(index, file) for index, name in enumerate(names) for file in self._files(index, name)]
        self._faults.check_distinct(("scenarios",), [file.as_posix() for _, file in found])
        stems_differ = len({file.stem for _, file in found}) == len(found)
        reading, objective = self._reading(), self._objective()
        for index, file in found:
            try:
                source = read_source(self._path.parent / file, **reading)
            except InputError as error:
                for fault in error.faults:
                    self._faults.add(("scenarios", index), f"{error.source or file}: {fault}")
            else:
                label = file.stem if stems_differ else file.as_posix()
                scenario = source.scenario.model_copy(update=objective)
                if unfit := next(objective_faults(scenario), None):
                    self._faults.add(("objective",), f"{label}: {unfit.message}")
                else:
                    yield StudyScenario(label, source.files, scenario)

    def _reading(self) -> dict[str, Any]:
        """How tables are read, as the keywords of `load`."""
        reading: dict[str, Any] = {}
        for key, keyword in (("columns", "columns"), ("set", "settings")):
            if isinstance(pairs := self._data.get(key), dict):
                reading[keyword] = pairs
            elif not is_nothing(pairs):
                self._faults.add((key,), f"{key}: should be entries like `key: value`")
        if not is_nothing(choices := self._data.get("choices")):
            reading["choices"] = self._path.parent / as_written(choices)
        return reading

    def _objective(self) -> dict[str, Objective]:
        """What replaces the scenarios' own."""
        try:
            if not is_nothing(written := self._data.get("objective")):
                return {"objective": read_objective(written)}
        except BadValueError as error:
            several = "; several go under `vary`" * isinstance(written, list)
            self._faults.add(("objective",), f"objective: {error}{several}")
        return {}

    def _files(self, index: int, name: object) -> list[Path]:
        """A `*` in a file's name stands for any text."""
        if not isinstance(name, str) or not name or "\0" in name:
            self._faults.add(("scenarios", index), f"scenarios: {as_written(name)!r} is not a file's name")
            return []
        file = Path(name)
        if "*" not in file.name:
            return [file]
        beside = (self._path.parent / file.parent).glob("*")
        matches = sorted(file.parent / one.name for one in beside if one.is_file() and one.match(file.name))
        if not matches:
            self._faults.add(("scenarios", index), f"scenarios: no file matches {name!r}")
        return matches

    def _methods(self) -> tuple[str, ...]:
        known = [*PARAMETERS, *RULES]
        names = [as_written(name) for name in self._list(("methods",), self._data.get("methods", COLONY))]
        for index, name in enumerate(names):
            if name not in known:
                self._faults.add(("methods", index), unknown("method", name, known))
        self._faults.check_distinct(("methods",), names)
        return tuple(name for name in dict.fromkeys(names) if name in known)

    def _seeds(self) -> tuple[int, ...]:
        written = self._data.get("seeds", ["1"])
        if not isinstance(written, list):  # `seeds: 5` could mean one seed or five
            self._faults.add(("seeds",), "seeds: should be a list, such as [1, 2, 3]")
            return ()
        seeds = []
        for index, seed in enumerate(self._list(("seeds",), written)):
            try:
                seeds.append(int(setting_value("seed", as_written(seed)) or 0))
            except InputError as error:
                self._faults.add(("seeds", index), f"seeds: {error.faults[0].message}")
        self._faults.check_distinct(("seeds",), seeds)
        return tuple(seeds)

    def _settings(self) -> Iterator[tuple[str, Cell]]:
        for name in (name for name in SETTINGS if not is_nothing(self._data.get(name))):
            try:
                yield name, setting_value(name, self._data[name])
            except InputError as error:
                is_list = isinstance(self._data[name], list)
                message = "takes one value; several go under `vary`" if is_list else error.faults[0].message
                self._faults.add((name,), f"{name}: {message}")

    def _factors(self, methods: Sequence[str]) -> Iterator[Factor]:
        vary = self._data.get("vary")
        if is_nothing(vary):
            return
        if not isinstance(vary, dict):
            self._faults.add(
                ("vary",), "vary: should give values by path, as in `transport.vehicles: [1, 2]`"
            )
            return
        setters: dict[tuple[str, str], str] = {}
        for path, written in vary.items():
            try:
                factor = factor_of(path, self._list(("vary", path), written), methods)
            except PathError as error:
                self._faults.add(("vary", path), f"{path}: {error}")
                continue
            if factor.setting is not None:
                self._faults.check_distinct(("vary", path), list(self._checked_values(factor)))
                for method in factor.methods:
                    if (other := setters.setdefault((method, factor.setting), path)) != path:
                        self._faults.add(("vary", path), f"{path}: {other} varies the same; keep one of them")
            if factor.values:
                yield factor

    def _checked_values(self, factor: Factor) -> Iterator[Cell]:
        for level in range(len(factor.values)):
            try:
                yield factor_value(factor, level)
            except InputError as error:
                self._faults.add(("vary", factor.path, level), f"{factor.path}: {error.faults[0].message}")
