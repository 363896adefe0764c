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
from timeit import repeat
from typing import NamedTuple

from benchmarks.markdown import table
from benchmarks.shops import large_shop
from fmssim.model.build import build_shop
from fmssim.model.objective import makespan
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.following.planning import plan_from_trace
from fmssim.simulation.runs import dispatch, replay

_RULE = "spt"
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Usage(NamedTuple):
    seconds: float
    megabytes: float


class CommandRun(NamedTuple):
    usage: Usage
    makespan: float
    lower_bound: float


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--operations", type=int, default=10_000, help="default: 10000")
    parser.add_argument("--time-limit", type=float, default=30, help="default: 30")
    parser.add_argument("--workers", type=int, default=2, help="default: 2")
    options = parser.parse_args(arguments)
    sizes = (max(1, options.operations // 10), options.operations)
    tiny = (10, "--iterations", 1, "--workers", options.workers)
    _run_command(*tiny)  # compiles the search, if need be
    base = _run_command(*tiny)
    small, large = (
        _run_command(size, "--time-limit", options.time_limit * size / sizes[1], "--workers", options.workers)
        for size in sizes
    )
    print(f"`fmssim run --time-limit {options.time_limit:g}` on {options.operations:,} operations:\n")
    print(table(["Figure", "Value"], _command_rows(large, options.operations)), end="\n\n")
    memory = [run.usage.megabytes - base.usage.megabytes for run in (small, large)]
    replays, rules = zip(*map(_simulation_milliseconds, sizes), strict=True)
    rows = {
        "Peak memory above a run of 10 operations, MB": memory,
        "A replay, ms": replays,
        f"A run of `{_RULE}`, ms": rules,
    }
    header = ["Figure", *(f"{size:,} operations" for size in sizes), "Growth"]
    print(table(header, ([name, f"{a:.1f}", f"{b:.1f}", _ratio(b, a)] for name, (a, b) in rows.items())))


def _ratio(large: float, small: float) -> str:
    return f"{large / small:.1f} times" if small > 0 else ""


def _run_command(operations: int, *flags: object) -> CommandRun:
    with TemporaryDirectory() as folder:
        scenario, out = Path(folder, "plant.json"), Path(folder, "out")
        scenario.write_text(json.dumps(large_shop(operations).to_data()), encoding="utf-8")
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


def _command_rows(run: CommandRun, operations: int) -> list[tuple[str, str]]:
    shop = build_shop(large_shop(operations))
    makespans = {
        rule: makespan(shop, dispatch(shop, rule, record=False).completions) for rule in rules_for(shop)
    }
    best = min(makespans, key=makespans.__getitem__)
    return [
        ("Wall time, all included", f"{run.usage.seconds:.1f} s"),
        ("Peak memory", f"{run.usage.megabytes:.0f} MB"),
        ("Makespan of `aco`", f"{run.makespan}"),
        (f"Makespan of the best rule, `{best}`", f"{makespans[best]}"),
        ("Below the best rule", f"{100 * (1 - run.makespan / makespans[best]):.1f}%"),
        ("Lower bound", f"{run.lower_bound}"),
    ]


def _simulation_milliseconds(operations: int) -> tuple[float, float]:
    shop = build_shop(large_shop(operations))
    plan = plan_from_trace(shop, dispatch(shop, _RULE).trace)
    return _fastest(lambda: replay(shop, plan)), _fastest(lambda: dispatch(shop, _RULE, record=False))


def _fastest(work: Callable[[], object]) -> float:
    return 1000 * min(repeat(work, setup="gc.enable()", timer=process_time, repeat=3, number=1))


if __name__ == "__main__":
    main()
