"""The working time of a machine or a person against the clock on the wall."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from fmssim.model.shop import Calendar, Interval, Machine, Person

_FOR_EVER = 1 << 200


class _Stretches:
    """Counts the ticks that lie within sorted intervals."""

    def __init__(self, intervals: Iterable[Interval]) -> None:
        self._intervals = list(intervals)
        self._starts = [start for start, _ in self._intervals]
        self._before = [0, *accumulate(end - start for start, end in self._intervals)]
        self.total = self._before[-1]

    def up_to(self, time: int) -> int:
        index = bisect_right(self._starts, time) - 1
        if index < 0:
            return 0
        start, end = self._intervals[index]
        return self._before[index] + (time if time < end else end) - start

    def reached(self, ticks: int) -> int:
        """The first time by which this many ticks, at least one, are counted."""
        index = bisect_left(self._before, ticks) - 1
        return self._starts[index] + ticks - self._before[index]


class WorkClock:
    """Runs while the calendar is open, except in the downtime."""

    def __init__(self, calendar: Calendar | None, downtime: Sequence[Interval]) -> None:
        self.never_stops = calendar is None and not downtime
        self._period = calendar.period if calendar else 1
        self._shifts = _Stretches(calendar.open if calendar else [(0, 1)])
        edges = [0, *(self._on_shift(edge) for stop in downtime for edge in stop), _FOR_EVER]
        self._uptime = _Stretches(zip(edges[::2], edges[1::2], strict=True))  # in ticks on shift

    def worked(self, time: int) -> int:
        """The working time up to an instant."""
        return time if self.never_stops else self._uptime.up_to(self._on_shift(time))

    def reached(self, worked: int) -> int:
        """The first instant with so much working time behind it."""
        if self.never_stops or worked <= 0:
            return worked
        periods, rest = divmod(self._uptime.reached(worked) - 1, self._shifts.total)
        return periods * self._period + self._shifts.reached(rest + 1)

    def between(self, start: int, end: int) -> int:
        """The working time from one instant to another; 0 if they are the wrong way round."""
        return max(0, self.worked(end) - self.worked(start))

    def finish(self, start: int, work: int) -> int:
        """The earliest end of work that may begin at `start`."""
        return start + work if self.never_stops or work == 0 else self.reached(self.worked(start) + work)

    def _on_shift(self, time: int) -> int:
        periods, rest = divmod(time, self._period)
        return periods * self._shifts.total + self._shifts.up_to(rest)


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
