"""The chain of activities that decides the makespan, each of which had to wait for the one before."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from fmssim.analysis.closures import closed_ticks
from fmssim.analysis.history import TRIPS, History
from fmssim.analysis.states import STATE_OF_KIND, ticks_by_state
from fmssim.model.shop import Shop
from fmssim.model.trace import Trace

CATEGORIES = ("processing", "tool_change", "setup", "travel", "waiting")

_Handovers = dict[tuple[str | None, int], int]  # by what was freed and when, the row that freed it


class Link(NamedTuple):
    start: int
    end: int
    category: str
    row: int | None  # an index into the trace; None for waiting


@dataclass(frozen=True)
class CriticalPath:
    links: tuple[Link, ...]  # from 0 to the makespan, without a gap
    ticks: dict[str, int]  # by category; they add up to the makespan
    closed_ticks: int  # of the waiting, for a machine that is off shift or down


class _Cause(NamedTuple):
    """A row, and the time at which it let another go ahead: its end, or a trip's start that frees a place."""

    time: int
    row: int


def critical_path(shop: Shop, trace: Trace) -> CriticalPath:
    """Walk back from the last completion, always to whatever held an activity up longest."""
    return critical_path_in(History(shop, trace))


def critical_path_in(history: History) -> CriticalPath:
    shop, trace = history.shop, history.trace
    causes = _Causes(history)
    machines = {machine.name: machine for machine in shop.machines}
    last_part = history.completions.index(history.makespan)
    cause: _Cause | None = _Cause(history.makespan, history.parts[last_part][-1])
    links: list[Link] = []
    closed, seen = 0, set()
    while cause is not None:
        time, row = cause
        seen.add(row)
        activity = trace[row]
        is_trip = activity.kind in TRIPS
        links.append(Link(activity.start, time, "travel" if is_trip else STATE_OF_KIND[activity.kind], row))
        cause = causes.latest(row, seen)
        since = cause.time if cause else 0
        links.append(Link(since, activity.start, "waiting", None))
        if since < activity.start and not is_trip:
            closed += closed_ticks(machines[activity.resource], since, activity.start)
    path = tuple(link for link in reversed(links) if link.start < link.end)
    return CriticalPath(path, ticks_by_state((link[:3] for link in path), CATEGORIES), closed)


class _Causes:
    """What a row may have waited for."""

    def __init__(self, history: History) -> None:
        shop, trace = history.shop, history.trace
        self._trace = trace
        resources = [*history.machines.values(), *history.vehicles.values()]
        self._on_resource = {after: before for rows in resources for before, after in pairwise(rows)}
        self._of_part = {after: before for rows in history.parts for before, after in pairwise(rows)}
        self._releases = {rows[0]: part.release for part, rows in zip(shop.parts, history.parts, strict=True)}

        # A tool change, a set-up or an empty trip serves the next row of its resource that has a part.
        self._serves: dict[int, int] = {}
        for rows in resources:
            for after, before in pairwise(reversed(rows)):
                if trace[before].kind not in ("process", "loaded_trip"):
                    self._serves[before] = self._serves.get(after, after)

        self._pallets = {trace[rows[-1]].end: rows[-1] for rows in history.parts} if shop.pallets else {}
        scarce = {tool.name for tool in shop.tools if tool.copies}
        self._copies: _Handovers = {
            (activity.tool, activity.end): row
            for row, activity in enumerate(trace)
            if activity.kind == "detach" and activity.tool in scarce
        }
        buffered = {machine.name for machine in shop.machines if machine.places}
        self._places: _Handovers = {
            (activity.origin, activity.start): row
            for row, activity in enumerate(trace)
            if activity.kind == "loaded_trip" and activity.origin in buffered
        }
        for rows in history.parts:
            if trace[rows[-1]].resource in buffered:
                self._places[trace[rows[-1]].resource, trace[rows[-1]].end] = rows[-1]

    def latest(self, row: int, seen: set[int]) -> _Cause | None:
        """None when the row waited for nothing, or for its part's release."""
        start = self._trace[row].start
        causes = (cause for cause in self._all(row) if cause.time <= start and cause.row not in seen)
        latest = max(causes, key=lambda cause: cause.time, default=None)
        release = self._releases.get(self._serves.get(row, row), 0)
        return None if latest and latest.time < release <= start else latest

    def _all(self, row: int) -> Iterator[_Cause]:
        activity, served = self._trace[row], self._serves.get(row, row)
        # The part comes first and so wins a tie, since a vehicle or a tool may only have come just in time.
        for before in (self._of_part.get(served), self._on_resource.get(row)):
            if before is not None:
                yield _Cause(self._trace[before].end, before)
        # A trace doesn't show that a limit was reached, so a hand-over counts only at the very instant.
        handovers = (
            self._pallets.get(activity.start) if served in self._releases else None,
            self._copies.get((activity.tool, activity.start)) if activity.kind == "attach" else None,
            self._places.get((self._trace[served].destination, activity.start)),
        )
        yield from (_Cause(activity.start, giver) for giver in handovers if giver is not None)
