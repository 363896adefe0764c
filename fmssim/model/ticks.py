"""Exact time: inside the program every time is a whole number of ticks."""

TICKS_PER_UNIT = 10_000


def to_ticks(time: float) -> int:
    """The nearest tick to a time in the scenario's unit."""
    return round(time * TICKS_PER_UNIT)


def to_time(ticks: int) -> float:
    """A time in the scenario's unit; an `int` when whole, so that files show 326 and not 326.0."""
    whole, rest = divmod(ticks, TICKS_PER_UNIT)
    return ticks / TICKS_PER_UNIT if rest else whole
