"""The activities that decide when a part is complete, each of which waited for the one before."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fmssim.analysis.delays import Cause
from fmssim.analysis.history import TRIPS, History, grouped
from fmssim.analysis.scarcity import Scarcity
from fmssim.analysis.spans import ints
from fmssim.analysis.states import STATE_OF_KIND, States
from fmssim.model.schedule.plan import NONE

CATEGORIES = ("processing", "tool_change", "setup", "travel", "resting", "waiting")


class Link(NamedTuple):
    start: int
    end: int
    category: str
    row: int  # an index into the trace; for waiting, of the row that waits


@dataclass(frozen=True)
class CriticalPath:
    links: tuple[Link, ...]  # from 0 to the part's completion, without a gap
    ticks: dict[str, int]  # by category
    closed_ticks: int  # of the waiting, for a machine or a person that is off shift or down
    crossings: Counter[Cause]  # how often it passes through a person, a pool's unit or a component


class _Predecessor(NamedTuple):
    """A row, and the time at which it let another go ahead."""

    time: int
    row: int
    through: Cause | None = None


def critical_path(history: History, states: States, scarcity: Scarcity, part: int) -> CriticalPath:
    """Go back from the part's completion, always to whatever held an activity up longest."""
    predecessor: _Predecessor | None = _Predecessor(history.completions[part], history.last_rows.item(part))
    links: list[Link] = []
    crossings: Counter[Cause] = Counter()
    seen = set()
    while predecessor is not None:
        time, row, through = predecessor
        seen.add(row)
        if through:
            crossings[through] += 1
        kind, _, start, end, *_ = history.trace[row]
        predecessor = _latest(history, scarcity, row, seen)
        stretches = (
            (end, time, "resting"),
            (start, min(end, time), "travel" if kind in TRIPS else STATE_OF_KIND[kind]),
            (predecessor.time if predecessor else 0, start, "waiting"),
        )
        links += (Link(*stretch, row) for stretch in stretches if stretch[0] < stretch[1])
    ticks = dict.fromkeys(CATEGORIES, 0)
    for link in links:
        ticks[link.category] += link.end - link.start
    waits = [link for link in links if link.category == "waiting"]
    return CriticalPath(tuple(links[::-1]), ticks, _closed_ticks(history, states, waits), crossings)


def _latest(history: History, scarcity: Scarcity, row: int, seen: set[int]) -> _Predecessor | None:
    """None when the row waited for nothing, or for its part's release."""
    start, served = history.trace[row].start, history.serves.item(row)
    latest = None
    for predecessor in _predecessors(history, scarcity, row, served):
        if (
            predecessor.time <= start
            and predecessor.row not in seen
            and (latest is None or predecessor.time > latest.time)
        ):
            latest = predecessor
    release = 0 if served == NONE else history.releases.item(history.part.item(served))
    return None if latest and latest.time < release <= start else latest


def _predecessors(history: History, scarcity: Scarcity, row: int, served: int) -> Iterator[_Predecessor]:
    """The part comes first and so wins a tie, since a vehicle or a tool may only have come just in time."""
    shop, trace = history.shop, history.trace
    if served != NONE:
        if (before := history.before_on_part.item(served)) != NONE:
            yield _Predecessor(history.rested.item(before), before)
        elif (component := history.last_components[shop.parts[history.part[served]].job_index]) != NONE:
            through = Cause("component", shop.parts[component].job)
            yield _Predecessor(history.completions[component], history.last_rows.item(component), through)
    if (before := history.before_on_resource.item(row)) != NONE:
        yield _Predecessor(trace[before].end, before)
    if (before := history.before_on_person.item(row)) != NONE:
        yield _Predecessor(trace[before].end, before, Cause("person", trace[row].person or ""))
    for key in scarcity.needs.get(served, ()):
        for time, giver in scarcity.pools[key].last_returns(trace[row].start):
            yield _Predecessor(time, giver, Cause("unit", shop.pools[key].name))


def _closed_ticks(history: History, states: States, waits: list[Link]) -> int:
    shop, total = history.shop, 0
    starts, ends, rows = (ints([link[field] for link in waits]) for field in (0, 1, 3))
    for resource, own in grouped(ints(range(len(rows))), history.resource[rows]):
        if resource < len(shop.machines):
            for person, shared in grouped(own, history.person[rows[own]]):
                for phase, in_phase in states.of_machine(resource):
                    closed = in_phase.closed(shop.machines[resource])
                    if person != NONE:
                        closed |= in_phase.closed(shop.people[person])
                    total += int(phase.within(closed, starts[shared], ends[shared]).sum())
    return total
