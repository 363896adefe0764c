"""Real progress: a schedule with real times typed over the planned ones, or a plain table of operations."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from fmssim.formats.faults import BadValueError, FaultList, listed, shown, warn
from fmssim.formats.files import FilePath, decode, read_bytes
from fmssim.formats.parsing.csv_text import parse_delimited
from fmssim.formats.parsing.grid import Sheet, is_workbook
from fmssim.formats.progress.planned_rows import PlannedRows
from fmssim.formats.progress.rows import PROGRESS, ProgressRow, ProgressRowReader
from fmssim.formats.schedules import MAIN_SHEET, work_list_sheets
from fmssim.formats.tables.headers import find_table, header_index
from fmssim.formats.validation.references import names_in
from fmssim.formats.validation.validate import reading_setting
from fmssim.formats.values import Notation
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.schedule.trace import Report


class Progress(NamedTuple):
    reports: list[Report]  # of what began before the cut
    is_work_list: bool  # and so tells of all the past


def read_progress(
    path: FilePath, earlier: ResultRecord, scenario: Scenario, at: int, **reading: Any
) -> Progress:
    """`reading` may settle the `decimal` mark, the `date_order` and the `encoding`."""
    source, faults = str(path), FaultList(str(path))
    notation = Notation(
        reading_setting("decimal", reading.get("decimal")),
        reading_setting("date_order", reading.get("date_order")),
        time_unit=scenario.time_unit,
        start=scenario.start,
    )
    content = read_bytes(source)
    if is_workbook(content, source):
        from fmssim.formats.parsing.xlsx import read_sheets

        sheets = read_sheets(content, source) or [Sheet(None, [])]
    else:
        sheet, separator = parse_delimited(decode(content, source, reading.get("encoding")), source)
        sheets, notation.decimal = [sheet], notation.decimal or (None if separator == "," else "comma")
    reader, planned = ProgressRowReader(earlier, scenario, notation), PlannedRows(earlier, scenario)
    entries = _entries(sheets, reader, earlier.scenario, planned, faults)
    if notation.settle():
        faults.faults.clear()
        entries = _entries(sheets, reader, earlier.scenario, planned, faults)
    faults.raise_any()
    reports = []
    for stretches in _by_work(entries):
        try:
            reports += _report(stretches, at, source)
        except BadValueError as error:
            faults.add(stretches[0].place, str(error))
    faults.raise_any()
    planned.warn_of_the_future(entries, at, source)
    return Progress(reports, any(entry.is_of_work_list for entry in entries))


def _entries(
    sheets: list[Sheet],
    reader: ProgressRowReader,
    scenario: Scenario,
    planned: PlannedRows,
    faults: FaultList,
) -> list[ProgressRow]:
    """A saved workbook has each row twice or more, and the sheet that was typed in counts."""

    def read(sheet: Sheet, resource: str | None = None) -> list[ProgressRow]:
        table = find_table(sheet, PROGRESS, faults)
        return reader.entries(table, resource) if table else []

    def is_edited(entries: Sequence[ProgressRow], owner: str) -> bool:
        return len(entries) != planned.counts[owner] or any(map(planned.is_changed, entries))

    resources = names_in(scenario)["resource"]
    main = max(sheets, key=lambda sheet: (sheet.name == MAIN_SHEET, header_index(sheet, PROGRESS)[1]))
    entries = read(main)
    for owner, sheet in work_list_sheets(sheets, main, scenario, faults.source):
        own = read(sheet, owner if owner in resources else None)
        if not is_edited(own, owner):
            continue
        if owner in resources:
            listed_too = [entry for entry in entries if entry.activity.resource == owner]
            if is_edited(listed_too, owner) and _times(listed_too) != _times(own):
                faults.add(
                    sheet.label,
                    f"the sheet schedule has other times for {owner}; type them in one of the two",
                )
            entries = [entry for entry in entries if entry.activity.resource != owner] + own
        elif typed := next(filter(planned.is_changed, own), None):
            faults.add(typed.place, "a person's sheet is not read; type this on the machine's sheet")
        else:
            warn(
                f"{sheet.label}: a person's deleted or added rows are not used; change the machine's sheet",
                faults.source,
            )
    return entries


def _times(entries: Sequence[ProgressRow]) -> Counter[object]:
    return Counter(
        (entry.activity.job, entry.activity.operation, entry.activity.person, entry.start, entry.end)
        for entry in entries
    )


def _by_work(entries: Sequence[ProgressRow]) -> list[list[ProgressRow]]:
    """Work that pauses has a row for each stretch."""
    works: list[list[ProgressRow]] = []
    latest: defaultdict[object, list[ProgressRow]] = defaultdict(list)  # by resource, and by operation
    for entry in entries:
        row = entry.activity
        own = (row.job, row.part, row.operation) if row.kind == "process" else row.resource
        work = latest[own]
        may_pause = row.part is not None if row.kind == "process" else not row.kind.endswith("trip")
        if work and may_pause and (row.kind == "process" or work[0].activity == row):
            work.append(entry)
        else:
            works.append(work := [entry])
        latest[own] = latest[row.resource] = work
    return works


def _report(stretches: list[ProgressRow], at: int, source: str) -> list[Report]:
    """None if the work has not begun."""
    first = stretches[0]
    if first.start is None:
        if any(entry.is_end_typed for entry in stretches):
            raise BadValueError("it has an end but no start; add the start")
        return []
    if first.start >= at:
        if first.start > at and not first.is_of_work_list:
            raise BadValueError("it starts after the time of replanning; delete the row, or replan later")
        return []
    _check_stretches(stretches)
    edited = [entry for entry in stretches if entry.is_edited and entry.start is not None]
    last = edited[-1] if edited and (edited[-1].is_end_typed or edited[-1].end is None) else stretches[-1]
    if last.end is not None and last.end < first.start:
        raise BadValueError("it ends before it starts; correct the times, or empty the end if it is running")
    if last.end is not None and last.end > at and last.is_end_typed:
        if not first.is_of_work_list:
            raise BadValueError("it ends after the time of replanning; empty the end if it is running")
        warn(f"{last.place}: the end is after the time of replanning, so the work counts as running", source)
    is_running = last.end is None or last.end > at
    activity = first.activity._replace(start=first.start, end=at if last.end is None else min(last.end, at))
    return [Report(activity, first.place, is_running, any(entry.is_edited for entry in stretches))]


def _check_stretches(stretches: list[ProgressRow]) -> None:
    if len(machines := dict.fromkeys(entry.activity.resource for entry in stretches)) > 1:
        places = listed(entry.place for entry in stretches[1:])
        raise BadValueError(
            f"this operation is also in {places}, on {shown(list(machines)[1])}; keep one machine"
        )
    for before, after in pairwise(stretches):
        overlaps = before.end is None or (after.start or 0) < before.end
        if after.start == before.start or (overlaps and not before.is_of_work_list):
            raise BadValueError(f"this operation is also in {after.place}; delete one of the two")
