"""How the time of the audit and of the figures grows with a schedule's rows."""

from collections.abc import Callable
from functools import partial
from time import process_time

from benchmarks.shops import large_shop
from fmssim.analysis.audit import audit
from fmssim.analysis.run import Analysis
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.shop import Shop
from fmssim.simulation.runs import dispatch

SIZES = (1_000, 3_000, 10_000)
REPEATS = 3


def best_seconds(action: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = process_time()
        action()
        times.append(process_time() - start)
    return min(times)


def _figures(shop: Shop, trace: Trace) -> object:
    return Analysis(shop, trace).figures


def _critical_path(shop: Shop, trace: Trace) -> object:
    return Analysis(shop, trace).critical_path()


def main() -> None:
    print("| Operations | Rows | Audit (s) | Figures (s) | Critical path (s) |")
    print("|---:|---:|---:|---:|---:|")
    for operations in SIZES:
        scenario = large_shop(operations)
        shop = build_shop(scenario)
        trace = dispatch(shop, "spt").trace
        actions: list[Callable[[], object]] = [
            partial(audit, scenario, trace),
            partial(_figures, shop, trace),
            partial(_critical_path, shop, trace),
        ]
        seconds = " | ".join(f"{best_seconds(action):.2f}" for action in actions)
        print(f"| {operations:,} | {len(trace):,} | {seconds} |")


if __name__ == "__main__":
    main()
