"""When a machine cannot work: off shift, or down."""

from bisect import bisect_right
from operator import itemgetter

from fmssim.model.hours import merge_intervals
from fmssim.model.shop import Interval, Machine


def off_shift(machine: Machine, start: int, end: int) -> list[Interval]:
    """The stretches between two times in which the machine's calendar is closed."""
    calendar = machine.calendar
    if calendar is None:
        return []
    closed, since = [], start
    for origin in range(start - start % calendar.period, end, calendar.period):
        for opens, closes in calendar.open:
            closed.append((since, min(origin + opens, end)))
            since = max(since, origin + closes)
    return [(first, last) for first, last in (*closed, (since, end)) if first < last]


def closed_ticks(machine: Machine, start: int, end: int) -> int:
    """How long the machine is off shift or down between two times."""
    first = bisect_right(machine.downtime, start, key=itemgetter(1))
    last = bisect_right(machine.downtime, end, key=itemgetter(0))
    down = [(max(since, start), min(until, end)) for since, until in machine.downtime[first:last]]
    return sum(until - since for since, until in merge_intervals(off_shift(machine, start, end) + down))
