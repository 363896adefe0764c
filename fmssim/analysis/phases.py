"""Exact times under calendars that have too many windows up to the makespan to list them.

Such calendars repeat together. One common period falls into a few phases, in each of which every calendar is
either open or closed throughout. A figure is worked out for each phase, on a clock that runs only in that
phase, and the results are added up.
"""

from collections.abc import Collection
from math import lcm
from typing import NamedTuple

import numpy as np

from fmssim.analysis.spans import Ints, Spans, ints
from fmssim.model.errors import InputError
from fmssim.model.limits import MAX_PAUSES
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.shop import Calendar

MOST_WINDOWS_LISTED = 10_000  # of one calendar; about ten years of shifts with breaks


class Phase(NamedTuple):
    """A part of every period. The default is all of the time."""

    closed: frozenset[Calendar] = frozenset()  # of the calendars that are not listed
    clock: WorkClock | None = None  # it runs only in this phase

    def within(self, spans: Spans, starts: Ints, ends: Ints) -> Ints:
        """For each stretch, how much of it both the spans and this phase cover."""
        return self._on_clock(spans).within(self._clock(starts), self._clock(ends))

    def ticks(self, spans: Spans) -> int:
        return self._on_clock(spans).ticks

    def _on_clock(self, spans: Spans) -> Spans:
        return spans if self.clock is None else Spans(self._clock(spans.starts), self._clock(spans.ends))

    def _clock(self, times: Ints) -> Ints:
        return times if self.clock is None else ints(list(map(self.clock.worked, times.tolist())))


def is_listed(calendar: Calendar, until: int) -> bool:
    return _window_count(calendar, until) <= MOST_WINDOWS_LISTED


def windows(calendar: Calendar, until: int) -> Spans:
    """Of the periods that begin before a time."""
    origins, edges = np.arange(0, until, calendar.period)[:, None], ints(calendar.open).reshape(-1, 2)
    return Spans((origins + edges[:, 0]).ravel(), (origins + edges[:, 1]).ravel())


def phases(calendars: Collection[Calendar], until: int, owner: str) -> list[Phase]:
    """Those that occur before a time, for the calendars that a machine or a person depends on."""
    if not calendars:
        return [Phase()]
    period = min(lcm(*(calendar.period for calendar in calendars)), until)
    if len(calendars) > 1 and sum(_window_count(calendar, period) for calendar in calendars) > MAX_PAUSES:
        raise InputError(
            f"the calendars of {owner} and its crews have more than the limit of {MAX_PAUSES:,} windows "
            "before they repeat together; give them the same period"
        )
    found = {frozenset[Calendar](): Spans([0], [period])}
    for calendar in calendars:
        is_open = windows(calendar, period)
        found = {
            key: part
            for closed, times in found.items()
            for key, part in ((closed, times & is_open), (closed | {calendar}, times - is_open))
            if part
        }
    return [Phase(closed, WorkClock(Calendar(period, tuple(times)), ())) for closed, times in found.items()]


def _window_count(calendar: Calendar, until: int) -> int:
    return until // calendar.period * len(calendar.open)
