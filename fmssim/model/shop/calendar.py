"""Working hours: a scenario's calendars, stops and holidays in ticks, and the clock that runs in them."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import accumulate
from math import gcd, lcm
from typing import NamedTuple

from fmssim.model.scenario.spec import SECONDS, CalendarSpec, CrewSpec, MachineSpec, Scenario
from fmssim.model.shop.shop import Calendar, Interval
from fmssim.model.ticks import to_ticks

FOREVER = 1 << 200


def merge_intervals(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """The same stretches of time, sorted, with those that touch joined and the empty ones dropped."""
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


def holidays(scenario: Scenario) -> tuple[Interval, ...]:
    """As far as they lie after time 0."""
    if (start := scenario.start) is None:
        return ()

    def midnight(day: date, days_later: int) -> int:
        since = datetime.combine(day, time(), start.tzinfo) - start + timedelta(days_later)
        return max(to_ticks(since.total_seconds() / SECONDS[scenario.time_unit]), 0)

    spans = (days if isinstance(days, tuple) else (days, days) for days in scenario.holidays)
    return merge_intervals((midnight(first, 0), midnight(last, 1)) for first, last in spans)


def hours_of(
    spec: MachineSpec | CrewSpec, member: str, scenario: Scenario
) -> tuple[Calendar | None, tuple[Interval, ...]]:
    """The calendar and the downtime. Holidays count as downtime for all that have a calendar."""
    own = spec.members[member].downtime if member in spec.members else []
    stops = [(to_ticks(start), to_ticks(end)) for start, end in (*spec.downtime, *own)]
    if spec.calendar is None:
        return None, merge_intervals(stops)
    return calendar_of(scenario.calendars[spec.calendar]), merge_intervals([*stops, *holidays(scenario)])


def calendar_of(spec: CalendarSpec) -> Calendar | None:
    """A window that runs past the period's end, such as a night shift, goes on at its start."""
    period = to_ticks(spec.period)
    windows = []
    for opens, closes in spec.open:
        start = to_ticks(opens) % period
        end = start + min(to_ticks(closes) - to_ticks(opens), period)
        windows += [(start, min(end, period)), (0, max(end - period, 0))]
    merged = merge_intervals(windows)
    return None if merged == ((0, period),) else Calendar(period, merged)


class CommonHours(NamedTuple):
    """How two calendars meet."""

    period: int  # after which they repeat together
    open: int  # the time in it for which both are open
    windows: int  # of either, in it


@lru_cache(maxsize=1024)
def common_hours(one: Calendar | None, other: Calendar | None) -> CommonHours | None:
    """None if both are always open."""
    if one is None or other is None:
        only = one or other
        return only and CommonHours(only.period, sum(end - start for start, end in only.open), len(only.open))
    # Two moments of the two periods coincide, once in the common period, if they are equal modulo this.
    modulus, period = gcd(one.period, other.period), lcm(one.period, other.period)
    depth, edges = [0, 0], [(modulus, 0, 0)]
    for which, calendar in enumerate((one, other)):
        for start, end in calendar.open:
            depth[which] += end // modulus - start // modulus
            edges += (start % modulus, which, 1), (end % modulus, which, -1)
    both = before = 0
    for at, which, change in sorted(edges):
        both += (at - before) * depth[0] * depth[1]
        depth[which], before = depth[which] + change, at
    return CommonHours(period, both, sum(period // each.period * len(each.open) for each in (one, other)))


class _Stretches:
    """Counts the ticks that lie within sorted intervals, which repeat with a period."""

    def __init__(self, intervals: Iterable[Interval], period: int) -> None:
        self._period = period
        self._intervals = list(intervals)
        self._starts = [start for start, _ in self._intervals]
        self._before = [0, *accumulate(end - start for start, end in self._intervals)]
        self._total = self._before[-1]

    def up_to(self, time: int) -> int:
        periods, time = divmod(time, self._period)
        index = bisect_right(self._starts, time) - 1
        if index < 0:
            return periods * self._total
        start, end = self._intervals[index]
        return periods * self._total + self._before[index] + (time if time < end else end) - start

    def reached(self, ticks: int) -> int:
        """The first time by which this many ticks are counted."""
        if ticks <= 0:
            return 0
        periods, rest = divmod(ticks - 1, self._total)
        index = bisect_right(self._before, rest) - 1
        return periods * self._period + self._starts[index] + rest + 1 - self._before[index]


class WorkClock:
    """Runs while the calendar is open, except in the downtime."""

    worked: Callable[[int], int]  # the working time up to an instant
    reached: Callable[[int], int]  # the first instant with so much working time behind it

    def __init__(self, calendar: Calendar | None, downtime: Sequence[Interval]) -> None:
        self.never_stops = calendar is None and not downtime
        self.worked = self.reached = int
        if calendar:
            shifts = _Stretches(calendar.open, calendar.period)
            self.worked, self.reached = shifts.up_to, shifts.reached
        if downtime:
            on_shift, shift_time = self.worked, self.reached
            edges = [0, *(on_shift(edge) for stop in downtime for edge in stop), FOREVER]
            uptime = _Stretches(zip(edges[::2], edges[1::2], strict=True), FOREVER)
            self.worked = lambda time: uptime.up_to(on_shift(time))
            self.reached = lambda ticks: shift_time(uptime.reached(ticks))

    def between(self, start: int, end: int) -> int:
        """The working time from one instant to another; 0 if they are the wrong way round."""
        return max(0, self.worked(end) - self.worked(start))

    def finish(self, start: int, work: int) -> int:
        """The earliest end of work that may begin at `start`."""
        return start + work if self.never_stops or work == 0 else self.reached(self.worked(start) + work)
