"""Work on a machine that pauses outside its calendar and during its downtime."""

from fmssim.search.decoding.state import EFFORT, State
from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.problem import Hours


@inlined
def occupy(hours: Hours, state: State, machine: int, earliest: int, duration: int) -> None:
    """Let the machine work for `duration`, once it is free and `earliest` has come."""
    end = max(state.free[machine], earliest) + duration
    if end >= state.open_until[machine]:
        end, state.open_until[machine] = _work_with_pauses(hours, machine, end - duration, duration)
    state.free[machine] = end
    state.totals[EFFORT] += duration


@routine
def _work_with_pauses(hours: Hours, machine: int, time: int, duration: int) -> tuple[int, int]:
    """When the work ends, and until when the machine stays open then."""
    while True:
        opens, closes = _next_open_stretch(hours, machine, time)
        if opens + duration <= closes:
            return opens + duration, closes
        duration -= closes - opens
        time = closes


@inlined
def _next_open_stretch(hours: Hours, machine: int, time: int) -> tuple[int, int]:
    opens, closes = _next_window(hours, machine, time)
    for index in range(hours.first_downtime[machine], hours.first_downtime[machine + 1]):
        if hours.downtime[index, 0] > opens:
            return opens, min(closes, hours.downtime[index, 0])
        if hours.downtime[index, 1] > opens:
            opens, closes = _next_window(hours, machine, hours.downtime[index, 1])
    return opens, closes


@inlined
def _next_window(hours: Hours, machine: int, time: int) -> tuple[int, int]:
    period = hours.period[machine]
    if period == 0:
        return time, NEVER
    origin = time - time % period
    while True:
        for index in range(hours.first_window[machine], hours.first_window[machine + 1]):
            if origin + hours.windows[index, 1] > time:
                return max(time, origin + hours.windows[index, 0]), origin + hours.windows[index, 1]
        origin += period


@inlined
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
