"""Columns of dates: the spellings that only a whole column, and the scenario's start, make plain."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import BadValueError, shown
from fmssim.formats.parsing.grid import TypedClock
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Column, Table
from fmssim.formats.tables.language.vocabulary import mentions
from fmssim.formats.tables.layout import MOMENTS
from fmssim.formats.values import is_date_alone

_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)(?:\d\d)?)?")
_NO_DATE = re.compile(r"0{8}|00[./]00[./]0000|0000-00-00")
_CLOCK = re.compile(r"(\d{1,2})(?::([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]m))(?: ?([ap])m| uhr)?", re.IGNORECASE)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_NEAR = timedelta(days=730)


def time_of_day(cell: Any) -> time | None:
    """What the cell says if it is read as a time of day."""
    if isinstance(cell, TypedClock) and not cell.days:
        return (datetime.min + cell).time()
    if isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        hour = int(found[1]) % 12 + 12 * (found[4].lower() == "p") if found[4] else int(found[1])
        return time(hour, int(found[2] or 0), int(found[3] or 0)) if hour < 24 else None
    return cell if isinstance(cell, time) else None


def clarify_moments(tables: Mapping[str, Table], raw: RawScenario) -> None:
    """Turn 20270113, a spreadsheet's day numbers and times of day into dates."""
    columns = [
        (table, column)
        for role, table in tables.items()
        for key in (("from", "to") if role in ("downtime", "holidays") else MOMENTS)
        if (column := table.first(key))
    ]
    dated = [(first, table, column) for table, column in columns if (first := _clarify(table, column, raw))]
    if dated and raw.notation.start is None:
        first, table, column = min(dated, key=lambda entry: entry[0])
        flag = spelled_flag("set", "start", f"{first} 06:00")
        table.refuse(
            column, f"a date needs the setting start, at which the schedule begins; add it, as in {flag}"
        )
        raw.notation.start = raw.data["start"] = datetime.combine(first, time())  # so that it is one fault


def _clarify(table: Table, column: Column, raw: RawScenario) -> date | None:
    """Returns its earliest date."""
    start, measure = raw.notation.start, column.measure
    table.readable(column)
    values = column.values()
    column.remark = f"a date, or {measure.unit or raw.notation.time_unit} after the start"
    if measure.form or not (measure.unit or raw.is_exact):
        dates = {value: _compact_date(value) for value in values}
        if start and (measure.form == "date" or mentions(column.heading, "date")):
            dates = {value: when or _day_number(value, start) for value, when in dates.items()}
        changes: dict[Any, Any] = {value: when for value, when in dates.items() if when}
        changes |= {value: None for value in values if _NO_DATE.fullmatch(str(value))}
        if start and measure.form != "h:mm":
            changes |= _times_of_day(table, column, start, raw)
        column.cells = [changes.get(cell, cell) for cell in column.cells] if changes else column.cells
        _question_long_numbers(table, column, raw)
    dated = {value: when for value in column.values() if (when := _date(value, raw))}
    if dated and len(dated) == len(column.values()):
        column.remark = "a date"
    if dated and start and column.key in ("due", "to") and table.kind.role != "holidays" and not raw.is_exact:
        _settle_midnights(table, column, dated, raw)
    return min((when.date() for when in dated.values()), default=None)


def _question_long_numbers(table: Table, column: Column, raw: RawScenario) -> None:
    """They may be dates in a form that has several readings, such as 270113, or weeks, such as 202703."""
    texts = [str(value) for value in column.values()]
    pattern = r"[3-9]\d{4}|\d{6,8}" if mentions(column.heading, "date") else r"20\d{4}|\d{4}20\d\d"
    if texts and all(re.fullmatch(pattern, text) for text in texts):
        unit = raw.notation.time_unit
        message = f"{shown(column.heading)} is read as {unit} after the start; write dates like 2027-01-13"
        raw.warn(table.sheet.label, f"{message}, or confirm it with {column.flag(f'{column.key} ({unit})')}")


def _date(value: Any, raw: RawScenario) -> datetime | None:
    with suppress(BadValueError):  # reported when the whole scenario is read
        return raw.notation.date(value)
    return None


def _compact_date(value: Any) -> date | None:
    with suppress(ValueError):
        if found := _COMPACT.fullmatch(str(value).removesuffix(".0")):
            day = date(int(found[1]), int(found[2]), int(found[3]))
            return datetime.combine(day, time(int(found[4]), int(found[5]))) if found[4] else day
    return None


def _day_number(value: Any, start: datetime) -> date | None:
    """A date that has lost its format is the days since 1900."""
    with suppress(ValueError, OverflowError):
        when = _EXCEL_EPOCH + timedelta(minutes=round(float(str(value).replace(",", ".")) * 1440))
        if abs(when - start) < _NEAR:
            return when.date() if when.time() == time() else when
    return None


def _times_of_day(table: Table, column: Column, start: datetime, raw: RawScenario) -> dict[Any, datetime]:
    """Each is the first such time from the start on. A column with 30:00 in it holds lengths."""
    cells = [
        value
        for value in column.values()
        if isinstance(value, time | timedelta) or _CLOCK.fullmatch(str(value))
    ]
    clocks = {cell: clock for cell in cells if (clock := time_of_day(cell)) is not None}
    if not clocks or len(clocks) < len(cells):
        return {}
    if start.time() != time() and column.measure.form != "clock":
        flags = [column.flag(f"{column.key} ({form})") for form in ("time of day", "h:mm")]
        message = f"{shown(column.heading)} is read as times of day; confirm it with {flags[0]}"
        raw.warn(table.sheet.label, f"{message}, or count from the start with {flags[1]}")
    moments = {cell: datetime.combine(start, clock) for cell, clock in clocks.items()}
    return {cell: when + timedelta(days=when < start) for cell, when in moments.items()}


def _settle_midnights(table: Table, column: Column, dated: dict[Any, datetime], raw: RawScenario) -> None:
    """Exports often write a date as 00:00 of that day, which is a day before the day's end."""
    if column.measure.form == "date":
        days = {value: when.date() for value, when in dated.items() if when.time() == time()}
        column.cells = [days.get(cell, cell) for cell in column.cells]
    elif all(when.time() == time() and not is_date_alone(value) for value, when in dated.items()):
        flag = column.flag(f"{column.key} (date)")
        message = (
            f"every {shown(column.heading)} is at 00:00, the start of its day; for the day's end, add {flag}"
        )
        raw.warn(table.sheet.label, message, doubt=False)
    if any(map(is_date_alone, column.values())):
        column.remark += "; a date alone is the end of its day"
