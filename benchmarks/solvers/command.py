"""Run the methods one after another on each instance, audit every schedule, and print the tables."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import get_args

import fmssim
from benchmarks.solvers.instances import Known, find_instances, read_known
from benchmarks.solvers.journal import Outcome, Trial, append_run, read_journal
from benchmarks.solvers.methods import METHODS, Instance, keep_record, run_trial
from benchmarks.solvers.summary import Summary
from fmssim.model.build import build_shop
from fmssim.model.scenario import Objective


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
    add("--bounds", type=Path, help="CSV with the columns file, lower_bound, best_known")
    add("--methods", type=_methods, default=METHODS, help=f"default: {','.join(METHODS)}")
    add("--time-limit", type=float, default=10.0, help="seconds for each run (default: 10)")
    add("--seeds", type=_seeds, default=[1, 2, 3], help="default: 1,2,3")
    add("--workers", type=int, default=2, help="default: 2")
    add("--objective", choices=get_args(Objective), default="makespan", help="default: makespan")
    add("--open-only", action="store_true", help="only where the lower bound is under the best known")
    add("--min-operations", type=int, default=0, metavar="N", help="only instances of this size or more")
    add(
        "--out",
        type=Path,
        default=Path("reports/solvers.jsonl"),
        help="the runs so far (default: %(default)s)",
    )
    add("--records", type=Path, metavar="DIR", help="keep the schedules that beat the best known here")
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


def _benchmark(options: Namespace) -> int:
    known = read_known(options.bounds) if options.bounds else {}
    runs = read_journal(options.out)
    instances = dict(_instances(options, known))
    if not options.summary:
        _run_missing(instances, runs, options)
    shown = {
        trial: outcome
        for trial, outcome in runs.items()
        if (trial.objective, trial.workers) == (options.objective, options.workers)
        and (trial.instance in instances or not options.paths)
        and trial.method in options.methods
    }
    if not shown:
        raise fmssim.InputError(
            "holds no run with these instances, methods, objective and workers", str(options.out)
        )
    print(f"Median {options.objective} over seeds, with {options.workers} workers.\n")
    print(Summary(shown, known if options.objective == "makespan" else {}))
    failed = {trial: outcome for trial, outcome in shown.items() if outcome.violations}
    for trial, outcome in failed.items():
        print(f"{_label(trial)} is invalid: {outcome.violations[0]}", file=sys.stderr)
    return 1 if failed else 0


def _instances(options: Namespace, known: Mapping[str, Known]) -> Iterator[tuple[str, Instance]]:
    for name, path in find_instances(options.paths).items():
        own = known.get(name, Known())
        if own.is_open or not options.open_only:
            scenario = fmssim.load(path).model_copy(update={"objective": options.objective})
            shop = build_shop(scenario)
            if len(shop.operations) >= options.min_operations:
                yield name, Instance(path, scenario, shop, own)


def _run_missing(instances: Mapping[str, Instance], runs: dict[Trial, Outcome], options: Namespace) -> None:
    for (name, instance), method, seed in product(instances.items(), options.methods, options.seeds):
        trial = Trial(name, method, options.objective, options.time_limit, options.workers, seed)
        if trial in runs:
            continue
        run = run_trial(instance, trial)
        kept = options.records and keep_record(options.records, instance, trial, run)
        append_run(options.out, trial, run.outcome)
        runs[trial] = outcome = run.outcome
        found = (
            outcome.status if outcome.value is None else f"{outcome.value} in {outcome.search_seconds:.1f} s"
        )
        print(f"{_label(trial)}: {found}{', a new record' if kept else ''}", file=sys.stderr)


def _label(trial: Trial) -> str:
    return f"{trial.instance}, {trial.method}, seed {trial.seed}"
