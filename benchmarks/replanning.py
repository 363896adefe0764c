"""How good a quick replanning is: a short search against a long one, after a two-hour breakdown."""

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from pathlib import Path

import fmssim
from benchmarks.markdown import table
from fmssim.model.scenario.spec import SECONDS, Scenario
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_time

_SHOP = Path(__file__).parent.parent / "scenarios" / "machine_shop"
_OPERATIONS, _WEEK = 700, 7 * 24 * 60
_SHARE_DONE = 0.1  # of its operations have begun when the machine breaks down
_STOP_SECONDS = 2 * 3600


def grown_shop() -> Scenario:
    """The bundled machine shop, with its orders repeated a week later until it has enough operations."""
    shop = fmssim.load(_SHOP)
    data, size = shop.to_data(), len(build_shop(shop).operations)
    for name, job in shop.jobs.items():
        if size < _OPERATIONS and job.due:
            later = {"release": job.release + _WEEK, "due": job.due + _WEEK, "done": 0}
            data["jobs"][f"{name} again"] = data["jobs"][name] | later
            size += len(shop.operations_of(job))
    return Scenario.model_validate(data)


def breakdown(plan: fmssim.Result) -> tuple[float, str]:
    """The machine that is busy for most of its open hours, and a time when it has just begun an operation."""
    times = plan.utilization().loc[[one.name for one in plan.assessment.shop.machines if not one.unlimited]]
    open_hours = times.drop(columns=["off_shift", "down"], errors="ignore").sum(axis=1)
    machine = str((times["processing"] / open_hours).idxmax())
    rows = [row for row in plan.best.activities if row.kind == "process" and row.resource == machine]
    return to_time(rows[int(_SHARE_DONE * len(rows))].start + 1), machine


def compare(
    shop: Scenario, objective: str | None, seeds: range, limits: Sequence[float]
) -> Iterator[list[object]]:
    planning, short, long = limits
    for seed in seeds:
        plan = fmssim.solve(shop, seed=seed, time_limit=planning, objective=objective, replications=0)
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
        yield [shop.name, size, seed, *values, above, f"{quick.best.moves:.0f} / {slow.best.moves:.0f}"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "scenarios", nargs="*", type=Path, help="by default the machine shop, grown to 700 operations"
    )
    parser.add_argument("--objective", help="in place of each scenario's own")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--limits", type=float, nargs=3, default=(10, 2, 30), metavar=("PLAN", "SHORT", "LONG")
    )
    asked = parser.parse_args()
    short, long = (f"{limit:g} s" for limit in asked.limits[1:])
    header = ["Shop", "Operations", "Seed", "Before", "Kept", short, long, "% above", "Moves"]
    shops = [fmssim.load(path) for path in asked.scenarios] or [grown_shop()]
    seeds = range(1, asked.seeds + 1)
    print(
        table(
            header,
            [row for shop in shops for row in compare(shop, asked.objective, seeds, asked.limits)],
        )
    )


if __name__ == "__main__":
    main()
