"""Shop rules 13 and 21: how long a machine or a person is open between two times."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from datetime import date

from fmssim.model.scenario.spec import SECONDS, CalendarSpec, Scenario
from fmssim.model.ticks import to_ticks

_DAY = 24 * 3600  # seconds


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


def holidays(scenario: Scenario) -> Iterator[tuple[int, int]]:
    if (start := scenario.start) is None:
        return
    since_midnight = start - start.replace(hour=0, minute=0, second=0, microsecond=0)
    for days in scenario.holidays:
        first, last = (days, days) if isinstance(days, date) else days
        opens, closes = (
            to_ticks((_DAY * day - since_midnight.total_seconds()) / SECONDS[scenario.time_unit])
            for day in ((first - start.date()).days, (last - start.date()).days + 1)
        )
        yield opens, closes


class AuditClock:
    """Holidays close calendars, so what has no calendar works through them."""

    def __init__(
        self,
        downtime: list[tuple[float, float]],
        calendar: CalendarSpec | None,
        days_off: list[tuple[int, int]],
    ) -> None:
        self.always_open = calendar is None and not downtime
        self._clock: Callable[[int], int] = int if calendar is None else _shift_clock(calendar)
        stops = [(to_ticks(start), to_ticks(end)) for start, end in downtime]
        self._down = _Cover(stops + days_off if calendar else stops, self._clock)

    def open_ticks(self, start: int, end: int) -> int:
        if self.always_open:
            return end - start
        return self._clock(end) - self._clock(start) - (self._down.before(end) - self._down.before(start))

    def meets(self, other: "AuditClock", start: int, end: int) -> bool:
        """Whether both are open at some time in between. The stretch is halved until the sums tell."""
        own, others = self.open_ticks(start, end), other.open_ticks(start, end)
        if not own or not others:
            return False
        middle = (start + end) // 2
        return (
            own + others > end - start or self.meets(other, start, middle) or self.meets(other, middle, end)
        )

    def allow(self, start: int, end: int) -> bool:
        """Work of time 0 may also take place at the instant of closing."""
        if start == end:
            return self.open_ticks(start - 1, end + 1) > 0
        return self.open_ticks(start, end) == end - start
