"""Work that pauses outside the calendars, and during the downtime, of a machine and a person."""

from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.problem import Hours


@routine
def work_with_pauses(hours: Hours, machine: int, worker: int, time: int, duration: int) -> tuple[int, int]:
    """When the work ends, and until when both stay open then. Unmanned, `worker` is the machine again."""
    while True:
        opens, closes = _next_open_stretch(hours, machine, time)
        if worker != machine:
            opens, leaves = _next_open_stretch(hours, worker, opens)
            if opens >= closes:
                time = opens
                continue
            closes = min(closes, leaves)
        if opens + duration <= closes:
            return opens + duration, closes
        duration -= closes - opens
        time = closes


@inlined
def _next_open_stretch(hours: Hours, worker: int, time: int) -> tuple[int, int]:
    index, end = hours.first_downtime[worker], hours.first_downtime[worker + 1]
    while True:
        opens, closes = _next_window(hours, worker, time)
        while index < end and hours.downtime[index, 1] <= opens:
            index += 1
        if index == end:
            return opens, closes
        if hours.downtime[index, 0] > opens:
            return opens, min(closes, hours.downtime[index, 0])
        time = hours.downtime[index, 1]


@inlined
def _next_window(hours: Hours, worker: int, time: int) -> tuple[int, int]:
    period = hours.period[worker]
    if period == 0:
        return time, NEVER
    origin, first, end = time - time % period, hours.first_window[worker], hours.first_window[worker + 1]
    index = first
    for window in range(first, end):  # counting needs no unpredictable branch
        index += origin + hours.windows[window, 1] <= time
    if index == end:
        index, origin = first, origin + period
    return max(time, origin + hours.windows[index, 0]), origin + hours.windows[index, 1]


@routine
def time_on_shift(hours: Hours, calendar: int, time: int) -> int:
    """For how long a calendar has been open by a time."""
    period = hours.period[calendar]
    if period == 0:
        return time
    periods, rest = divmod(time, period)
    total = 0
    for index in range(hours.first_window[calendar], hours.first_window[calendar + 1]):
        length = hours.windows[index, 1] - hours.windows[index, 0]
        total += periods * length + min(max(rest - hours.windows[index, 0], 0), length)
    return total
