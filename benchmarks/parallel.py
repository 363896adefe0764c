"""What a second worker adds, and the share of the search's time that goes to the simulation.

Both runs of a shop have the same seed, iterations and parameters, so they build the very same candidates.
"""

from argparse import ArgumentParser
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import fmssim
from benchmarks.markdown import table
from benchmarks.shops import large_shop
from fmssim.model.scenario.spec import MachineSpec, OperationSpec, Scenario

_BUNDLED = Path(__file__).parent.parent / "scenarios"
_PLANT_OPERATIONS = 400


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.parallel", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: the bundled cells and a plain shop")
    parser.add_argument("--seconds", type=float, default=3, help="of the run with all workers (default: 3)")
    parser.add_argument(
        "--time-limit", type=float, default=10, help="that the ants are paced for (default: 10)"
    )
    parser.add_argument("--workers", type=int, default=2, help="default: 2")
    options = parser.parse_args(arguments)
    scenarios = [fmssim.load(file) for file in options.files] or _default_scenarios()
    workers, effort = options.workers, options.time_limit * options.workers
    header = ["Shop", "Candidates", "A second, 1 worker", f"A second, {workers} workers", "Speed-up"]
    header += ["Simulation, 1 worker", f"Simulation, {workers} workers"]
    print(table(header, [_row(scenario, options.seconds, effort, workers) for scenario in scenarios]))


def _default_scenarios() -> list[Scenario]:
    plant = large_shop(_PLANT_OPERATIONS)
    machines = {name: MachineSpec() for name in plant.machines}
    jobs = {
        name: job.model_copy(
            update={"operations": [OperationSpec(times=step.times) for step in job.operations]}
        )
        for name, job in plant.jobs.items()
    }
    plain = Scenario(name=f"Plain shop of {_PLANT_OPERATIONS} operations", machines=machines, jobs=jobs)
    return [plain, *(fmssim.load(_BUNDLED / f"{cell}_cell.yaml") for cell in ("gearbox", "two_shift"))]


def _row(scenario: Scenario, seconds: float, effort: float, workers: int) -> list[object]:
    search = partial(fmssim.solve, scenario, replications=0)
    trial = search(time_limit=seconds, workers=workers, parameters={"effort": effort}).best
    one, many = (
        search(iterations=max(1, trial.iterations), workers=count, parameters=trial.parameters).best
        for count in (1, workers)
    )
    if not one.candidates:
        return [scenario.name, "none: a rule reaches the lower bound", *[""] * 5]
    rates = [run.candidates / run.search_seconds for run in (one, many)]
    return [
        scenario.name,
        one.candidates,
        *(f"{rate:.1f}" for rate in rates),
        f"{rates[1] / rates[0]:.2f}",
        f"{one.simulation_seconds / one.search_seconds:.1%}",
        f"{many.simulation_seconds / (workers * many.search_seconds):.1%}",
    ]


if __name__ == "__main__":
    main()
