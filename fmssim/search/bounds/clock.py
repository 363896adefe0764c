"""A machine's working time against the clock on the wall."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from fmssim.model.shop import Interval, Machine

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
        return self._before[index] + min(time, end) - start

    def reached(self, ticks: int) -> int:
        """The first time by which this many ticks, at least one, are counted."""
        index = bisect_left(self._before, ticks) - 1
        return self._starts[index] + ticks - self._before[index]


class WorkClock:
    """Runs while a machine's calendar is open and it is not down."""

    def __init__(self, machine: Machine) -> None:
        calendar = machine.calendar
        self._never_stops = calendar is None and not machine.downtime
        self._period = calendar.period if calendar else 1
        self._shifts = _Stretches(calendar.open if calendar else [(0, 1)])
        edges = [0, *(self._on_shift(edge) for stop in machine.downtime for edge in stop), _FOR_EVER]
        self._uptime = _Stretches(zip(edges[::2], edges[1::2], strict=True))  # in ticks on shift

    def between(self, start: int, end: int) -> int:
        """The working time from one instant to another; 0 if they are the wrong way round."""
        return max(0, self._worked(end) - self._worked(start))

    def finish(self, start: int, work: int) -> int:
        """The earliest end of work that may begin at `start`."""
        if self._never_stops or work == 0:
            return start + work
        periods, rest = divmod(self._uptime.reached(self._worked(start) + work) - 1, self._shifts.total)
        return periods * self._period + self._shifts.reached(rest + 1)

    def _worked(self, time: int) -> int:
        return self._uptime.up_to(self._on_shift(time))

    def _on_shift(self, time: int) -> int:
        periods, rest = divmod(time, self._period)
        return periods * self._shifts.total + self._shifts.up_to(rest)
