"""Run the methods one after another on each instance, audit every schedule, and print the tables."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import inf
from pathlib import Path
from time import monotonic

import fmssim
from benchmarks.solvers.instances import Known, find_instances, known_of, read_known
from benchmarks.solvers.journal import Outcome, Runs, Trial, append_run, read_journal
from benchmarks.solvers.methods import METHODS, Instance, run_trial
from benchmarks.solvers.records import keep_record
from benchmarks.solvers.summary import Summary
from fmssim.formats.validation.validate import read_objective
from fmssim.model.scenario.spec import Objective
from fmssim.model.shop.build import build_shop


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status is 1 if a schedule failed its audit, 2 for bad input, and 130 after Ctrl-C."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if not options.paths and (not options.summary or options.open_only or options.min_operations):
        parser.error("name a folder or a file of instances")
    if not options.bounds and (options.open_only or options.records):
        parser.error("--open-only and --records need --bounds")
    try:
        return _benchmark(options)
    except fmssim.InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="python -m benchmarks.solvers", description=__doc__)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, metavar="FOLDER_OR_FILE")
    add(
        "--bounds",
        type=Path,
        action="append",
        default=[],
        help="CSV of file, lower_bound, best_known; or of file, objective, value, kind. Repeatable",
    )
    add("--methods", type=_methods, default=METHODS, help=f"default: {','.join(METHODS)}")
    add("--time-limit", type=float, default=10.0, help="seconds for each run (default: 10)")
    add("--seeds", type=_seeds, default=[1, 2, 3], help="default: 1,2,3")
    add("--workers", type=int, default=2, help="default: 2")
    add("--objective", type=_objective, help="default: each scenario's own")
    add("--open-only", action="store_true", help="only where the lower bound is under the best known")
    add("--min-operations", type=int, default=0, metavar="N", help="only instances of this size or more")
    add(
        "--out",
        type=Path,
        default=Path("reports/solvers.jsonl"),
        help="the runs so far (default: %(default)s)",
    )
    add("--records", type=Path, metavar="DIR", help="keep the schedules that beat a published value here")
    add("--baseline", type=Path, metavar="RUNS", help="another release's runs, to set beside these")
    add("--stop-after", type=float, default=inf, metavar="SECONDS", help="start no run later than this")
    add("--summary", action="store_true", help="run nothing; print the tables from --out")
    return parser


def _methods(text: str) -> list[str]:
    names = text.split(",")
    if unknown := [name for name in names if name not in METHODS]:
        raise ArgumentTypeError(f"unknown method {unknown[0]!r}; choose from {', '.join(METHODS)}")
    return names


def _seeds(text: str) -> list[int]:
    if not all(seed.isdecimal() for seed in text.split(",")):
        raise ArgumentTypeError(f"expected whole numbers such as 1,2,3, not {text!r}")
    return [int(seed) for seed in text.split(",")]


def _objective(text: str) -> Objective:
    try:
        return read_objective(text)
    except (ValueError, fmssim.InputError) as error:
        raise ArgumentTypeError(str(error)) from None


def _spelled(objective: Objective) -> str:
    if isinstance(objective, str):
        return objective
    return ",".join(f"{term}={weight:.12g}" for term, weight in objective.items())


def _benchmark(options: Namespace) -> int:
    known = {name: own for path in options.bounds for name, own in read_known(path).items()}
    runs = read_journal(options.out)
    if options.baseline and not options.baseline.is_file():
        raise fmssim.InputError("no such file", str(options.baseline))
    baseline = read_journal(options.baseline) if options.baseline else {}
    instances = dict(_instances(options, known))
    if not options.summary:
        _run_missing(instances, runs, options)

    def is_wanted(trial: Trial) -> bool:
        if options.paths and trial.instance not in instances:
            return False
        objective = instances[trial.instance].scenario.objective if options.paths else options.objective
        return (
            trial.workers == options.workers
            and trial.method in options.methods
            and (objective is None or trial.objective == _spelled(objective))
        )

    shown = {trial: outcome for trial, outcome in runs.items() if is_wanted(trial)}
    if not shown:
        raise fmssim.InputError(
            "holds no run with these instances, methods, objective and workers", str(options.out)
        )
    _print_tables(shown, baseline, known)
    failed = {trial: outcome for trial, outcome in shown.items() if outcome.violations}
    for trial, outcome in failed.items():
        print(f"{_label(trial)} is invalid: {outcome.violations[0]}", file=sys.stderr)
    return 1 if failed else 0


def _print_tables(runs: Runs, baseline: Runs, known: Mapping[str, Known]) -> None:
    for objective, workers in dict.fromkeys((trial.objective, trial.workers) for trial in runs):
        own, earlier = (
            {
                trial: run
                for trial, run in each.items()
                if (trial.objective, trial.workers) == (objective, workers)
            }
            for each in (runs, baseline)
        )
        values = {trial.instance: known_of(known, trial.instance, objective) for trial in own}
        print(
            f"## Median {objective} over seeds, with {workers} workers\n\n{Summary(own, values, earlier)}\n"
        )


def _instances(options: Namespace, known: Mapping[str, Known]) -> Iterator[tuple[str, Instance]]:
    for name, path in find_instances(options.paths).items():
        if known.get(name, Known()).is_open or not options.open_only:
            scenario = fmssim.load(path)
            if options.objective:
                scenario = scenario.model_copy(update={"objective": options.objective})
            shop = build_shop(scenario)
            if len(shop.operations) >= options.min_operations:
                yield name, Instance(path, scenario, shop, known_of(known, name, _spelled(shop.objective)))


def _run_missing(instances: Mapping[str, Instance], runs: dict[Trial, Outcome], options: Namespace) -> None:
    deadline = monotonic() + options.stop_after
    for (name, instance), method, seed in product(instances.items(), options.methods, options.seeds):
        objective = _spelled(instance.scenario.objective)
        trial = Trial(name, method, objective, options.time_limit, options.workers, seed)
        if trial in runs or _is_settled(trial, options.seeds, runs):
            continue
        if monotonic() > deadline:
            print("Out of time, with runs left. The same command goes on from here.", file=sys.stderr)
            return
        run = run_trial(instance, trial)
        kept = options.records and keep_record(options.records, instance, trial, run)
        append_run(options.out, trial, run.outcome)
        runs[trial] = outcome = run.outcome
        found = (
            outcome.status if outcome.value is None else f"{outcome.value} in {outcome.search_seconds:.1f} s"
        )
        print(f"{_label(trial)}: {found}{', a new record' if kept else ''}", file=sys.stderr)


def _is_settled(trial: Trial, seeds: Sequence[int], runs: Runs) -> bool:
    """Once more than half of the seeds agree, the others cannot change the median."""
    values = Counter(runs[other].value for seed in seeds if (other := trial._replace(seed=seed)) in runs)
    return any(2 * count > len(seeds) for count in values.values())


def _label(trial: Trial) -> str:
    return f"{trial.instance}, {trial.method}, seed {trial.seed}"
