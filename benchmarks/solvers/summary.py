"""The runs as Markdown tables. Every figure rests on the median over seeds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import inf
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.markdown import table
from benchmarks.solvers.instances import Known
from benchmarks.solvers.journal import Outcome, Runs
from benchmarks.solvers.methods import ACO, BEST_RULE, CP_SAT, METHODS


class _Entrant(NamedTuple):
    method: str
    time_limit: float
    release: str = ""  # of the baseline

    def __str__(self) -> str:
        name = f"{self.method} {self.release}".strip()
        return name if self.method == BEST_RULE else f"{name}, {self.time_limit:g} s"


_RULE = _Entrant(BEST_RULE, 0)  # a rule takes no notice of the time limit

Medians = dict[_Entrant, dict[str, float]]  # by instance; infinite without a schedule


class Summary:
    """Of runs that share their objective and their number of workers."""

    def __init__(self, runs: Runs, known: Mapping[str, Known], baseline: Runs | None = None) -> None:
        """`baseline` is another release's runs, of which those of the colony count."""
        self._workers = max(trial.workers for trial in runs)
        self._best_known = {name: k.best_known for name, k in known.items() if k.best_known is not None}
        self._outcomes: dict[_Entrant, dict[str, dict[int, Outcome]]] = defaultdict(lambda: defaultdict(dict))
        for trial, outcome in sorted(runs.items(), key=lambda run: (METHODS.index(run[0].method), run[0])):
            entrant = _RULE if trial.method == BEST_RULE else _Entrant(trial.method, trial.time_limit)
            self._outcomes[entrant][trial.instance][trial.seed] = outcome
        for trial, outcome in (baseline or {}).items():
            if trial.method == ACO:
                entrant = _Entrant(ACO, trial.time_limit, outcome.version)
                self._outcomes[entrant][trial.instance][trial.seed] = outcome
        self._medians: Medians = {
            entrant: {
                name: median(
                    inf if outcome.value is None else known.get(name, Known()).comparable(outcome.value)
                    for outcome in seeds.values()
                )
                for name, seeds in instances.items()
            }
            for entrant, instances in self._outcomes.items()
        }
        self._folders: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(trial.instance for trial in runs):
            self._folders[name.partition("/")[0]].append(name)

    def __str__(self) -> str:
        sections = [f"### {folder}\n\n{self._instances(names)}" for folder, names in self._folders.items()]
        header = ["Folder", "Method", "Schedules", "Mean gap %", "At best known", "Below best rule %"]
        sections.append(f"### By folder\n\n{table([*header, 'Simulation %'], self._folder_rows())}")
        if duels := list(self._duel_rows()):
            header = [
                "Folder",
                "Colony",
                "Solver",
                "Colony no worse",
                "Share %",
                "Mean lead %",
                "Solver without schedule",
            ]
            sections.append(f"### Against CP-SAT\n\n{table(header, duels)}")
        if gains := list(self._baseline_rows()):
            header = ["Folder", "Colony", "Baseline", "Colony no worse", "Mean lead %"]
            sections.append(f"### Against the baseline\n\n{table(header, gains)}")
        return "\n\n".join(sections)

    def _entrants(self, names: Sequence[str]) -> list[_Entrant]:
        return [entrant for entrant, values in self._medians.items() if not values.keys().isdisjoint(names)]

    def _instances(self, names: Sequence[str]) -> str:
        entrants = self._entrants(names)
        rows = [
            [
                name.partition("/")[2],
                _number(self._best_known[name]) if name in self._best_known else "",
                *(self._cell(entrant, name) for entrant in entrants),
            ]
            for name in names
        ]
        return table(["Instance", "Best known", *map(str, entrants)], rows)

    def _cell(self, entrant: _Entrant, name: str) -> str:
        value = self._medians[entrant].get(name)
        if value is None:
            return ""
        if value == inf:
            failed = next(run for run in self._outcomes[entrant][name].values() if run.value is None)
            return failed.status.partition(":")[0]
        best = self._best_known.get(name)
        return f"{_number(value)} ({_percent_above(value, best):+.2f}%)" if best else _number(value)

    def _folder_rows(self) -> Iterator[list[str]]:
        rule = self._medians.get(_RULE, {})
        for folder, names in self._folders.items():
            for entrant in self._entrants(names):
                tried = {name: value for name, value in self._medians[entrant].items() if name in names}
                solved = {name: value for name, value in tried.items() if value < inf}
                best = {name: self._best_known[name] for name in tried if name in self._best_known}
                yield [
                    folder,
                    str(entrant),
                    f"{len(solved)} of {len(tried)}",
                    _mean(_gaps(solved, best)),
                    f"{sum(tried[name] <= best[name] for name in best)} of {len(best)}" if best else "",
                    "" if entrant == _RULE else _mean([-gap for gap in _gaps(solved, rule)]),
                    self._simulation_share(entrant, list(tried)),
                ]

    def _simulation_share(self, entrant: _Entrant, names: Sequence[str]) -> str:
        runs = [run for name in names for run in self._outcomes[entrant][name].values() if run.candidates]
        seconds = sum(run.search_seconds for run in runs) * self._workers
        return f"{100 * sum(run.simulation_seconds for run in runs) / seconds:.1f}" if seconds else ""

    def _colonies(self) -> list[_Entrant]:
        return [entrant for entrant in self._medians if entrant.method == ACO and not entrant.release]

    def _duel_rows(self) -> Iterator[list[str]]:
        """A shop that the model refuses is no win for the colony. No schedule in time is one."""
        solvers = [entrant for entrant in self._medians if entrant.method == CP_SAT]
        folders = dict(self._folders)
        if len(folders) > 1:
            folders["all"] = [name for names in self._folders.values() for name in names]
        for (folder, names), colony, solver in product(folders.items(), self._colonies(), solvers):
            ours = self._medians[colony]
            theirs = {
                name: value
                for name, value in self._medians[solver].items()
                if name in names and name in ours and self._cell(solver, name) not in ("refused", "invalid")
            }
            if theirs:
                no_worse = _no_worse(ours, theirs)
                yield [
                    folder,
                    str(colony),
                    str(solver),
                    f"{no_worse} of {len(theirs)}",
                    f"{100 * no_worse / len(theirs):.1f}",
                    _mean([-gap for gap in _gaps(ours, theirs)]),
                    str(sum(value == inf for value in theirs.values())),
                ]

    def _baseline_rows(self) -> Iterator[list[str]]:
        baselines = [entrant for entrant in self._medians if entrant.release]
        for (folder, names), colony, baseline in product(self._folders.items(), self._colonies(), baselines):
            ours, earlier = self._medians[colony], self._medians[baseline]
            if theirs := {name: earlier[name] for name in names if name in ours and name in earlier}:
                lead = _mean([-gap for gap in _gaps(ours, theirs)])
                yield [
                    folder,
                    str(colony),
                    str(baseline),
                    f"{_no_worse(ours, theirs)} of {len(theirs)}",
                    lead,
                ]


def _no_worse(ours: Mapping[str, float], theirs: Mapping[str, float]) -> int:
    return sum(ours[name] <= value and ours[name] < inf for name, value in theirs.items())


def _gaps(values: Mapping[str, float], references: Mapping[str, float]) -> list[float]:
    return [
        _percent_above(value, references[name])
        for name, value in values.items()
        if value < inf and 0 < references.get(name, 0) < inf
    ]


def _percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / reference


def _mean(percentages: Sequence[float]) -> str:
    return f"{fmean(percentages):z.2f}" if percentages else ""


def _number(value: float) -> str:
    return f"{round(value, 2):.12g}"
