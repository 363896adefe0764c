"""When a machine or a person can work: its calendar, less its downtime and its repairs."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from operator import itemgetter

from fmssim.model.errors import StalledError
from fmssim.model.limits import MAX_PAUSES
from fmssim.model.shop.calendar import FOREVER, WorkClock, merge_intervals
from fmssim.model.shop.shop import Calendar, Interval, Machine, Person

# A scenario is checked for the pauses and failures that it expects, and chance can bring more. A run gives up
# only well past that limit, so that it does not refuse what the check has passed.
MAX_STOPS = 2 * MAX_PAUSES

_end = itemgetter(1)


class Hours:
    """One machine's or person's working hours in one run."""

    def __init__(
        self, owner: Machine | Person, repairs: Iterable[Interval] = (), busy_until: int = 0
    ) -> None:
        """`busy_until` is the end of work that it has in hand when the run opens."""
        self._name = owner.name
        self._calendar = owner.calendar
        self._downtime = merge_intervals([(0, busy_until), *owner.downtime]) if busy_until else owner.downtime
        self._coming_repairs = iter(repairs)
        self._repairs: list[Interval] = []
        self._known_until = 0
        self._window = (0, 0)  # the last answer, which usually holds for the next question too
        if owner.calendar and not owner.calendar.open:
            raise StalledError(f"{owner.name} waits for its calendar, which never opens.")

    def window(self, time: int) -> Interval:
        """The first stretch of working time from `time` on."""
        opens, closes = self._window
        if opens <= time < closes:
            return time, closes
        while True:
            opens, closes = _shift(self._calendar, time) if self._calendar else (time, FOREVER)
            stops, resumes = min(self._next_downtime(opens), self._next_repair(opens))
            if stops > opens:
                self._window = opens, min(closes, stops)
                return self._window
            time = resumes

    def window_with(self, other: "Hours", time: int) -> Interval:
        """The first stretch from `time` on in which both can work."""
        for _ in range(MAX_STOPS):
            opens, closes = self.window(time)
            time, other_closes = other.window(opens)
            if time < closes:
                return time, min(closes, other_closes)
        raise StalledError(f"{other._name} waits for {self._name}, whose hours never meet its own.")

    def stretches(self, time: int, work: int, other: "Hours | None" = None) -> list[Interval]:
        """When work that may begin at `time` is done. Even work of no time waits for an opening."""
        opens, closes = self._window
        if opens <= time and time + work < closes and not other:
            return [(time, time + work)]
        stretches: list[Interval] = []
        for _ in range(MAX_STOPS):
            opens, time = self.window_with(other, time) if other else self.window(time)
            if opens + work <= time:
                return [*stretches, (opens, opens + work)]
            stretches.append((opens, time))
            work -= time - opens
        raise StalledError(f"{self._name} pauses over {MAX_STOPS:,} times in one step. Check its hours.")

    def is_under_repair(self, time: int) -> bool:
        return self._next_repair(time)[0] <= time

    def expected_end(self, time: int, work: int) -> int:
        """When work from `time` on would end, by what can be known: the calendar and the downtime."""
        if not work:
            return time
        opens, closes = self._window
        if opens <= time and time + work <= closes:
            return time + work
        return self._clock.finish(time, work)

    @cached_property
    def _clock(self) -> WorkClock:
        return WorkClock(self._calendar, self._downtime)

    def _next_downtime(self, time: int) -> Interval:
        index = bisect_right(self._downtime, time, key=_end)
        return self._downtime[index] if index < len(self._downtime) else (FOREVER, FOREVER)

    def _next_repair(self, time: int) -> Interval:
        while self._known_until <= time:
            failed, repaired = next(self._coming_repairs, (FOREVER, FOREVER + 1))
            if failed < repaired:
                self._repairs.append((failed, repaired))
                self._known_until = repaired
            if len(self._repairs) > MAX_STOPS:
                raise StalledError(f"{self._name} fails over {MAX_STOPS:,} times in one run. Check its mtbf.")
        return self._repairs[bisect_right(self._repairs, time, key=_end)]


def _shift(calendar: Calendar, time: int) -> Interval:
    """The calendar's first open stretch from `time` on. A night shift runs on into the next period."""
    period, shifts = calendar
    origin = time - time % period
    index = bisect_right(shifts, time - origin, key=_end)
    if index == len(shifts):
        origin, index = origin + period, 0
    opens, closes = shifts[index]
    if closes == period and shifts[0][0] == 0:
        closes += shifts[0][1]
    return max(time, origin + opens), origin + closes
