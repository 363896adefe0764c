"""How a study scales: its speed with a second worker, and its memory with ten times the runs.

Run as `python -m benchmarks.experiments`, on Linux or macOS with two idle cores.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

Study = dict[str, object]

SCENARIOS = Path(__file__).resolve().parent.parent / "scenarios"
# Rules run for milliseconds, and so show the cost of starting, storing and reporting at its worst.
RULES: Study = {"methods": ["random", "lrpt"]}
COLONY: Study = {"methods": ["aco", "lrpt"], "iterations": 2}
SPEED_STUDIES = {"`aco` and a rule": (COLONY, 80), "Two rules": (RULES, 1_200)}
MEMORY_RUNS = (200, 2_000)

# The command in a process of its own, which then prints its peak memory and that of its largest worker.
_MEASURED = """
import resource, sys
from fmssim.cli.app import main
try:
    main()
finally:
    print(*(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))
"""
_RSS_UNITS_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class Measurement(NamedTuple):
    seconds: float
    command_megabytes: float
    worker_megabytes: float


def measure(scenario: str, methods: Study, runs: int, workers: int) -> Measurement:
    """The whole command, start-up and report included, on a study of two methods at five settings."""
    study = {
        "scenarios": [str(SCENARIOS / scenario)],
        **methods,
        "seeds": list(range(runs // 10)),
        "vary": {"machines.*.attach": [0, 1, 2, 3, 4]},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.json").write_text(json.dumps(study))
        command = [sys.executable, "-c", _MEASURED, "experiment", "study.json", "--workers", str(workers)]
        start = time.perf_counter()
        output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
        seconds = time.perf_counter() - start
    own, worker = (int(peak) / _RSS_UNITS_A_MEGABYTE for peak in output.split()[-2:])
    return Measurement(seconds, own, worker)


def main() -> None:
    measure("gearbox_cell.yaml", COLONY, 10, workers=2)  # compiles, if need be
    print("| Study | Runs | 1 worker, s | 2 workers, s | Speed-up |\n|---|---|---|---|---|")
    for name, (methods, runs) in SPEED_STUDIES.items():
        one, two = (measure("gearbox_cell.yaml", methods, runs, workers).seconds for workers in (1, 2))
        print(f"| {name} | {runs:,} | {one:.1f} | {two:.1f} | {one / two:.2f} |")
    print("\n| Runs | Peak of the command, MB | Peak of a worker, MB |\n|---|---|---|")
    for runs in MEMORY_RUNS:
        peaks = measure("paper_example_2.yaml", RULES, runs, workers=2)
        print(f"| {runs:,} | {peaks.command_megabytes:.0f} | {peaks.worker_megabytes:.0f} |")


if __name__ == "__main__":
    main()
