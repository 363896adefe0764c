"""When a machine can work in one run: its hours, less its repairs."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter

from fmssim.model.errors import StalledError
from fmssim.model.shop.calendar import FOREVER, MOST_PAUSES, WorkClock
from fmssim.model.shop.shop import Interval, Machine


class Availability(WorkClock):
    """Windows and stretches know the repairs. `finish` does not, since no one can foresee them."""

    def __init__(self, machine: Machine, repairs: Iterable[Interval], busy_until: int = 0) -> None:
        super().__init__(machine.calendar, [(0, busy_until), *machine.downtime], machine.name)
        self._coming = iter(repairs)
        self._repairs: list[Interval] = [(0, 0)]

    def is_under_repair(self, time: int) -> bool:
        return self._next_repair(time)[0] <= time

    def _next_stop(self, time: int) -> Interval:
        return min(super()._next_stop(time), self._next_repair(time))

    def _next_repair(self, time: int) -> Interval:
        while self._repairs[-1][1] <= time:
            failed, repaired = next(self._coming, (FOREVER, FOREVER + 1))
            if failed < repaired:
                self._repairs.append((failed, repaired))
            if len(self._repairs) > MOST_PAUSES:
                fault = f"{self.name} fails over {MOST_PAUSES:,} times in one run"
                raise StalledError(f"{fault}. Check its mtbf.")
        return self._repairs[bisect_right(self._repairs, time, key=itemgetter(1))]
