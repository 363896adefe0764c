"""Work that pauses outside the calendars, and during the downtime, of a machine and a person."""

import numpy as np

from fmssim.search.hours import CLOSES, OPENS, WORKED, Hours
from fmssim.search.kernels.jit import NEVER, inlined, routine, signed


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
    if hours.period[worker] == 0:
        return time, NEVER
    _, rest, window = _locate(hours, worker, time)
    return time + max(hours.windows[window, OPENS] - rest, 0), time + hours.windows[window, CLOSES] - rest


@inlined
def time_on_shift(hours: Hours, worker: int, time: int) -> int:
    """For how long a worker's calendar has been open by a time."""
    if hours.period[worker] == 0:
        return time
    periods, rest, window = _locate(hours, worker, time)
    within = hours.windows[window, WORKED] + max(rest - hours.windows[window, OPENS], 0)
    return int(periods * hours.per_period[worker] + within)


@inlined
def _locate(hours: Hours, worker: int, time: int) -> tuple[int, int, int]:
    """The whole periods before a time, the rest of it, and the first window that closes after that."""
    period = hours.period[worker]
    periods = signed(np.uint64(time) // np.uint64(period))  # type: ignore[arg-type]
    rest = time - periods * period
    window = hours.slots[np.uint64(hours.first_slot[worker] + (rest >> hours.slot_bits[worker]))]
    while hours.windows[np.uint64(window), CLOSES] <= rest:
        window += 1
    return periods, rest, np.uint64(window)  # type: ignore[return-value]
