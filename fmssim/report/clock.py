"""How a scenario's times are shown: by the clock if it has a start, and otherwise in its unit."""

from datetime import datetime, timedelta
from typing import Any

from fmssim.formats.values import SECONDS
from fmssim.model.records import ResultRecord
from fmssim.model.ticks import TICKS_PER_UNIT, to_time
from fmssim.report.plots.style import axis
from fmssim.report.wording import number

_EPOCH = datetime(1970, 1, 1)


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

    def length(self, ticks: int) -> float:
        """A duration on a chart's axis."""
        return ticks * 1000 * self.seconds_per_unit / TICKS_PER_UNIT if self.start else to_time(ticks)

    def position(self, ticks: int) -> float | str:
        """A time on a chart's axis."""
        return self._moment(self.start, ticks).isoformat(" ") if self.start else to_time(ticks)

    def axis(self, **settings: Any) -> dict[str, Any]:
        if self.start:
            return axis(type="date", hoverformat="%a %-d %b %H:%M", **settings)
        return axis(f"Time ({self.unit})", **settings)

    def duration(self, time: float) -> str:
        return f"{number(time)} {self.unit}"

    def text(self, ticks: int) -> str:
        if self.start is None:
            return self.duration(to_time(ticks))
        moment = self._moment(self.start, ticks)
        return f"{moment:%a} {moment.day} {moment:%b %H:%M}" + (f":{moment:%S}" if self.unit == "s" else "")

    def _moment(self, start: datetime, ticks: int) -> datetime:
        return start + timedelta(milliseconds=round(self.length(ticks)))
