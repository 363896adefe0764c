"""From the sheets of a workbook, the files of a folder or one routing table, to a scenario's raw data."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fmssim.formats.choices import Choices
from fmssim.formats.faults import BadValueError, listed, shown
from fmssim.formats.parsing.grid import Sheet
from fmssim.formats.parsing.yaml_json import Document
from fmssim.formats.settings import with_settings
from fmssim.formats.tables.gathered import RawScenario, names_in_cell
from fmssim.formats.tables.headers import Table, open_table
from fmssim.formats.tables.jobs import Jobs, owner_column
from fmssim.formats.tables.language.vocabulary import joined, known
from fmssim.formats.tables.layout import KINDS
from fmssim.formats.tables.moments import clarify_moments
from fmssim.formats.tables.options import TableSettings, column_choices, refuse_unmet_choices
from fmssim.formats.tables.orders import find_link
from fmssim.formats.tables.progress import settle_progress_columns
from fmssim.formats.tables.reading import account_for_the_rest, with_reading
from fmssim.formats.tables.roles import Roles, has_own_name
from fmssim.formats.tables.routing.basis import question_basis
from fmssim.formats.tables.routing.columns import settle_batch, settle_routing_columns
from fmssim.formats.tables.routing.lengths import Lengths
from fmssim.formats.tables.shop_sheets import ShopSheets, read_travel_matrix
from fmssim.formats.validation.validate import Origin, notation_of, validate
from fmssim.model.scenario.spec import Scenario

_SHAPE = str.maketrans("23456789", "1" * 8)
_NUMBER = re.compile(r"\d+[.,]\d+")
_WITH_WORD = re.compile(r"([\d.,' ]*\d) ?([^\W\d]+)\.?")


def read_tables(
    sheets: Sequence[Sheet], origin: Origin, choices: Choices, name: str = "scenario"
) -> Scenario:
    """A sound scenario, with its reading. `name` is for one whose tables give none."""
    reader = _TablesReader(sheets, replace(origin, is_table=True), choices)
    document = reader.document(name)
    return with_reading(validate(document, reader.origin), document, reader.raw)


class _TablesReader:
    def __init__(self, sheets: Sequence[Sheet], origin: Origin, choices: Choices) -> None:
        self.origin, self.raw = origin, RawScenario(origin.source)
        self.settings = TableSettings(choices, self.raw)
        for sheet in sheets:
            if has_own_name(sheet, "settings"):  # first, since it may say which sheet is which
                self.settings.read(sheet, sheet.rows, is_whole_sheet=True)
        self.choices = column_choices(choices)
        self.roles = Roles(sheets, self.choices, self.raw.decisions)
        self.tables: dict[str, Table] = {}

    def document(self, name: str) -> Document:
        raw, found = self.raw, self.roles.found
        self._open_tables()
        routings = [
            Lengths(self.tables[role], raw) for role in ("routing", "products") if role in self.tables
        ]
        self._settle_notation(routings)
        shop = ShopSheets(self.tables, raw)
        self._leave_out_undefined("crews", "operator", "setter")
        self._leave_out_undefined("fixtures", "fixture")
        shop.read_resources()
        self._find_families()
        jobs = Jobs(routings, self.tables.get("jobs"), raw)
        if not raw.data.get("jobs"):
            if not raw.faults.faults:
                raw.faults.add(
                    "", f"nothing is left to schedule, without {', '.join(raw.left_out) or 'rows'}"
                )
            raw.faults.raise_any()
        self._add_machines(jobs.machines)
        shop.read_the_rest()
        if "travel" in found and "travel" not in self.tables:
            read_travel_matrix(found["travel"], raw)
        if "transport" in raw.data:
            raw.places["transport", "travel"] = "sheet travel"
            raw.places.setdefault(("transport", "vehicles"), "sheet settings")
        raw.tables = list(self.tables.values())
        raw.data.setdefault("name", name)
        document = Document(raw.data, lambda path: jobs.place(path) or raw.place(path), raw.faults.faults)
        document = with_settings(document, self.settings.values, self.settings.places)
        for lengths in routings:
            question_basis(lengths.table, document.data["jobs"].values(), raw)
        if not raw.is_exact:
            _tidy_setups(document.data, raw)
        account_for_the_rest(self.roles, raw)
        return document

    def _open_tables(self) -> None:
        raw, found = self.raw, self.roles.found
        if "routing" not in found:
            raw.faults.add("", "no routing: a sheet needs the columns job, operation, machine and time")
            raw.faults.raise_any()
        if "settings" in found and not has_own_name(found["settings"], "settings"):
            self.settings.read(found["settings"], found["settings"].rows, is_whole_sheet=True)
        for role, sheet in found.items():
            if role in KINDS and (role != "travel" or self.roles.fits(sheet, role)):
                self.tables[role] = table = open_table(sheet, KINDS[role], raw.faults, self.choices)
                self.settings.read(
                    sheet, table.preamble if role in ("routing", "jobs") else [], is_whole_sheet=False
                )
        refuse_unmet_choices(self.choices, self.tables.values())
        is_usable = [self._settle(role, table) for role, table in self.tables.items()]
        for role in ("products", "routing"):
            if role in self.tables and not self.tables[role].rows:
                del self.tables[role]
        if self.tables.keys().isdisjoint(("routing", "products")):
            raw.faults.add("", "the routing has a header but no rows; add a row for each option")
            is_usable.append(False)
        if not all(is_usable):
            raw.faults.raise_any()
        self._leave_out_unrelated_orders()

    def _settle(self, role: str, table: Table) -> bool:
        """Whether the table has the columns that it needs."""
        if role in ("routing", "products"):
            settle_routing_columns(table)
        else:
            if role == "jobs":
                settle_batch(table)
                settle_progress_columns(table)
            if role == "machines":
                self._settle_machine_columns(table)
            table.settle(several=("status", "finished"))
        for column in (*table.columns.get("quantity", ()), *table.columns.get("completed", ())):
            counts = {cell: _without_piece_word(cell) for cell in column.values() if isinstance(cell, str)}
            column.cells = [counts.get(cell, cell) for cell in column.cells]
        return not table.kind.missing(set(table.columns))

    def _settle_machine_columns(self, table: Table) -> None:
        """The machines' names are in the column that the routing uses."""
        used = set(map(str, self.tables["routing"].cells("machine")))
        for column in list(table.columns.get("machine", ())):
            if (
                joined(column.heading) == "machines"
                and column.holds_numbers()
                and len(table.columns["machine"]) > 1
            ):
                table.assign(column, "count")
        names = table.columns.get("machine", [])
        others = [
            one for one in table.unused() if joined(one.heading) in (*known("identifier"), "description")
        ]
        best = next((one for one in (*names, *others) if used.intersection(map(str, one.cells))), None)
        if best and not (names and names[0].choice):
            is_group = names and len(best.values()) < len(names[0].values())  # Machine, Work center
            table.assign(best, "group" if is_group else "machine")
            table.columns[str(best.key)].sort(key=lambda column: column is not best)
        shifts = table.first("calendar")
        if shifts and not shifts.choice and shifts.holds_numbers() and "calendars" not in self.tables:
            table.assign(shifts, None)  # a number of shifts, which says nothing of their hours

    def _leave_out_unrelated_orders(self) -> None:
        routing, orders = self.tables.get("routing"), self.tables.get("jobs")
        if routing and orders and not has_own_name(orders.sheet, "jobs") and not find_link(routing, orders):
            example = next(filter(None, owner_column(routing).cells), "")
            message = (
                f"no column names a job or product of the routing, such as {shown(example)}; "
                "spell them alike, or say which column does with --column product=HEADING"
            )
            if "job" not in routing.columns:
                orders.refuse(None, message)
                self.raw.faults.raise_any()
            self.raw.warn(orders.sheet.label, f"not used: {message}")
            del self.tables["jobs"]

    def _settle_notation(self, routings: list[Lengths]) -> None:
        """One program wrote all cells, so the clear numbers and dates tell how to read the others."""
        raw, origin = self.raw, self.origin
        notation = notation_of(raw.data, origin)
        raw.is_decimal_given = notation.decimal is not None
        for cell in self._texts_of_numbers():
            with suppress(BadValueError):
                notation.date(cell) or notation.length(cell)
        clear = {name: next(iter(seen)) for name, seen in notation.seen.items() if len(seen) == 1}
        settled = {name: getattr(notation, name) or clear.get(name) for name in ("decimal", "date_order")}
        self.origin = replace(origin, decimal=settled["decimal"], date_order=settled["date_order"])
        has_unit = "time_unit" in raw.data
        if not has_unit and (unit := routings[0].time_unit()):
            raw.data["time_unit"] = unit
        raw.notation = notation_of(raw.data, self.origin)
        for lengths in () if has_unit else routings:
            lengths.question_plain_numbers()
        clarify_moments(self.tables, raw)

    def _texts_of_numbers(self) -> Iterator[str]:
        cells = {
            cell
            for role in ("settings", "travel")
            if role in self.roles.found
            for row in self.roles.found[role].rows
            for cell in row.cells[1:]
        }
        for table in self.tables.values():
            for key in (*table.kind.times, *table.kind.numbers, "x", "y"):
                for column in table.columns.get(key, ()):
                    cells |= column.values()
        texts = (cell for cell in cells if isinstance(cell, str) and not cell.isdigit())
        # One of each shape will do, but a date's digits tell its order.
        return iter(
            {text.translate(_SHAPE) if _NUMBER.fullmatch(text) else text: text for text in texts}.values()
        )

    def _leave_out_undefined(self, role: str, *keys: str) -> None:
        """Without a table of crews or fixtures, how many there are is unknown."""
        if role in self.tables or any(name.startswith(f"{role}.") for name in self.settings.values):
            return
        for table in self.tables.values():
            for column in [
                column for key in keys for column in table.columns.get(key, ()) if column.values()
            ]:
                if column.choice:
                    column.remark = "one of each"
                    for cell in dict.fromkeys(column.cells):
                        for name in names_in_cell(cell, (), at_spaces=False):
                            self.raw.section((role,), "").setdefault(name, {} if role == "crews" else 1)
                else:
                    table.assign(column, None)
                    column.remark = (
                        f"it needs a table of {role}, or {column.flag(str(column.key))} for one of each"
                    )

    def _find_families(self) -> None:
        """A table of set-ups names families. Orders may hold them under any heading."""
        setups, orders = self.tables.get("setups"), self.tables.get("jobs")
        if (
            setups
            and orders
            and not any("family" in table.columns for table in (orders, self.tables.get("routing") or orders))
        ):
            families = {*setups.cells("from"), *setups.cells("to")}
            for column in orders.unused():
                if (
                    not column.key
                    and column.values()
                    and column.values() <= families
                    and not column.holds_numbers()
                ):
                    orders.assign(column, "family")
                    return

    def _add_machines(self, machines: dict[str, str]) -> None:
        """A sheet named machines must list them all, so that a slip in the routing is found."""
        listing, raw = self.tables.get("machines"), self.raw
        new = sorted(machines.keys() - raw.data.get("machines", {}).keys(), key=_natural_order)
        if listing and listing.rows and new:
            if has_own_name(listing.sheet, "machines"):
                return
            raw.warn(
                listing.sheet.label, f"{listed(new, 5)}: not listed here, so one machine each, always open"
            )
        for machine in new:
            raw.section(("machines", machine), machines[machine])


def _without_piece_word(cell: str) -> str:
    found = _WITH_WORD.fullmatch(cell)
    return found[1] if found and joined(found[2]) in known("piece") else cell


def _natural_order(name: str) -> list[tuple[int, str]]:
    """M2 before M10."""
    return [(int(digits or -1), text) for digits, text in re.findall(r"([0-9]+)|([^0-9]+)", name)]


def _tidy_setups(data: dict[str, Any], raw: RawScenario) -> None:
    """An export has a set-up on every row. One of 0 is none, and a subcontractor's is part of its time."""
    if not any(
        "setup" in table.columns for table in raw.tables if table.kind.role in ("routing", "products")
    ):
        return
    machines = data.get("machines", {})
    has_own = {name for name, keys in machines.items() if keys.keys() & {"setup", "setups"}}
    unlimited = {name for name, keys in machines.items() if keys.get("count") == "unlimited"}
    for routed in (*data["jobs"].values(), *data.get("products", {}).values()):
        for operation in routed.get("operations", ()):
            for holder in operation.get("options", [operation]):
                names = holder.get("times") or [holder["machine"]]
                if holder.get("setup") and unlimited.issuperset(names):
                    holder["fixed"] = holder.get("fixed", 0) + holder.pop("setup")
                elif holder.get("setup") == 0 and has_own.isdisjoint(names):
                    del holder["setup"]
