"""The account of how tables were read, and the warnings about what was left out of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import near_miss, shown
from fmssim.formats.parsing.grid import Sheet
from fmssim.formats.parsing.yaml_json import Document
from fmssim.formats.tables.gathered import RawScenario, and_more
from fmssim.formats.tables.headers import IGNORE, Column, Table, is_zero
from fmssim.formats.tables.language.headings import looks_like_a_time
from fmssim.formats.tables.language.measures import split_measure
from fmssim.formats.tables.language.vocabulary import joined, kind_of, mentions, section, words_of
from fmssim.formats.tables.layout import SHEETS
from fmssim.formats.tables.roles import Roles, described, titles
from fmssim.model.scenario.reading import ColumnReading, Remarks, TableReading, WorkTotal
from fmssim.model.scenario.spec import SECONDS, OperationSpec, Scenario
from fmssim.model.shop.routings import choices

_MOST_UNUSED = 40
_ROWS_SAMPLED = 200


def account_for_the_rest(roles: Roles, raw: RawScenario) -> None:
    """Name all that is not used, and warn apart of what could change the times."""
    plain = list(raw.left_out)
    apart: list[str] = []
    for table in raw.tables:
        where = f" of {described(table.sheet)}" if len(roles.found) > 1 else ""
        for column in table.unused():
            phrase = f"column {shown(column.heading)}{where}"
            if doubt := _doubt_about(column, table):
                raw.warn("", f"{phrase} is not used: {doubt}")
            is_said = doubt or column.key == IGNORE or (column.key and not column.values())
            remark = column.remark or _remark_on(column, table)
            if column.values() or not column.key:
                (apart if is_said else plain).append(phrase + (f" ({remark})" if remark else ""))
        if count := table.sheet.hidden_rows:
            message = (
                f"{count:,} hidden or filtered-out row{'s are' if count > 1 else ' is'} read like the others"
            )
            raw.warn(table.sheet.label, f"{message}; delete what should not be scheduled")
    for sheet in roles.others:
        close = near_miss(titles(sheet)[0], (role for role in SHEETS if role not in roles.found))
        if not sheet.is_hidden and roles.fits(sheet, "routing"):
            flag = spelled_flag("set", "sheet.routing", titles(sheet)[0])
            raw.warn(
                "", f"{described(sheet)} is not used, but is a routing too; to read it instead, add {flag}"
            )
            apart.append(described(sheet))
        elif doubt := _doubt_about_sheet(sheet, roles, raw):
            raw.warn("", f"{described(sheet)} is not used: {doubt}")
            apart.append(described(sheet))
        else:
            header = next((row.cells for row in sheet.rows if sum(map(bool, row.cells)) > 1), ())
            limit = next(filter(None, (kind_of(cell, "not_modelled") for cell in header)), None)
            remark = f"{limit} is not modelled" if limit else close and f"did you mean {shown(close)}?"
            plain.append(described(sheet) + (f" ({remark})" if remark else ""))
    if plain:
        more = ", ..." if len(plain) > _MOST_UNUSED else ""
        raw.warn("", f"not used: {', '.join(plain[:_MOST_UNUSED])}{more}", doubt=False)
    raw.left_out = [*apart, *plain]


def _doubt_about_sheet(sheet: Sheet, roles: Roles, raw: RawScenario) -> str | None:
    names = {*raw.data.get("jobs", ()), *raw.data.get("products", ())}
    header, *body = sheet.rows[:_ROWS_SAMPLED]
    if sheet.is_hidden or 2 * sum(not names.isdisjoint(map(str, row.cells)) for row in body) <= len(body):
        return None
    if any(mentions(cell, "component") for cell in header.cells):
        return (
            "a bill of materials is not modelled; for assemblies, "
            "give each order the one that it is needed for"
        )
    flag = spelled_flag("set", "sheet.jobs", titles(sheet)[0])
    return (
        None if "jobs" in roles.found else f"it names the routing's jobs; if it holds the orders, add {flag}"
    )


def _doubt_about(column: Column, table: Table) -> str | None:
    if column.key in ("operator", "setter", "fixture") and column.remark:
        return f"{column.remark}; or add {column.flag(IGNORE)}"
    is_of_work = table.kind.role in ("routing", "jobs") and not column.key and len(column.values()) > 1
    if is_of_work and mentions(column.heading, "progress"):
        return f"it may say what is done; use it with {column.flag('status')}, or add {column.flag(IGNORE)}"
    if column.key == IGNORE or not column.holds_numbers() or all(map(is_zero, column.values())):
        return None
    role, ignore = table.kind.role, column.flag(IGNORE)
    if limit := kind_of(column.heading, "not_modelled"):
        return (
            None
            if column.values() <= {1, "1", 100, "100"}
            else f"{limit} is not modelled; accept that with {ignore}"
        )
    if role == "machines" and (mentions(column.heading, "capacity") or column.key == "calendar"):
        return (
            f"it looks like a capacity; give a count of machines ({column.flag('count')}) or a calendar, "
            f"or add {ignore}"
        )
    if looks_like_a_time(column.heading) or column.key in table.kind.times:
        if role not in ("routing", "products"):
            return f"it looks like a time; name its key as in {column.flag('KEY')}, or add {ignore}"
        return (
            f"it looks like a time; say what it is, as in {column.flag('wait')} (or time, fixed, setup), "
            f"or add {ignore}"
        )
    is_count = column.key == "quantity" or mentions(column.heading, "quantity")
    if is_count and "quantity" in table.kind.synonyms and "quantity" not in table.columns:
        return f"it looks like a quantity; use it with {column.flag('quantity')}, or add {ignore}"
    if (
        (joined(column.heading) in ("lotsize", "losgrosse") or mentions(column.heading, "base"))
        and role == "routing"
        and column.values() - {1, "1", "0", 0}
    ):
        return f"the times may be for so many pieces; say so with {column.flag('per')}, or add {ignore}"
    return None


def _remark_on(column: Column, table: Table) -> str | None:
    if limit := kind_of(column.heading, "not_modelled"):
        return f"{limit} is not modelled"
    if column.key or not column.values() or "(" in column.heading:
        return None
    if "priority" in words_of(column.heading) and "weight" in table.kind.synonyms and column.holds_numbers():
        return f"if a higher number is more urgent, use {column.flag('weight')}"
    is_number = column.holds_numbers()
    keys = (key for key in table.kind.synonyms if key not in table.columns and key not in table.kind.times)
    close = near_miss(column.heading, (key for key in keys if (key in table.kind.numbers) == is_number))
    return close and f"did you mean {shown(close)}?"


def with_reading(scenario: Scenario, document: Document, raw: RawScenario) -> Scenario:
    work = _WorkTotals(scenario)
    if work.without_time:
        first, count = work.without_time[0], len(work.without_time)
        raw.warn(document.place(first), f"this operation has a time of 0{and_more(count)}")
    notes = (_lots(scenario), *work.notes(), *dict.fromkeys(raw.notes))
    reading = TableReading(tuple(_columns(raw)), tuple(raw.left_out), notes, *work.totals())
    return scenario.with_remarks(Remarks(reading=reading))


def _columns(raw: RawScenario) -> Iterator[ColumnReading]:
    meanings = section("meanings")
    for table in raw.tables:
        label = table.sheet.label.removeprefix("sheet ") if len(raw.tables) > 1 else ""
        if table.sheet.joined_with:
            label = described(table.sheet)
        used = (column for columns in table.columns.values() for column in columns if column.values())
        for column in sorted(used, key=lambda column: column.at):
            key, remark = str(column.key), column.remark
            if key in table.kind.times and not remark and table.kind.role not in ("calendars", "holidays"):
                remark = f"in {split_measure(column.heading)[0].unit or raw.notation.time_unit}"
            meaning = meanings.get(f"{table.kind.role}.{key}", meanings.get(key))
            yield ColumnReading(label, column.heading, key, ", ".join(filter(None, (meaning, remark))))


def _lots(scenario: Scenario) -> str:
    lots = [job for job in scenario.jobs.values() if job.quantity > 1]
    whole = sum(job.part_count == 1 for job in lots)
    if not lots:
        return "Every job is one piece."
    if whole == len(lots):
        return "Lots move whole: an operation starts when the one before has finished all pieces."
    if all(job.batch_size == 1 for job in lots):
        return "Lots do not move whole: each piece goes on by itself. For whole lots, add --set batch=all."
    return f"{whole:,} of {len(lots):,} lots move whole, and the others in batches."


@dataclass
class _CentreTotals:
    jobs: set[str] = field(default_factory=set)
    operations: int = 0
    run: float = 0
    setup: float = 0


class _WorkTotals:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.loads: defaultdict[str, _CentreTotals] = defaultdict(
            _CentreTotals, {name: _CentreTotals() for name in scenario.machines}
        )
        self.operations = self.with_alternatives = self.done = 0
        self.without_time: list[tuple[str | int, ...]] = []
        for name, job in scenario.jobs.items():
            self.done += job.done
            batches = job.part_count
            home = ("products", job.product) if job.product else ("jobs", name)
            for at, operation in enumerate(scenario.operations_of(job)[job.done :], start=job.done):
                pieces = job.quantity if (left := job.step(at + 1).left) is None else left
                if not self._add(name, operation, pieces, batches) and not operation.wait:
                    self.without_time.append((*home, "operations", at))

    def _add(self, job: str, operation: OperationSpec, pieces: int, batches: int) -> bool:
        """Whether all of its options take time."""
        count, takes_time = len(operation.times) + len(operation.options), True
        self.operations += 1
        self.with_alternatives += count > 1
        for machine, time, _, fixed, setup, _ in choices(operation):
            load = self.loads[machine]
            load.jobs.add(job)
            load.operations += 1
            load.run += (time * pieces + fixed * batches) / count
            load.setup += (setup or 0) / count
            takes_time &= time + fixed > 0
        return takes_time

    def notes(self) -> Iterator[str]:
        if self.with_alternatives:
            yield (
                f"Operations with a choice of machines: {self.with_alternatives:,}. "
                "Each shares its hours equally among them."
            )
        if self.done:
            yield f"Operations that are done, and not counted: {self.done:,}."

    def totals(self) -> tuple[tuple[WorkTotal, ...], WorkTotal]:
        hours = SECONDS[self.scenario.time_unit] / SECONDS["h"]

        def total(name: str, jobs: int, operations: int, loads: list[_CentreTotals]) -> WorkTotal:
            run, setup = sum(load.run for load in loads), sum(load.setup for load in loads)
            return WorkTotal(name, jobs, operations, round(run * hours, 6), round(setup * hours, 6))

        centres = tuple(
            total(name, len(load.jobs), load.operations, [load]) for name, load in self.loads.items()
        )
        return centres, total("total", len(self.scenario.jobs), self.operations, list(self.loads.values()))
