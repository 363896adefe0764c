"""Rule 13: how long a machine is open between two times."""

from bisect import bisect_right
from collections.abc import Callable, Iterable

from fmssim.model.scenario import CalendarSpec, MachineSpec
from fmssim.model.ticks import to_ticks


class _Cover:
    """Stretches that may overlap, and how much of a clock's time they cover before a given tick."""

    def __init__(self, stretches: Iterable[tuple[int, int]], clock: Callable[[int], int] = int) -> None:
        self._clock = clock
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._covered = [0]
        for start, end in sorted(stretches):
            new_from = max([start, *self._ends[-1:]])
            if new_from < end:
                self._starts.append(new_from)
                self._ends.append(end)
                self._covered.append(self._covered[-1] + clock(end) - clock(new_from))

    def before(self, time: int) -> int:
        last = bisect_right(self._starts, time) - 1
        if last < 0:
            return 0
        return (
            self._covered[last] + self._clock(min(time, self._ends[last])) - self._clock(self._starts[last])
        )


def _shift_clock(calendar: CalendarSpec) -> Callable[[int], int]:
    """A clock that runs only while the calendar is open."""
    period = to_ticks(calendar.period)
    stretches = []
    for opens, closes in calendar.open:
        start, length = to_ticks(opens) % period, to_ticks(closes) - to_ticks(opens)
        stretches += [(start, start + length), (0, start + length - period)]
    shifts = _Cover(stretches)
    per_period = shifts.before(period)
    return lambda time: time // period * per_period + shifts.before(time % period)


class Hours:
    def __init__(self, machine: MachineSpec, calendar: CalendarSpec | None) -> None:
        self.always_open = calendar is None and not machine.downtime
        self._clock: Callable[[int], int] = int if calendar is None else _shift_clock(calendar)
        self._down = _Cover(
            ((to_ticks(start), to_ticks(end)) for start, end in machine.downtime), self._clock
        )

    def open_ticks(self, start: int, end: int) -> int:
        return self._clock(end) - self._clock(start) - (self._down.before(end) - self._down.before(start))

    def allow(self, start: int, end: int) -> bool:
        """Work of time 0 may also take place at the instant of closing."""
        if start == end:
            return self.open_ticks(start - 1, end + 1) > 0
        return self.open_ticks(start, end) == end - start
