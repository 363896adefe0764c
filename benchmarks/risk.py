"""How much a plan keeps of its lead when things go wrong, and what that costs on paper.

    python -m benchmarks.risk [--cells 2] [--replications 200] [--out benchmarks/runs/risk.jsonl]

Each case is searched twice, for the mean and on nominal times. Cases that are in the output file are not
run again.
"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import fmssim
from benchmarks.cells import risky_cell
from benchmarks.markdown import table
from fmssim.analysis.statistics import estimate
from fmssim.formats.files import write_atomically
from fmssim.model.scenario.spec import Scenario
from fmssim.model.shop.build import build_shop
from fmssim.simulation.dispatching.rules import rules_for

ROOT = Path(__file__).parent.parent
SEEDS = range(1, 6)  # of the searches on the two-shift cell
SCREENING, RIVALS = 20, 3  # so many replications pick so many rules to be run in full

Row = dict[str, Any]


class Case(NamedTuple):
    group: str
    scenario: Scenario
    seed: int


def cases(cells: int) -> Iterator[Case]:
    """`cells` of each kind. No two are the same cell."""
    two_shifts = fmssim.load(ROOT / "scenarios" / "two_shift_cell.yaml")
    for seed in SEEDS:
        yield Case("two-shift cell", two_shifts, seed)
    kinds = product(range(cells), ("makespan", "tardiness"), (False, True))
    for number, (_, objective, shifts) in enumerate(kinds, start=1):
        yield Case(f"generated, {objective}", risky_cell(number, objective, shifts=shifts), 1)


def measure(case: Case, settings: dict[str, Any]) -> Row:
    scenario, seed = case.scenario, case.seed
    screened = fmssim.compare(scenario, rules_for(build_shop(scenario)), seed=seed, replications=SCREENING)
    rivals = [run.method for run in screened.record.runs[:RIVALS]]
    robust = fmssim.compare(scenario, ["aco", *rivals], seed=seed, **settings)
    nominal = fmssim.solve(scenario, seed=seed, parameters={"risk": "nominal"}, **settings)
    plan = next(risk for risk in robust.assessment.risks if risk.method == "aco")
    rule = next(risk for risk in robust.assessment.risks if risk.method == plan.baseline)
    gain = estimate([other - own for own, other in zip(plan.values, rule.values, strict=True)])
    return {
        "rule": rule.method,
        "rule_mean": rule.estimate.mean,
        "mode": plan.mode,
        "mean": plan.estimate.mean,
        "margin": (gain.high or gain.mean) - gain.mean,
        "on_paper": robust.run("aco").objective,
        "nominal_mean": nominal.assessment.risks[0].estimate.mean,
        "nominal_on_paper": nominal.best.objective,
    }


def lead(row: Row, mean: str = "mean") -> float:
    """In % of the best rule's mean."""
    return 100 * float(1 - row[mean] / row["rule_mean"])


def summary(rows: list[Row]) -> str:
    header = ["Case", "Best rule", "Its mean", "Plan's mean", "Mode", "Lead (%)", "On paper"]
    each = [
        [
            f"{row['name']}, {row['objective']}, seed {row['seed']}",
            row["rule"],
            f"{row['rule_mean']:.0f}",
            f"{row['mean']:.0f}",
            row["mode"],
            f"{lead(row):.1f} ± {100 * row['margin'] / row['rule_mean']:.1f}",
            f"{row['on_paper']:.0f}",
            f"{lead(row, 'nominal_mean'):.1f}",
            f"{row['nominal_on_paper']:.0f}",
        ]
        for row in rows
    ]
    leads: dict[str, list[float]] = {}
    for row in rows:
        leads.setdefault(row["group"], []).append(lead(row))
    groups = [[group, len(own), f"{fmean(own):.1f}", f"{min(own):.1f}"] for group, own in leads.items()]
    return "\n\n".join(
        (
            table([*header, "Nominal search: lead (%)", "On paper"], each),
            table(["Cases", "Count", "Mean lead (%)", "Least lead (%)"], groups),
        )
    )


def run(arguments: Namespace) -> list[Row]:
    out: Path = arguments.out
    settings = {name: getattr(arguments, name) for name in ("time_limit", "workers", "replications")}
    stored = [json.loads(line) for line in out.read_text().splitlines()] if out.exists() else []
    rows = []
    for case in cases(arguments.cells):
        scenario = case.scenario
        key = {"name": scenario.name, "objective": scenario.objective, "seed": case.seed, **settings}
        row = next((row for row in stored if key.items() <= row.items()), None)
        if row is None:
            row = {"group": case.group, **key, **measure(case, settings)}
            stored.append(row)
            out.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(out, "".join(f"{json.dumps(one)}\n" for one in stored))
            print(f"{scenario.name}, seed {case.seed}: {lead(row):.1f}% ahead", flush=True)
        rows.append(row)
    return rows


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=2, help="for each objective, with and without shifts")
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", type=Path, default=ROOT / "benchmarks" / "runs" / "risk.jsonl")
    print(summary(run(parser.parse_args())))


if __name__ == "__main__":
    main()
