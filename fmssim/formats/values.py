"""Single values as people spell them: names, numbers, durations and dates."""

import math
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from numbers import Real

from fmssim.formats.faults import BadValueError, shown
from fmssim.formats.limits import MAX_NAME_LENGTH, past_limit
from fmssim.model.scenario.spec import SECONDS

UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds sek sekunde sekunden",
        "min": "m min mins minute minutes minuten",
        "h": "h hr hrs hour hours std stunde stunden",
        "d": "d day days tag tage tagen",
    }.items()
    for word in words.split()
}
START = 'the setting start, such as 2027-01-11 06:00 (for a table: --set "start=2027-01-11 06:00")'
_MONTHS = "january february march april may june july august september october november december"

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_WITH_CENTS = re.compile(r"[0-9]{1,9}\.[0-9]{1,2}")  # common, and with one reading
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "comma": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([ .']\d{3})+)(,\d+)?([eE][+-]?\d+)?"),
    "point": re.compile(r"[+-]?[1-9]\d{0,2}([ ,'_]\d{3})+(\.\d+)?"),
}
_CLOCK_LENGTH = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_AMOUNT = re.compile(r"([+-]?[\d.,][\d., ']*?) ?([a-z]+)\.? ?")
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})[-/., ] ?(\d{1,4})"
    r"(?:(?:t|,? +)(\d{1,2})[:.](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile(r"[\u200b\ufeff]")


@dataclass(frozen=True, slots=True)
class Measured:
    """A cell under a heading that names a unit."""

    value: object
    unit: str

    def __str__(self) -> str:
        return str(self.value)


def read_name(value: object) -> str:
    """Text without outer spaces, in one Unicode form, and on one line."""
    if isinstance(value, str):
        name = str(value).strip()
        if not (name.isascii() and name.isprintable()):
            name = re.sub(r"\s", " ", unicodedata.normalize("NFC", _INVISIBLE.sub("", name))).strip()
            if _CONTROL.search(name):
                raise BadValueError(f"the name {shown(name)} holds a control character; remove it")
    elif isinstance(value, Real) and not isinstance(value, bool):
        name = str(value).removesuffix(".0")
    else:
        raise BadValueError(f"expected a name, found {shown(value)}; write it as text")
    if not name:
        raise BadValueError("a name cannot be empty")
    if len(name) > MAX_NAME_LENGTH:
        raise BadValueError(f"{shown(name)} has {past_limit('characters', MAX_NAME_LENGTH)}")
    return name


def _tidy(text: str) -> str:
    """Lower case, with plain digits, spaces and signs."""
    if len(text) > MAX_NAME_LENGTH:
        raise BadValueError(f"expected a number or a date, found {shown(text)}")
    if not text.isascii():
        text = "".join(
            letter if unicodedata.category(letter) == "No" else unicodedata.normalize("NFKC", letter)
            for letter in text.replace("\u2212", "-").replace("\u2019", "'")
        )
    return text.strip().lower()


@dataclass
class Notation:
    """How one file writes numbers and dates, and what its values so far have shown about that."""

    decimal: str | None = None
    date_order: str | None = None
    points_may_group: bool = False  # 1.250 may mean 1250, as it never does in YAML or JSON
    time_unit: str = "min"
    start: datetime | None = None
    zone: tzinfo | None = None  # of `start`
    seen: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))  # by setting
    undecided: set[str] = field(default_factory=set)  # the settings that some value needed

    def settle(self) -> bool:
        """Decide the settings on which the file's clear values agree. True if any was decided."""
        settled = [setting for setting in self.undecided if len(self.seen[setting]) == 1]
        for setting in settled:
            setattr(self, setting, next(iter(self.seen[setting])))
        self.undecided.clear()
        return bool(settled)

    def number(self, value: object) -> float:
        if isinstance(value, str):
            is_digits = value.isascii() and value.isdigit()
            if not is_digits and _WITH_CENTS.fullmatch(value):
                self.seen["decimal"].add("point")
                return float(value)
            number = float(value) if is_digits else self._spelled_number(_tidy(value), value)
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)
        else:
            raise BadValueError(f"expected a number, found {shown(value)}")
        if not math.isfinite(number):
            raise BadValueError("expected a finite number")
        return number

    def _spelled_number(self, text: str, value: str) -> float:
        if _TWO_WAYS.fullmatch(text) and ("," in text or self.points_may_group):
            return self._two_way_number(text)
        if _PLAIN.fullmatch(text):
            if "." in text and not _TWO_WAYS.fullmatch(text):
                self.seen["decimal"].add("point")
            return float(text)
        for decimal, pattern in _GROUPED.items():
            digits = re.sub(r"[ .']" if decimal == "comma" else r"[ ,'_]", "", text).replace(",", ".")
            if pattern.fullmatch(text) and _PLAIN.fullmatch(digits):
                if "," in text and self.decimal not in (None, decimal):
                    raise BadValueError(f"{shown(value)} is not a number with a decimal {self.decimal}")
                if "," in text or "." in text:
                    self.seen["decimal"].add(decimal)
                return float(digits)
        finite = "finite " if text.lstrip("+-.") in ("nan", "inf", "infinity") else ""
        raise BadValueError(f"expected a {finite}number, found {shown(value)}")

    def _two_way_number(self, text: str) -> float:
        small, large = float(text.replace(",", ".")), float(re.sub("[.,]", "", text))
        if self.decimal is None:
            self.undecided.add("decimal")
            raise BadValueError(
                f"{shown(text)} can be {small:g} or {large:g}; "
                "decide with the setting decimal (--decimal point or comma)"
            )
        return small if (self.decimal == "comma") == ("," in text) else large

    def length(self, value: object) -> float:
        """A duration in the scenario's unit."""
        if type(value) is float and math.isfinite(value):  # as most are
            return value
        unit = self.time_unit
        if isinstance(value, Measured):
            unit, value = value.unit, value.value
        seconds = self._seconds(value)
        if seconds is not None:
            return seconds / SECONDS[self.time_unit]
        number = self.number(value)
        return number if unit == self.time_unit else number * SECONDS[unit] / SECONDS[self.time_unit]

    def _seconds(self, value: object) -> float | None:
        """The length of a value that brings its own unit."""
        if isinstance(value, str):
            return None if value[-1:].isdigit() and ":" not in value else self._spelled_seconds(_tidy(value))
        if isinstance(value, time):
            return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 10**6
        return value.total_seconds() if isinstance(value, timedelta) else None

    def _spelled_seconds(self, text: str) -> float | None:
        if clock := _CLOCK_LENGTH.fullmatch(text):
            return int(clock[1]) * 3600 + int(clock[2]) * 60 + float((clock[3] or "0").replace(",", "."))
        if not text.rstrip(".")[-1:].isalpha() or _AMOUNT.sub("", text):
            return None
        amounts = _AMOUNT.findall(text)
        if not any(map(str.isdigit, text)):
            return None
        if any(word not in UNITS for _, word in amounts):
            raise BadValueError(f"unknown unit in {shown(text)}; use s, min, h or d")
        if len({UNITS[word] for _, word in amounts}) < len(amounts):
            raise BadValueError(f"{shown(text)} is more than one time; write one")
        return sum(self.number(amount) * SECONDS[UNITS[word]] for amount, word in amounts)

    def moment(self, value: object) -> tuple[float, bool]:
        """The time since `start` in the scenario's unit, and whether it was written as a date."""
        when = self.date(value.value if isinstance(value, Measured) else value)
        if when is None:
            return self.length(value), False
        if self.start is None:
            raise BadValueError(f"the date {shown(value)} needs {START}")
        if when.tzinfo and not self.zone:
            raise BadValueError(f"{shown(value)} has a time zone and start has none; write both alike")
        start = self.start.replace(tzinfo=self.zone if when.tzinfo else None)
        return (when - start).total_seconds() / SECONDS[self.time_unit], True

    def instant(self, value: object) -> tuple[float, bool]:
        """A `moment` that is read off a clock, so that 10:30 does not mean so long after the start."""
        time_, is_date = self.moment(value)
        bare = value.value if isinstance(value, Measured) else value
        if self.start and not is_date and (isinstance(bare, time | timedelta) or ":" in str(bare)):
            raise BadValueError(f"{shown(bare)} has no date; write it like {self.start:%Y-%m-%d} 10:30")
        return time_, is_date

    def date(self, value: object) -> datetime | None:
        """The date and time, or None if the value does not look like one."""
        if isinstance(value, datetime):
            return value
        if isinstance(value, date):
            return datetime.combine(value, time())
        found = _DATE.fullmatch(_tidy(value)) if isinstance(value, str) else None
        if not found:
            return None
        hour, minute, second = (int(part or 0) for part in found.group(5, 6, 7))
        if found[8]:
            hour = hour % 12 + (12 if found[8] == "pm" else 0)
        try:
            year, month, day = self._year_month_day(*found.group(1, 2, 3, 4))
            zone = time.fromisoformat("00:00" + re.sub("z|utc", "Z", found[9] or "")).tzinfo
            midnight = datetime(year, month, day, tzinfo=zone)
            if (hour, minute, second) == (24, 0, 0):
                return midnight + timedelta(days=1)
            return midnight.replace(hour=hour, minute=minute, second=second)
        except BadValueError:
            raise
        except (ValueError, OverflowError):
            raise BadValueError(f"{shown(value)} is no date; write it like 2027-01-11 06:00") from None

    def _year_month_day(self, first: str, mark: str, second: str, third: str) -> tuple[int, int, int]:
        if first.isdigit() and len(first) == 4:
            return int(first), _month(second), int(third)
        if len(third) not in (2, 4):
            raise ValueError(third)
        year = int(third) + (2000 if len(third) == 2 else 0)
        if first.isalpha() or second.isalpha():
            order = "mdy" if first.isalpha() else "dmy"
        else:
            order = self.date_order or self._evident_order(int(first), mark, int(second), third)
        return (year, _month(second), int(first)) if order == "dmy" else (year, _month(first), int(second))

    def _evident_order(self, first: int, mark: str, second: int, year: str) -> str:
        if max(first, second) > 12:
            order = "dmy" if first > 12 else "mdy"
            self.seen["date_order"].add(order)
            return order
        if first == second or mark == ".":  # dates with points put the day first everywhere
            return "dmy"
        self.undecided.add("date_order")
        raise BadValueError(
            f"in {first:02}{mark}{second:02}{mark}{year} either the day or the month can come first; "
            "decide with the setting date_order (--date-order dmy or mdy)"
        )


def is_date_alone(value: object) -> bool:
    """Whether it is a date with no time of day."""
    value = value.value if isinstance(value, Measured) else value
    if isinstance(value, str):
        return (found := _DATE.fullmatch(_tidy(value))) is not None and found[5] is None
    return isinstance(value, date) and not isinstance(value, datetime)


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return [month.startswith(word) for month in _MONTHS.split()].index(True) + 1


def clock_time(start: datetime, time_unit: str, elapsed: float) -> datetime | None:
    """The date and time of day, to the second; None past the year 9999."""
    try:
        return start + timedelta(seconds=round(elapsed * SECONDS[time_unit]))
    except OverflowError:
        return None
