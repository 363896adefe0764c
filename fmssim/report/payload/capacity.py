"""How busy the work centres, crews and vehicles are: in all, and day by day or week by week."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta

import numpy as np

from fmssim.analysis.capacity import Group, load, open_ticks, work_ticks
from fmssim.analysis.run import Analysis
from fmssim.analysis.spans import levels
from fmssim.model.scenario.spec import Scenario
from fmssim.model.shop.shop import PALLETS, PoolKey
from fmssim.model.ticks import to_time
from fmssim.report.clock import Clock
from fmssim.report.payload.packing import Data
from fmssim.report.wording import counted, percent

MOST_PERIODS = 120
_PERIODS = (("day", 1), ("week", 7), ("four weeks", 28), ("52 weeks", 364))


def use(analysis: Analysis, groups: Sequence[Group]) -> list[Data]:
    """Each group's open hours by state, with those of its members."""

    def row(name: str, members: Sequence[int]) -> Data:
        own = [analysis.ticks[member] for member in members]
        return _row(name, open_ticks(own), work_ticks(own))

    return [
        row(name.capitalize() if kind == "vehicles" else name, members)
        | {"members": [row(analysis.names[member], [member]) for member in members]}
        for kind, name, members in groups
    ]


def carriers(analysis: Analysis, scenario: Scenario) -> list[Data]:
    """Pallets and fixtures, which are held around the clock."""
    pools: list[tuple[PoolKey, str, int]] = (
        [(PALLETS, "Pallets", scenario.pallets)] if scenario.pallets else []
    )
    pools += [(("fixture", index), *kind) for index, kind in enumerate(scenario.fixtures.items())]
    rows = []
    for key, name, count in pools:
        held = analysis.held_ticks(key)
        ticks = Counter(held=held, idle=count * analysis.history.makespan - held)
        rows.append(_row(f"{name} ({count:,})", ticks, held))
    return rows


def _row(name: str, ticks: Counter[str], work: int) -> Data:
    share = percent(work / ticks.total() if work else 0)
    return {"name": name, "states": +ticks, "work": work, "open": ticks.total(), "busy": share}


def unlimited_use(analysis: Analysis, clock: Clock) -> str:
    """An unlimited machine has no utilization, so its work is told in words."""
    history, sentences = analysis.history, []
    for machine, rows in zip(analysis.shop.machines, history.lanes, strict=False):
        if machine.unlimited:
            peak = int(levels(history.start[rows], history.end[rows]).values.max())
            operations = counted(len(np.unique(history.operation[rows])), "operation")
            hours = to_time(sum((history.end[rows] - history.start[rows]).tolist()))
            work = clock.total(hours, is_work=True)
            sentences.append(
                f"{machine.name} has no limit. It does {operations}, {work} in all, up to {peak:,} at once."
            )
    return " ".join(sentences)


def loads(analysis: Analysis, groups: Sequence[Group], clock: Clock) -> list[Data]:
    """For each length of period that gives a table of some use. Days mean nothing without dates or shifts."""
    shop = analysis.shop
    has_shifts = any(one.calendar for one in shop.machines) or any(one.calendar for one in shop.people)
    if not groups or not (clock.start or has_shifts):
        return []
    return [
        {
            "period": name,
            "labels": labels,
            "rows": [load(shop, group, analysis.timelines, np.array(edges))._asdict() for group in groups],
        }
        for name, edges, labels in _periods(analysis.history.makespan, clock)
    ]


def _periods(makespan: int, clock: Clock) -> Iterator[tuple[str, list[int], list[str]]]:
    """With dates, days begin at midnight and weeks on Monday. Only the two finest that fit are given."""
    day, found = clock.ticks_per_day, 0
    for name, days in _PERIODS:
        first = 0
        if start := clock.start:
            midnight = datetime.combine(start.date(), time())
            elapsed = start - midnight + timedelta(start.weekday() if days > 1 else 0)
            first = -round(elapsed / timedelta(days=1) * day)
        count = -((first - makespan) // (days * day))
        if 1 < count <= MOST_PERIODS and found < 2:
            found += 1
            edges = [max(first + number * days * day, 0) for number in range(count + 1)]
            labels = [clock.day(edge) if clock.start else f"Day {edge // day + 1}" for edge in edges[:-1]]
            yield name, edges, labels
