"""How a scenario's times are shown: with a start as dates, days and hours, and otherwise in its unit."""

from datetime import datetime, timedelta
from typing import NamedTuple

from fmssim.model.scenario.spec import SECONDS
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.ticks import TICKS_PER_UNIT, to_time
from fmssim.report.wording import number, rounded

_EPOCH = datetime(1970, 1, 1)
_LARGE_UNITS = (("days", SECONDS["d"]), ("h", SECONDS["h"]), ("min", SECONDS["min"]))


class Scale(NamedTuple):
    """The unit in which some numbers are shown."""

    unit: str = ""  # empty for what is no time
    size: float = 1  # in the scenario's unit
    is_exact: bool = False  # in the scenario's own unit, all digits are kept
    is_brief: bool = False  # in another unit, one decimal is kept

    def text(self, value: float) -> str:
        """Otherwise about four digits."""
        if self.size == 1 and self.is_exact:
            return number(value)
        if self.size != 1 and self.is_brief and abs(value) >= self.size:
            return number(value / self.size, 1)
        return rounded(value / self.size)

    def amount(self, value: float) -> str:
        text = self.text(value)
        return f"{text} {'day' if (text, self.unit) == ('1', 'days') else self.unit}".rstrip()

    def heading(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title


class Clock:
    def __init__(self, record: ResultRecord) -> None:
        scenario = record.scenario
        self.unit = scenario.time_unit
        self.seconds_per_unit = SECONDS[self.unit]
        self.start = scenario.start.replace(tzinfo=None) if scenario.start else None
        times = [run.makespan for run in record.runs] + [job.due or 0 for job in scenario.jobs.values()]
        if self.start and max(times) * self.seconds_per_unit >= (datetime.max - self.start).total_seconds():
            self.start = None  # no calendar reaches that far

    @property
    def origin(self) -> float:
        """Time 0 on a chart's axis. Plotly and JavaScript count clock time in milliseconds from 1970."""
        return (self.start - _EPOCH) / timedelta(milliseconds=1) if self.start else 0

    @property
    def ticks_per_day(self) -> int:
        return SECONDS["d"] * TICKS_PER_UNIT // self.seconds_per_unit

    def length(self, ticks: int) -> float:
        """A duration on a chart's axis."""
        return ticks * 1000 * self.seconds_per_unit / TICKS_PER_UNIT if self.start else to_time(ticks)

    def position(self, ticks: int) -> float | str:
        """A time on a chart's axis."""
        return self._moment(self.start, ticks).isoformat(" ") if self.start else to_time(ticks)

    def scale(
        self, time: float, *, is_work: bool = False, is_exact: bool = False, is_brief: bool = False
    ) -> Scale:
        """For times of about this size: the largest unit of which they hold two. Work is never in days."""
        units = _LARGE_UNITS[1 if is_work else 0 :] if self.start else ()
        fitting = (unit for unit in units if abs(time) * self.seconds_per_unit >= 2 * unit[1])
        unit, seconds = next(fitting, (self.unit, self.seconds_per_unit))
        return Scale(unit, seconds / self.seconds_per_unit, is_exact, is_brief)

    def duration(self, time: float) -> str:
        """A length of time on the schedule."""
        return self.scale(time, is_exact=True, is_brief=True).amount(time)

    def total(self, time: float, *, is_work: bool = False) -> str:
        """A sum or a mean."""
        return self.scale(time, is_work=is_work, is_brief=True).amount(time)

    def text(self, ticks: int) -> str:
        if self.start is None:
            return self.duration(to_time(ticks))
        return f"{self.day(ticks)} {self.hour(ticks)}"

    def day(self, ticks: int) -> str:
        moment = self._moment(self.start or _EPOCH, ticks)
        return f"{moment:%a} {moment.day} {moment:%b}"

    def hour(self, ticks: int) -> str:
        return self._moment(self.start or _EPOCH, ticks).strftime("%H:%M:%S" if self.unit == "s" else "%H:%M")

    def _moment(self, start: datetime, ticks: int) -> datetime:
        return start + timedelta(milliseconds=round(self.length(ticks)))
