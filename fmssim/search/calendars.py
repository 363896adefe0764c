"""All calendar arithmetic in compiled code: the workers' open hours as arrays, and work that pauses.

It agrees to the tick with the model's `WorkClock`, which does the same in Python.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fmssim.model.shop.calendar import WorkClock, merge_intervals
from fmssim.model.shop.shop import Calendar, Interval, Shop
from fmssim.search.kernels.arrays import offsets
from fmssim.search.kernels.jit import NEVER, Ints, inlined, routine, signed

OPENS, CLOSES, WORKED = range(3)
_SLOT_BITS = 8  # a period has at most 2 ** this slots, by which a time finds its window at once
_BY_WORKER = ("period", "per_period", "slot_bits", "first_slot")


class OpenHours(NamedTuple):
    """By worker. After the workers comes a calendar that is open whenever any machine's is."""

    period: Ints  # 0 without a calendar
    per_period: Ints  # the time open
    slot_bits: Ints  # the period is cut into slots of 2 ** this ticks
    first_slot: Ints
    first_downtime: Ints  # and one more entry at the end
    slots: Ints  # the first window that closes after each slot's start
    windows: Ints  # rows of OPENS, CLOSES and the time WORKED before; a calendar's last is in the next period
    downtime: Ints


def build_hours(shop: Shop) -> OpenHours:
    calendars = [worker.calendar for worker in shop.workers]
    calendars.append(_any_open([machine.calendar for machine in shop.machines if not machine.unlimited]))
    windows: list[tuple[int, int, int]] = []
    slots: list[int] = []
    entries: dict[Calendar | None, tuple[int, ...]] = {None: (0, 0, 0, 0)}
    for calendar in dict.fromkeys(filter(None, calendars)):
        period, open_ = calendar
        opens, closes = np.array([*open_, np.add(open_[0], period)]).T
        worked = offsets(closes - opens)[:-1]
        bits = max(period.bit_length() - _SLOT_BITS, 0)
        entries[calendar] = period, worked[-1], bits, len(slots)
        slots += (len(windows) + np.searchsorted(closes, range(0, period, 1 << bits), "right")).tolist()
        windows += zip(opens, closes, worked, strict=True)
    columns = np.array([entries[calendar] for calendar in calendars], np.int64).T.copy()
    first_downtime, downtime = _downtime_arrays([worker.downtime for worker in shop.workers])
    return OpenHours._make(
        [
            *columns,
            first_downtime,
            np.array(slots, np.int64),
            np.array(windows, np.int64).reshape(-1, 3),
            downtime,
        ]
    )


def repeated_hours(shop: Shop, downtime: Sequence[Sequence[Interval]]) -> OpenHours:
    """All the shop's workers several times over, each with the next entry of `downtime` as its own."""
    hours, copies = build_hours(shop), len(downtime) // len(shop.workers)
    first_downtime, stops = _downtime_arrays(downtime)
    by_worker = {name: np.tile(getattr(hours, name)[:-1], copies) for name in _BY_WORKER}
    return hours._replace(**by_worker, first_downtime=first_downtime, downtime=stops)


def _downtime_arrays(downtime: Sequence[Sequence[Interval]]) -> tuple[Ints, Ints]:
    stops = np.array([stop for own in downtime for stop in own], np.int64).reshape(-1, 2)
    return offsets(map(len, downtime)), stops


def _any_open(calendars: Sequence[Calendar | None]) -> Calendar | None:
    """Machines that never close, such as an oven, are left out unless they are the most."""
    given = [calendar for calendar in calendars if calendar]
    if 2 * len(given) < len(calendars) or len({calendar.period for calendar in given}) != 1:
        return None
    return Calendar(given[0].period, merge_intervals(window for one in given for window in one.open))


@routine
def work_with_pauses(
    hours: OpenHours, machine: int, worker: int, time: int, duration: int
) -> tuple[int, int]:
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
def _next_open_stretch(hours: OpenHours, worker: int, time: int) -> tuple[int, int]:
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
def _next_window(hours: OpenHours, worker: int, time: int) -> tuple[int, int]:
    if hours.period[worker] == 0:
        return time, NEVER
    _, rest, window = _locate(hours, worker, time)
    return time + max(hours.windows[window, OPENS] - rest, 0), time + hours.windows[window, CLOSES] - rest


@inlined
def time_on_shift(hours: OpenHours, worker: int, time: int) -> int:
    """For how long a worker's calendar has been open by a time."""
    if hours.period[worker] == 0:
        return time
    periods, rest, window = _locate(hours, worker, time)
    within = hours.windows[window, WORKED] + max(rest - hours.windows[window, OPENS], 0)
    return int(periods * hours.per_period[worker] + within)


@inlined
def _locate(hours: OpenHours, worker: int, time: int) -> tuple[int, int, int]:
    """The whole periods before a time, the rest of it, and the first window that closes after that."""
    period = hours.period[worker]
    periods = signed(np.uint64(time) // np.uint64(period))  # type: ignore[arg-type]
    rest = time - periods * period
    window = hours.slots[np.uint64(hours.first_slot[worker] + (rest >> hours.slot_bits[worker]))]
    while hours.windows[np.uint64(window), CLOSES] <= rest:
        window += 1
    return periods, rest, np.uint64(window)  # type: ignore[return-value]


class Pauses(NamedTuple):
    """How far a clock that stops lags behind the one on the wall."""

    until: Ints  # the working time up to which each lag holds
    lag: Ints
    slot_bits: int
    slots: Ints  # the entry that holds at each slot's start


def pauses_until(calendar: Calendar | None, downtime: Sequence[Interval], horizon: int) -> Pauses:
    """Of the clock with these hours. Past the horizon, it is taken never to stop again."""
    origins = range(0, horizon + calendar.period, calendar.period) if calendar else ()
    shifts = [origin + opens for origin in origins for opens, _ in calendar.open] if calendar else []
    resumptions, clock = sorted([*shifts, *(end for _, end in downtime)]), WorkClock(calendar, downtime)
    times = np.array([clock.worked(time) for time in resumptions], np.int64)
    until, last = np.append(times, NEVER), int(times.max(initial=0))
    bits = (last // (4 * len(until))).bit_length()
    slots = np.searchsorted(until, range(0, last + 1, 1 << bits))
    return Pauses(until, np.append(0, np.array(resumptions, np.int64) - times), bits, slots)


NO_PAUSES = pauses_until(None, (), 0)


def all_on_the_wall(pauses: Pauses, worked: Ints) -> Ints:
    """`on_the_wall` for an array, outside a kernel."""
    return np.asarray(worked + pauses.lag[np.searchsorted(pauses.until, worked)])


@inlined
def on_the_wall(pauses: Pauses, worked: int) -> int:
    """The first instant with so much working time behind it."""
    entry = pauses.slots[np.uint64(min(worked >> pauses.slot_bits, len(pauses.slots) - 1))]
    while pauses.until[np.uint64(entry)] < worked:
        entry += 1
    return int(worked + pauses.lag[np.uint64(entry)])
