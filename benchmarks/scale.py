"""How the product scales: one whole `fmssim run` of a large plant, and the growth from a tenth of it.

Peak memory comes from `os.wait4`, so this runs on Linux and macOS.
"""

import json
import os
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import NamedTuple

from benchmarks.markdown import table
from benchmarks.shops import large_shop
from fmssim.model.collector import collector_paused
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import makespan
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.shop import Shop
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import FloorRun, dispatch, replay

_RULE = "least-travel"  # the rule that `aco` has to beat on the largest plants
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Usage(NamedTuple):
    seconds: float
    megabytes: float


class CommandRun(NamedTuple):
    usage: Usage
    makespan: float
    lower_bound: float


class RuleRun(NamedTuple):
    makespan: float
    rule_seconds: float
    replay_seconds: float


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000, help="default: 100000")
    parser.add_argument("--time-limit", type=float, default=10, help="default: 10")
    parser.add_argument("--workers", type=int, default=2, help="default: 2")
    parser.add_argument("--crews", action="store_true", help="machines need operators and setters")
    options = parser.parse_args(arguments)
    sizes = (max(1, options.operations // 10), options.operations)
    tiny, *plants = (large_shop(size, crews=options.crews) for size in (10, *sizes))
    _run_command(large_shop(300, crews=options.crews), "--iterations", 1)  # compiles the search, if need be
    base = _run_command(tiny, "--iterations", 1, "--workers", options.workers)
    runs = [
        _run_command(
            plant, "--time-limit", options.time_limit * size / sizes[1], "--workers", options.workers
        )
        for plant, size in zip(plants, sizes, strict=True)
    ]
    small, large = (_simulate(build_shop(plant)) for plant in plants)
    print(f"`fmssim run --time-limit {options.time_limit:g}` on {options.operations:,} operations:\n")
    print(table(["Figure", "Value"], _command_rows(runs[1], large)), end="\n\n")
    rows = {
        "Wall time above a run of 10 operations, s": [run.usage.seconds - base.usage.seconds for run in runs],
        "Peak memory above that run's, MB": [run.usage.megabytes - base.usage.megabytes for run in runs],
        "A replay, s": [small.replay_seconds, large.replay_seconds],
        f"A run of `{_RULE}`, s": [small.rule_seconds, large.rule_seconds],
    }
    header = ["Figure", *(f"{size:,} operations" for size in sizes), "Growth"]
    print(table(header, ([name, f"{a:.2f}", f"{b:.2f}", _ratio(b, a)] for name, (a, b) in rows.items())))


def _ratio(large: float, small: float) -> str:
    return f"{large / small:.1f} times" if small > 0 else ""


def _run_command(plant: Scenario, *flags: object) -> CommandRun:
    with TemporaryDirectory() as folder:
        scenario, out = Path(folder, "plant.json"), Path(folder, "out")
        scenario.write_text(json.dumps(plant.to_data()), encoding="utf-8")
        usage = _measure([sys.executable, "-m", "fmssim", "run", scenario, "--out", out, *flags])
        result = json.loads((out / "result.json").read_text(encoding="utf-8"))
    return CommandRun(usage, result["runs"][0]["makespan"], result["lower_bound"])


def _measure(command: Sequence[object]) -> Usage:
    started = perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL) as process:
        _, status, resources = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Usage(perf_counter() - started, resources.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6)


def _command_rows(run: CommandRun, rule: RuleRun) -> list[tuple[str, str]]:
    return [
        ("Wall time, all included", f"{run.usage.seconds:.1f} s"),
        ("Peak memory", f"{run.usage.megabytes:.0f} MB"),
        ("Makespan of `aco`", f"{run.makespan}"),
        (f"Makespan of `{_RULE}`", f"{rule.makespan}"),
        ("Below that rule", f"{100 * (1 - run.makespan / rule.makespan):.1f}%"),
        ("Lower bound", f"{run.lower_bound}"),
    ]


@collector_paused()
def _simulate(shop: Shop) -> RuleRun:
    run, rule_seconds = _timed(lambda: dispatch(shop, _RULE))
    plan = plan_from_trace(shop, run.trace)
    return RuleRun(makespan(shop, run.completions), rule_seconds, _timed(lambda: replay(shop, plan))[1])


def _timed(work: Callable[[], FloorRun]) -> tuple[FloorRun, float]:
    started = process_time()
    return work(), process_time() - started


if __name__ == "__main__":
    main()
