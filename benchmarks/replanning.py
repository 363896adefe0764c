"""How good a quick replanning is: a short search against a long one, after a two-hour breakdown."""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import fmssim
from benchmarks.markdown import table
from fmssim.model.scenario import SECONDS
from fmssim.model.ticks import to_time

_SHOP = Path(__file__).parent.parent / "scenarios" / "machine_shop"
_SHARE_DONE = 0.1  # of its operations have begun when the machine breaks down
_STOP_SECONDS = 2 * 3600


def breakdown(plan: fmssim.Result) -> tuple[float, str]:
    """A time, and of the machines that are at work then, the one with the most work ahead."""
    limited = {machine.name for machine in plan.assessment.shop.machines if not machine.unlimited}
    rows = [row for row in plan.best.activities if row.kind == "process" and row.resource in limited]
    now = rows[int(_SHARE_DONE * len(rows))].start + 1
    ahead: Counter[str] = Counter()
    for row in rows:
        ahead[row.resource] += max(row.end - max(row.start, now), 0)
    at_work = (row.resource for row in rows if row.start < now <= row.end + 1)
    return to_time(now), max(at_work, key=ahead.__getitem__)


def compare(
    path: Path, objective: str | None, seeds: range, limits: Sequence[float]
) -> Iterator[list[object]]:
    planning, short, long = limits
    for seed in seeds:
        plan = fmssim.solve(path, seed=seed, time_limit=planning, objective=objective, replications=0)
        now, machine = breakdown(plan)
        down = {machine: _STOP_SECONDS / SECONDS[plan.record.scenario.time_unit]}
        quick, slow = (
            fmssim.replan(plan, now, down=down, seed=seed, time_limit=limit, replications=0)
            for limit in (short, long)
        )
        assert quick.record.replanning
        one, two = quick.best.objective, slow.best.objective
        values = (f"{value:,.0f}" for value in (plan.best.objective, quick.record.replanning.kept, one, two))
        above = f"{100 * (one / two - 1):.2f}" if two else "0" if not one else "-"
        size = len(plan.assessment.shop.operations)
        yield [path.stem, size, seed, *values, above, f"{quick.best.moves:.0f} / {slow.best.moves:.0f}"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=Path, default=[_SHOP])
    parser.add_argument("--objective", help="in place of each scenario's own")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--limits", type=float, nargs=3, default=(10, 2, 30), metavar=("PLAN", "SHORT", "LONG")
    )
    asked = parser.parse_args()
    short, long = (f"{limit:g} s" for limit in asked.limits[1:])
    header = ["Shop", "Operations", "Seed", "Before", "Kept", short, long, "% above", "Moves"]
    seeds = range(1, asked.seeds + 1)
    print(
        table(
            header,
            [row for path in asked.scenarios for row in compare(path, asked.objective, seeds, asked.limits)],
        )
    )


if __name__ == "__main__":
    main()
