"""The working time of a machine or a person against the clock on the wall."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate

from fmssim.model.shop import Calendar, Interval, Machine, Person

_FOR_EVER = 1 << 200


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
            edges = [0, *(on_shift(edge) for stop in downtime for edge in stop), _FOR_EVER]
            uptime = _Stretches(zip(edges[::2], edges[1::2], strict=True), _FOR_EVER)
            self.worked = lambda time: uptime.up_to(on_shift(time))
            self.reached = lambda ticks: shift_time(uptime.reached(ticks))

    def between(self, start: int, end: int) -> int:
        """The working time from one instant to another; 0 if they are the wrong way round."""
        return max(0, self.worked(end) - self.worked(start))

    def finish(self, start: int, work: int) -> int:
        """The earliest end of work that may begin at `start`."""
        return start + work if self.never_stops or work == 0 else self.reached(self.worked(start) + work)


WALL = WorkClock(None, ())


def clocks_of(workers: Sequence[Machine] | Sequence[Person]) -> list[WorkClock]:
    """Those with the same hours get the same clock."""
    hours = [(worker.calendar, worker.downtime) for worker in workers]
    clocks = {own: WorkClock(*own) if any(own) else WALL for own in set(hours)}
    return [clocks[own] for own in hours]


def common_clock(clocks: Sequence[WorkClock], members: Iterable[int]) -> WorkClock:
    """A clock that runs whenever one of the members works."""
    distinct = {clocks[member] for member in members}
    return distinct.pop() if len(distinct) == 1 else WALL
