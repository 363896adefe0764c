"""Weekly calendars written like `Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-12:00`."""

import re
from datetime import datetime

from fmssim.formats.faults import BadValueError, shown, unknown
from fmssim.model.scenario.spec import SECONDS

_DAY = SECONDS["d"]
WEEK = 7 * _DAY
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_GERMAN_DAYS = ("Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag")
_CLOCK = r"(\d{1,2})(?::([0-5]\d)(?::00)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\b\.?)?"
_HOURS = re.compile(rf"{_CLOCK} ?[-\u2013\u2014] ?{_CLOCK}", re.IGNORECASE)
_DASH = re.compile(r" ?[-\u2013\u2014] ?")


def looks_like_shifts(text: object) -> bool:
    return isinstance(text, str) and _HOURS.search(text) is not None


def open_seconds(text: str, start: datetime) -> list[tuple[int, int]]:
    """The windows of one week, in seconds since `start`. The last may run past the week's end."""
    offset = start.weekday() * _DAY + start.hour * 3600 + start.minute * 60 + start.second
    windows = []
    days, position = list(range(7)), 0
    for hours in _HOURS.finditer(text):
        days = _days(text[position : hours.start()]) or days
        position = hours.end()
        opens, closes = _seconds(*hours.group(1, 2, 3)), _seconds(*hours.group(4, 5, 6))
        if opens >= _DAY or closes > _DAY:
            raise BadValueError(f"{shown(hours[0])} is not within 00:00-24:00")
        length = closes - opens if closes > opens else closes + _DAY - opens
        for day in days:
            first = (day * _DAY + opens - offset) % WEEK
            windows.append((first, first + length))
    if not windows or text[position:].strip(" ,;\n"):
        raise BadValueError(f"expected shifts such as Mon-Fri 06:00-14:00, found {shown(text)}")
    return windows


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + (12 if half.lower() == "p" else 0) if half else int(hour)
    return hours * 3600 + int(minute or 0) * 60


def _days(text: str) -> list[int]:
    days: set[int] = set()
    for word in re.findall(r"[^\s,;&+:]+", _DASH.sub("-", text)):
        if word.lower() == "daily":
            days.update(range(7))
        elif word.lower() != "and":
            first, _, last = word.partition("-")
            days.update(
                (_day(first) + step) % 7 for step in range((_day(last or first) - _day(first)) % 7 + 1)
            )
    return sorted(days)


def _day(word: str) -> int:
    for number, day in [*enumerate(_DAYS), *enumerate(_GERMAN_DAYS)]:
        if len(word) >= 2 and day.lower().startswith(word.lower()):
            return number
    raise BadValueError(unknown("day", word, [day[:3] for day in _DAYS]))
