"""From a scenario's calendars, stops and holidays to stretches of ticks."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from fmssim.model.scenario import SECONDS, CalendarSpec, CrewSpec, MachineSpec, Scenario
from fmssim.model.shop import Calendar, Interval
from fmssim.model.ticks import to_ticks


def merge_intervals(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """The same stretches of time, sorted, with those that touch joined and the empty ones dropped."""
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


def holidays(scenario: Scenario) -> tuple[Interval, ...]:
    """As far as they lie after time 0."""
    if (start := scenario.start) is None:
        return ()

    def midnight(day: date, days_later: int) -> int:
        since = datetime.combine(day, time(), start.tzinfo) - start + timedelta(days_later)
        return max(to_ticks(since.total_seconds() / SECONDS[scenario.time_unit]), 0)

    spans = (days if isinstance(days, tuple) else (days, days) for days in scenario.holidays)
    return merge_intervals((midnight(first, 0), midnight(last, 1)) for first, last in spans)


def hours_of(
    spec: MachineSpec | CrewSpec, scenario: Scenario
) -> tuple[Calendar | None, tuple[Interval, ...]]:
    """The calendar and the downtime. Holidays count as downtime for all that have a calendar."""
    stops = [(to_ticks(start), to_ticks(end)) for start, end in spec.downtime]
    if spec.calendar is None:
        return None, merge_intervals(stops)
    return _calendar(scenario.calendars[spec.calendar]), merge_intervals([*stops, *holidays(scenario)])


def _calendar(spec: CalendarSpec) -> Calendar | None:
    """A window that runs past the period's end, such as a night shift, goes on at its start."""
    period = to_ticks(spec.period)
    windows = []
    for opens, closes in spec.open:
        start = to_ticks(opens) % period
        end = start + min(to_ticks(closes) - to_ticks(opens), period)
        windows += [(start, min(end, period)), (0, max(end - period, 0))]
    merged = merge_intervals(windows)
    return None if merged == ((0, period),) else Calendar(period, merged)
