"""Which of a schedule's times count, where it holds each of them several times and some were edited.

A time stands in a number and in a clock cell, and in a workbook again on the work list of its machine and
person. A value that all the sheets have is the saved one, so a single other value is the edit.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from fmssim.formats.faults import some_of, warn
from fmssim.formats.tables.headers import Table
from fmssim.formats.values import clock_time
from fmssim.formats.writing.activity_rows import CLOCK_COLUMNS
from fmssim.model.scenario.spec import SECONDS, Scenario
from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import TICKS_PER_UNIT, to_time


class ScheduleRow(NamedTuple):
    activity: Activity  # with the times of the numbers or, where one is empty, of its clock cell
    table: Table
    number: int
    times: dict[str, int]  # by column, in ticks, for the cells that are filled

    def place(self, column: str | None = None) -> str:
        return self.table.place(self.number, column)


class WorkList(NamedTuple):
    label: str  # of its sheet
    rows: list[ScheduleRow]


def edited_activities(
    rows: Sequence[ScheduleRow], work_lists: Mapping[str, WorkList], scenario: Scenario, source: str
) -> list[Activity]:
    """One for each row of the main table. Work lists are by their machine, vehicle or person."""
    edits = _Edits(scenario, [*rows, *(row for own in work_lists.values() for row in own.rows)], source)
    copies: defaultdict[int, list[ScheduleRow]] = defaultdict(list)  # by the main row's number
    by_owner: defaultdict[str | None, list[ScheduleRow]] = defaultdict(list)
    for row in rows if work_lists else ():
        for owner in (row.activity.resource, row.activity.person):
            by_owner[owner].append(row)
    for name, work_list in work_lists.items():
        for row, copy in edits.pairs(by_owner[name], work_list):
            copies[row.number].append(copy)
    activities = [edits.activity(row, copies.get(row.number, [])) for row in rows]
    if used := edits.used:
        warn(f"these times are taken as edited, and count in place of their copies: {some_of(used)}", source)
    if contradicted := edits.contradicted:
        warn(
            "these clock times are not used, since they differ from the numbers beside them; to use one, "
            f"empty its number: {some_of(contradicted)}",
            source,
        )
    if unused := edits.unused:
        warn(
            "the work lists differ from the sheet schedule, which counts; to use these changes, "
            f"make them there: {some_of(unused)}",
            source,
        )
    return activities


def _work(activity: Activity) -> object:
    """What a row is about, whoever does it and whenever."""
    if activity.kind == "process":
        return activity.job, activity.part, activity.operation
    return activity._replace(start=0, end=0, person=None)


class _Edits:
    def __init__(self, scenario: Scenario, rows: Sequence[ScheduleRow], source: str) -> None:
        self.used: list[str] = []
        self.unused: list[str] = []
        self.contradicted: list[str] = []
        self._scenario = scenario
        self._second = TICKS_PER_UNIT / SECONDS[scenario.time_unit]
        both = [
            (row.times[column], row.times[clock])
            for row in rows
            for column, clock in CLOCK_COLUMNS.items()
            if column in row.times and clock in row.times
        ]
        # A spreadsheet that saves dates as text cuts the seconds off them all.
        self._has_seconds = any(
            abs(number - clock) < self._second and not self._is_whole_minute(clock) for number, clock in both
        )
        offsets = [number - clock for number, clock in both]
        self._reads_clocks = (
            not both or any(self._agree(*pair) for pair in both) or max(offsets) - min(offsets) > self._minute
        )
        if not self._reads_clocks:
            warn(
                "the clock columns are not used, since they all differ from start and end by the same time; "
                "the schedule may have been saved with another start",
                source,
            )

    def pairs(
        self, rows: Sequence[ScheduleRow], work_list: WorkList
    ) -> Iterator[tuple[ScheduleRow, ScheduleRow]]:
        """Each of an owner's rows in the main table with its copy. Only a copy's times can count."""
        left: defaultdict[object, list[ScheduleRow]] = defaultdict(list)
        same: defaultdict[Activity, list[ScheduleRow]] = defaultdict(list)
        for copy in reversed(work_list.rows):
            if self._is_consistent(copy):
                same[copy.activity].append(copy)
        # Work can have several rows. Those that are alike pair up first, and the rest in their order.
        twins = {
            row.number: same[row.activity].pop()
            for row in rows
            if same.get(row.activity) and self._is_consistent(row)
        }
        taken = {copy.number for copy in twins.values()}
        for copy in reversed(work_list.rows):
            if copy.number not in taken:
                left[_work(copy.activity)].append(copy)
        for row in rows:
            if row.number in twins:
                yield row, twins[row.number]
            elif others := left[_work(row.activity)]:
                copy = others.pop()
                if copy.activity._replace(start=row.activity.start, end=row.activity.end) != row.activity:
                    self.unused.append(copy.place())
                yield row, copy
            else:
                self.unused.append(f"{work_list.label} lacks row {row.number}")
        self.unused += [copy.place() for others in left.values() for copy in reversed(others)]
        starts = [copy.activity.start for copy in work_list.rows if copy.number in taken]
        if any(before > after for before, after in pairwise(starts)):
            self.unused.append(f"the order of the rows on {work_list.label}")

    def activity(self, row: ScheduleRow, copies: Sequence[ScheduleRow]) -> Activity:
        start, end = (self._time(column, row, copies) for column in CLOCK_COLUMNS)
        return row.activity._replace(start=start, end=end)

    def _is_consistent(self, row: ScheduleRow) -> bool:
        return all(len(self._values(column, row, ())) == 1 for column in CLOCK_COLUMNS)

    def _time(self, column: str, row: ScheduleRow, copies: Sequence[ScheduleRow]) -> int:
        numbers = [one.times[column] for one in (row, *copies) if column in one.times]
        own, *others = sheets = [self._values(column, one, numbers) for one in (row, *copies)]
        first = next(iter(own))
        if len(own) == 1 and all(other.keys() == own.keys() for other in others):
            return first
        saved = set(own).intersection(*others)
        edits = {
            time: one.place(cell)
            for one, values in zip((row, *copies), sheets, strict=True)
            for time, cell in values.items()
            if time not in saved
        }
        if len(saved) == len(edits) == 1:
            ((time, place),) = edits.items()
            self.used += [place] if time != first else []
            return time
        if len(own) > 1:
            self.contradicted.append(self._contradiction(column, row))
        for copy, values in zip(copies, others, strict=True):
            self.unused += [copy.place(cell) for time, cell in values.items() if time not in own]
        return first

    def _values(self, column: str, row: ScheduleRow, numbers: Sequence[int]) -> dict[int, str]:
        """The row's values of a time, each with its column. A clock cell stands for a number that fits it."""
        values = {row.times[column]: column} if column in row.times else {}
        clock = row.times.get(CLOCK_COLUMNS[column])
        if clock is not None and (self._reads_clocks or not values):
            exact = next((number for number in (*values, *numbers) if self._agree(number, clock)), clock)
            values.setdefault(exact, CLOCK_COLUMNS[column])
        return values

    def _contradiction(self, column: str, row: ScheduleRow) -> str:
        clock = CLOCK_COLUMNS[column]
        time, other = row.times[column], row.times[clock]
        date = self._date(time) or "beyond all dates"
        return (
            f"{row.place(clock)} ({column} is {to_time(time)}, which is {date}, but {clock} is "
            f"{self._date(other)})"
        )

    @property
    def _minute(self) -> float:
        return 60 * self._second

    def _agree(self, number: int, clock: int) -> bool:
        """A clock cell is written to the second, and may have been cut or rounded to the minute since."""
        if abs(number - clock) < self._second:
            return True
        is_near = -self._minute / 2 <= number - clock < self._minute - self._second / 2
        return is_near and not self._has_seconds and self._is_whole_minute(clock)

    def _is_whole_minute(self, time: int) -> bool:
        return (date := self._date(time)) is not None and not date.second

    def _date(self, time: int) -> datetime | None:
        assert self._scenario.start
        return clock_time(self._scenario.start, self._scenario.time_unit, to_time(time))
