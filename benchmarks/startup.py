"""How long the command line makes a user wait: `python -m benchmarks.startup`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from fmssim.formats.results import read_result

SCENARIOS = Path(__file__).parent.parent / "scenarios"
CELLS = ("paper_example_1", "gearbox_cell", "two_shift_cell")
TIME_LIMIT = 2
REPEATS = 5


def seconds_of(*words: object, cache: Path) -> float:
    """The wall time of one `fmssim` command, in a process of its own."""
    command = [sys.executable, "-m", "fmssim", *map(str, words)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    started = time.perf_counter()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    print("| Wait | Seconds | Target |\n|---|---:|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        for words, target in ((["--help"], "0.5"), (["check", str(SCENARIOS / "gearbox_cell.yaml")], "")):
            seconds = median(seconds_of(*words, cache=Path(scratch)) for _ in range(REPEATS))
            print(f"| `{words[0]}` | {seconds:.2f} | {target} |", flush=True)
        for cell in CELLS:
            _time_runs(cell, Path(scratch))
        _time_replanning(Path(scratch))


def _time_runs(cell: str, scratch: Path) -> None:
    """A first run with an empty cache of its own, then one with what that left there."""
    out = scratch / "out"
    words = ("run", SCENARIOS / f"{cell}.yaml", "--time-limit", TIME_LIMIT, "--out", out)
    for name, target in (("first run", 30), ("warm run", 3)):
        beyond = _beyond_the_search(seconds_of(*words, cache=scratch / cell), out)
        print(f"| `{cell}`, {name}, beyond the search | {beyond:.1f} | {target} |", flush=True)


def _time_replanning(scratch: Path) -> None:
    """Of the last cell's result, with an empty cache."""
    earlier, out = scratch / "out" / "result.json", scratch / "replanned"
    now = round(read_result(earlier).runs[0].makespan / 3)
    words = ("replan", earlier, "--at", now, "--time-limit", TIME_LIMIT, "--out", out)
    beyond = _beyond_the_search(seconds_of(*words, cache=scratch / "replan"), out)
    print(f"| `{CELLS[-1]}`, first `replan`, beyond the search | {beyond:.1f} | 30 |")


def _beyond_the_search(seconds: float, out: Path) -> float:
    """A search that reaches its lower bound ends early, and must not hide the wait by that."""
    return seconds - min(read_result(out / "result.json").runs[0].search_seconds, TIME_LIMIT)


if __name__ == "__main__":
    main()
