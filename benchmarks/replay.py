"""The speed of the simulation: replays of a plan, and runs of the rules.

Run it with `python -m benchmarks.replay`. Times are processor time, the best of a few runs.
"""

from collections.abc import Callable
from functools import partial
from random import Random
from time import process_time

from benchmarks.shops import large_shop
from fmssim.model.scenario.spec import Scenario
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.shop import Shop
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch, replay

OPERATIONS_PER_TIMING = 20_000


def plain_shop(jobs: int, operations: int, machines: int, options: int) -> Shop:
    """A flexible job shop without tools or vehicles."""
    random = Random(1)
    names = [f"M{number}" for number in range(1, machines + 1)]

    def operation() -> dict[str, dict[str, int]]:
        return {"times": {name: random.randint(10, 30) for name in random.sample(names, options)}}

    routes = {f"J{job}": {"operations": [operation() for _ in range(operations)]} for job in range(jobs)}
    return build_shop(Scenario.model_validate({"machines": names, "jobs": routes}))


def seconds(run: Callable[[], object], repeats: int = 1, timings: int = 3) -> float:
    def timing() -> float:
        start = process_time()
        for _ in range(repeats):
            run()
        return (process_time() - start) / repeats

    return min(timing() for _ in range(timings))


def print_replays(shops: dict[str, Shop]) -> None:
    print("| Shop | Operations | Steps | Replay, ms | Operations a second |\n|---|--:|--:|--:|--:|")
    for name, shop in shops.items():
        plan, operations = plan_from_trace(shop, dispatch(shop, "fifo").trace), len(shop.operations)
        time = seconds(partial(replay, shop, plan), OPERATIONS_PER_TIMING // operations)
        rate = operations / time
        print(f"| {name} | {operations:,} | {len(plan.steps):,} | {1000 * time:.2f} | {rate:,.0f} |")


def print_rules(flexible: Shop, small: Shop, large: Shop) -> None:
    print("| Rule | 500 operations of 18 options, ms | Plant of 1,000, ms | Plant of 10,000, ms | Growth |")
    print("|---|--:|--:|--:|--:|")
    for rule in rules_for(large):
        wide = (
            f"{1000 * seconds(partial(dispatch, flexible, rule)):.0f}" if rule in rules_for(flexible) else ""
        )
        short, long = (seconds(partial(dispatch, shop, rule), timings=2) for shop in (small, large))
        print(f"| {rule} | {wide} | {1000 * short:.0f} | {1000 * long:.0f} | {long / short:.1f} |")


def main() -> None:
    flexible = plain_shop(jobs=100, operations=5, machines=60, options=18)
    small, large = (build_shop(large_shop(operations)) for operations in (1_000, 10_000))
    print_replays(
        {
            "Plain, tiny": plain_shop(jobs=5, operations=4, machines=4, options=2),
            "Plain": plain_shop(jobs=20, operations=15, machines=15, options=3),
            "Plain, large": plain_shop(jobs=500, operations=20, machines=40, options=3),
            "Tools and vehicles, tiny": build_shop(large_shop(20)),
            "Tools and vehicles": small,
            "Tools and vehicles, large": large,
        }
    )
    print()
    print_rules(flexible, small, large)


if __name__ == "__main__":
    main()
