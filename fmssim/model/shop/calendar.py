"""Working hours: a scenario's calendars, stops and holidays in ticks, and the clock that runs in them."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import accumulate
from math import gcd, lcm
from operator import itemgetter
from typing import NamedTuple

from fmssim.model.errors import StalledError
from fmssim.model.limits import MAX_PAUSES
from fmssim.model.scenario.spec import SECONDS, CalendarSpec, CrewSpec, MachineSpec, Scenario
from fmssim.model.shop.shop import Calendar, Interval, Machine, Person
from fmssim.model.ticks import to_ticks

FOREVER = 1 << 200
# A scenario is checked for the pauses and failures that it expects, and chance can bring more. A run gives up
# only well past that limit, so that it does not refuse what the check has passed.
MOST_PAUSES = 2 * MAX_PAUSES
_end = itemgetter(1)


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

    def after(self, time: int, ticks: int) -> int:
        """`reached(up_to(time) + ticks)` for some ticks, in one call, since a dispatcher asks very often."""
        starts, before = self._starts, self._before
        within = time % self._period
        if index := bisect_right(starts, within):
            counted = before[index - 1] + within - starts[index - 1]
            ticks += counted if counted < before[index] else before[index]
        periods, rest = divmod(ticks - 1, self._total)
        index = bisect_right(before, rest) - 1
        return time - within + periods * self._period + starts[index] + rest + 1 - before[index]

    def reached(self, ticks: int) -> int:
        """The first time by which this many ticks are counted."""
        if ticks <= 0:
            return 0
        periods, rest = divmod(ticks - 1, self._total)
        index = bisect_right(self._before, rest) - 1
        return periods * self._period + self._starts[index] + rest + 1 - self._before[index]


class WorkClock:
    """Runs while the calendar is open, except in the downtime. All calendar arithmetic in Python is here."""

    def __init__(self, calendar: Calendar | None, downtime: Sequence[Interval], name: str = "") -> None:
        self.name, self._calendar, self._downtime = name, calendar, merge_intervals(downtime)
        self.never_stops = calendar is None and not self._downtime
        self._window = (0, 0)  # the last answer, which usually holds for the next question too
        if calendar and not calendar.open:
            raise StalledError(f"{name} waits for its calendar, which never opens.")

    @classmethod
    def of(cls, worker: Machine | Person, busy_until: int = 0) -> "WorkClock":
        return WorkClock(worker.calendar, [(0, busy_until), *worker.downtime], worker.name)

    @cached_property
    def _layers(self) -> list[_Stretches]:
        """Each counts in the time of the one before it."""
        shifts = [_Stretches(self._calendar.open, self._calendar.period)] if self._calendar else []
        if not self._downtime:
            return shifts
        on_shift = shifts[0].up_to if shifts else int
        edges = [0, *(on_shift(edge) for stop in self._downtime for edge in stop), FOREVER]
        return [*shifts, _Stretches(zip(edges[::2], edges[1::2], strict=True), FOREVER)]

    def worked(self, time: int) -> int:
        """The working time up to an instant."""
        for layer in self._layers:
            time = layer.up_to(time)
        return time

    def reached(self, ticks: int) -> int:
        """The first instant with so much working time behind it."""
        for layer in reversed(self._layers):
            ticks = layer.reached(ticks)
        return ticks

    def between(self, start: int, end: int) -> int:
        """The working time from one instant to another; 0 if they are the wrong way round."""
        return max(0, self.worked(end) - self.worked(start))

    def finish(self, start: int, work: int) -> int:
        """The earliest end of work that may begin at `start`."""
        opens, closes = self._window
        if opens <= start <= closes - work or self.never_stops or not work:
            return start + work
        if self._downtime or not self._calendar:
            return self.reached(self.worked(start) + work)
        return self._layers[0].after(start, work)

    def window(self, time: int, other: "WorkClock | None" = None) -> Interval:
        """The first stretch of working time from `time` on, or the first in which both clocks run."""
        if other:
            return self._common_window(other, time)
        opens, closes = self._window
        if opens <= time < closes:
            return time, closes
        while True:
            opens, closes = self._next_shift(time)
            stops, time = self._next_stop(opens)
            if stops > opens:
                self._window = window = opens, min(closes, stops)
                return window

    def stretches(self, time: int, work: int, other: "WorkClock | None" = None) -> list[Interval]:
        """When work that may begin at `time` is done. Even work of no time waits until the clock runs."""
        opens, closes = self._window
        if opens <= time < closes - work and not other:
            return [(time, time + work)]
        stretches: list[Interval] = []
        for _ in range(MOST_PAUSES):
            opens, time = self.window(time, other)
            if opens + work <= time:
                return [*stretches, (opens, opens + work)]
            stretches.append((opens, time))
            work -= time - opens
        raise StalledError(f"{self.name} pauses over {MOST_PAUSES:,} times in one step. Check its hours.")

    def _common_window(self, other: "WorkClock", time: int) -> Interval:
        for _ in range(MOST_PAUSES):
            opens, closes = self.window(time)
            time, other_closes = other.window(opens)
            if time < closes:
                return time, min(closes, other_closes)
        raise StalledError(f"{self.name} waits for {other.name}, whose hours never meet its own.")

    def _next_shift(self, time: int) -> Interval:
        """A night shift runs on into the next period."""
        if self._calendar is None:
            return time, FOREVER
        period, shifts = self._calendar
        origin = time - time % period
        index = bisect_right(shifts, time - origin, key=_end)
        if index == len(shifts):
            origin, index = origin + period, 0
        opens, closes = shifts[index]
        if closes == period and shifts[0][0] == 0:
            closes += shifts[0][1]
        return max(time, origin + opens), origin + closes

    def _next_stop(self, time: int) -> Interval:
        index = bisect_right(self._downtime, time, key=_end)
        return self._downtime[index] if index < len(self._downtime) else (FOREVER, FOREVER)
