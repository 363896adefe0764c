"""The workers' calendars and downtime as arrays, with a table that finds a time's window at once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fmssim.model.shop.calendar import merge_intervals
from fmssim.model.shop.shop import Calendar, Shop
from fmssim.search.gates import firsts
from fmssim.search.kernels.jit import NEVER, Ints, inlined

OPENS, CLOSES, WORKED = range(3)
_SLOT_BITS = 8


class Hours(NamedTuple):
    """By worker. After the workers comes a calendar that is open whenever any machine's is."""

    period: Ints  # 0 without a calendar
    per_period: Ints  # the time open
    slot_bits: Ints  # the period is cut into slots of 2 ** this ticks
    first_slot: Ints
    first_downtime: Ints  # and one more entry at the end
    slots: Ints  # the first window that closes after each slot's start
    windows: Ints  # rows of OPENS, CLOSES and the time WORKED before; a calendar's last is in the next period
    downtime: Ints


def build_hours(shop: Shop) -> Hours:
    calendars = [worker.calendar for worker in shop.workers]
    calendars.append(_any_open([machine.calendar for machine in shop.machines if not machine.unlimited]))
    windows: list[tuple[int, int, int]] = []
    slots: list[int] = []
    entries: dict[Calendar | None, tuple[int, ...]] = {None: (0, 0, 0, 0)}
    for calendar in dict.fromkeys(filter(None, calendars)):
        period, open_ = calendar
        opens, closes = np.array([*open_, np.add(open_[0], period)]).T
        worked = firsts(closes - opens)[:-1]
        bits = max(period.bit_length() - _SLOT_BITS, 0)
        entries[calendar] = period, worked[-1], bits, len(slots)
        slots += (len(windows) + np.searchsorted(closes, range(0, period, 1 << bits), "right")).tolist()
        windows += zip(opens, closes, worked, strict=True)
    columns = np.array([entries[calendar] for calendar in calendars], np.int64).T.copy()
    stops = [stop for worker in shop.workers for stop in worker.downtime]
    return Hours._make(
        [
            *columns,
            firsts(len(worker.downtime) for worker in shop.workers),
            np.array(slots, np.int64),
            np.array(windows, np.int64).reshape(-1, 3),
            np.array(stops, np.int64).reshape(-1, 2),
        ]
    )


class Pauses(NamedTuple):
    """How far a clock that stops lags behind the one on the wall."""

    until: Ints  # the working time up to which each lag holds
    lag: Ints
    slot_bits: int
    slots: Ints  # the entry that holds at each slot's start


def pauses_before(resumptions: Sequence[int], worked: Callable[[int], int]) -> Pauses:
    """From the sorted times at which the clock may start again."""
    times = np.array([worked(time) for time in resumptions], np.int64)
    until, last = np.append(times, NEVER), int(times.max(initial=0))
    bits = (last // (4 * len(until))).bit_length()
    slots = np.searchsorted(until, range(0, last + 1, 1 << bits))
    return Pauses(until, np.append(0, np.array(resumptions, np.int64) - times), bits, slots)


NO_PAUSES = pauses_before((), int)


@inlined
def on_the_wall(pauses: Pauses, worked: int) -> int:
    entry = pauses.slots[np.uint64(min(worked >> pauses.slot_bits, len(pauses.slots) - 1))]
    while pauses.until[np.uint64(entry)] < worked:
        entry += 1
    return int(worked + pauses.lag[np.uint64(entry)])


def _any_open(calendars: Sequence[Calendar | None]) -> Calendar | None:
    """Machines that never close, such as an oven, are left out unless they are the most."""
    given = [calendar for calendar in calendars if calendar]
    if 2 * len(given) < len(calendars) or len({calendar.period for calendar in given}) != 1:
        return None
    return Calendar(given[0].period, merge_intervals(window for one in given for window in one.open))
