"""Routings and orders together, as a scenario's jobs and products."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from fmssim.formats.faults import BadValueError, KeyPath, listed, shown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.gathered import Draft, and_more, names_in_cell, same_value
from fmssim.formats.tables.headers import IGNORE, Column, Table
from fmssim.formats.tables.language.vocabulary import joined, known, words_of
from fmssim.formats.tables.layout import JOB_KEYS, MOMENTS
from fmssim.formats.tables.orders import Order, find_link, name_column, read_orders, with_routes
from fmssim.formats.tables.roles import has_own_name
from fmssim.formats.tables.routing.columns import stem_of
from fmssim.formats.tables.routing.lengths import Lengths
from fmssim.formats.tables.routing.operations import Operations
from fmssim.formats.tables.routing.routes import Route, Routes

_LINKING = ("after", "parent")


class Jobs:
    """Reads the routings and the orders into the draft."""

    def __init__(self, routings: list[Lengths], orders: Table | None, draft: Draft) -> None:
        self.orders_table, self.draft = orders, draft
        self.machines: dict[str, str] = {}  # and the cell that first names each
        self._routes: dict[tuple[str, str], tuple[Route, Operations]] = {}  # by section and name
        self._links: list[tuple[str, str, Any, Table, int]] = []  # job, key, cell, and where it stands
        self._over: dict[str, None] = {}
        self._lots: set[str] = set()
        self._orders: list[Order] = []
        self._measured: dict[Column, list[Any]] = {}
        self._read(routings)
        self._link_jobs()
        self._leave_out_finished()
        for name in self._lots.intersection(draft.data.get("jobs", ())):
            draft.data["jobs"][name].setdefault("batch", "all")

    def _read(self, routings: list[Lengths]) -> None:
        orders, draft = self.orders_table, self.draft
        main = routings[0].table
        owner, link = _owner(main), orders and name_column(orders)
        if orders and main.kind.role == "routing" and (pair := find_link(main, orders)):
            owner, link = pair
        if orders and link:
            if routings[-1].table.kind.role == "products":
                link = orders.first("product") or link
            self._orders = read_orders(orders, link, draft)
        by_product = len(routings) == 1 and any(
            order.link not in (None, order.name) for order in self._orders
        )
        by_product &= owner.key != "job" or link is not (orders and name_column(orders))
        for lengths in routings:
            table = lengths.table
            if table.kind.role == "products":
                self._read_products(lengths, _owner(table), None)
            elif by_product:
                self._read_products(
                    lengths, owner, {order.link or "" for order in self._orders if not order.is_over}
                )
            else:
                self._read_own_routes(lengths, owner)
        if orders and link:
            self._read_orders(orders, link)

    def _open(
        self, lengths: Lengths, owner: Column, wanted: set[str] | None
    ) -> tuple[list[Route], Operations, bool]:
        """The routes, their reader, and whether the table describes lots."""
        routes = Routes(lengths.table, owner, self.draft).find(wanted)
        times = lengths.read()
        return routes, Operations(lengths.table, times, self.draft), "setup" in times or "fixed" in times

    def _close(self, operations: Operations) -> None:
        table = operations.table
        operations.steps.give_warnings()
        for machine, row in operations.first_rows.items():
            self.machines.setdefault(machine, table.place(row, "machine"))
        if rows := operations.skipped:
            self.draft.left_out.append(f"{table.place(rows[0])}, which has no time{and_more(len(rows))}")

    def _read_products(self, lengths: Lengths, owner: Column, wanted: set[str] | None) -> None:
        table = lengths.table
        _drop_keys_of_jobs(table)
        routes, operations, are_lots = self._open(lengths, owner, wanted)
        for route in routes:
            operations.fill(route, 1)
            place = table.place_in(table.rows[route.rows[0]], owner)
            if route.operations:
                self.draft.section(("products", route.name), place)["operations"] = route.operations
                self._routes["products", route.name] = route, operations
        if are_lots:
            self._lots.update(order.name for order in self._orders if order.link)
        self._close(operations)

    def _read_own_routes(self, lengths: Lengths, owner: Column) -> None:
        table, draft = lengths.table, self.draft
        orders = {order.name: order for order in self._orders}
        # A list of the products to make leaves the others out. A sheet of jobs need not name them all.
        is_whole = self.orders_table and not has_own_name(self.orders_table.sheet, "jobs") and orders
        wanted = {order.link or "" for order in self._orders} if is_whole and owner.key != "job" else None
        routes, operations, are_lots = self._open(lengths, owner, wanted)
        for route in routes:
            order = orders.get(route.name) or orders.get(route.owner)
            place = table.place_in(table.rows[route.rows[0]], owner)
            if order and order.is_over:
                self._over[route.name] = None
                continue
            operations.fill(route, self._quantity(route, operations, order))
            if not route.operations or route.done == len(route.operations):
                self._over[route.name] = None
                draft.data.get("jobs", {}).pop(route.name, None)
                continue
            draft.section(("jobs", route.name), place)["operations"] = route.operations
            draft.places["jobs", route.name] = place
            self._routes["jobs", route.name] = route, operations
            self._take_keys_of_job(route.name, route, table)
            if are_lots or route.has_step_quantities:
                self._lots.add(route.name)
        if is_whole and (strays := [one.name for one in routes if not {one.name, one.owner} & orders.keys()]):
            draft.warn(table.sheet.label, f"{listed(strays, 5)}: not among the orders, but scheduled")
        if any(route.has_step_quantities for route in routes):
            draft.notes.append("Where a job's steps have different quantities, each step works on its own.")
        self._close(operations)

    def _quantity(self, route: Route, operations: Operations, order: Order | None) -> float:
        """The order's, or else the largest of its steps'."""
        table, steps = operations.table, operations.step_quantities(route)
        ordered = None
        if order and "quantity" in order.cells and (route.name == order.name or not steps):
            with suppress(BadValueError):  # reported with the job
                ordered = self.draft.notation.number(order.cells["quantity"])
        if steps and (ordered is None or len(steps) == 1):
            most = max(steps)
            row = table.rows[next(at for at in route.rows if operations.quantities[at] == most)]
            self.draft.put(
                ("jobs", route.name, "quantity"),
                int(most) if most % 1 == 0 else most,
                table.place(row, "quantity"),
            )
            return most
        return ordered or 1

    def _take_keys_of_job(self, name: str, route: Route, table: Table) -> None:
        for key in (*JOB_KEYS[1:], "parent", "done"):
            if column := table.first(key):
                cells = self._cells(table, column)
                rows = {
                    cells[at]: table.rows[at]
                    for at in reversed(route.rows)
                    if cells[at] not in (None, *BLANKS)
                }
                found = sorted(rows.items(), key=lambda entry: entry[1])
                if key in MOMENTS and len(found) > 1:
                    found = self._outermost(found, column)
                for cell, row in found:
                    if key not in _LINKING:
                        self.draft.put(("jobs", name, key), cell, table.place(row, key))
                    elif key == "after" or "assembly" not in table.columns:
                        self._links.append((name, key, cell, table, row))
        if route.parent:
            self._links.append((name, "parent", route.parent, table, table.rows[route.rows[0]]))
        if route.done:
            self.draft.data["jobs"][name]["done"] = route.done

    def _cells(self, table: Table, column: Column) -> list[Any]:
        if column not in self._measured:
            self._measured[column] = table.measured(str(column.key))
        return self._measured[column]

    def _outermost(self, cells: list[tuple[Any, int]], column: Column) -> list[tuple[Any, int]]:
        """Where each operation has dates of its own, the job has the first release and the last due date."""
        with suppress(BadValueError):
            moments = {entry: self.draft.notation.moment(entry[0]) for entry in cells}
            if all(is_date for _, is_date in moments.values()):
                column.remark = f"a date; the {'last' if column.key == 'due' else 'first'} of a job's counts"
                return [(max if column.key == "due" else min)(cells, key=moments.__getitem__)]
        return cells

    def _read_orders(self, table: Table, link: Column) -> None:
        draft = self.draft
        routes: dict[str, list[tuple[str, Route, Operations]]] = defaultdict(list)
        for (section, name), (route, operations) in self._routes.items():
            for key in dict.fromkeys((name, route.owner)):
                routes[key].append((section, route, operations))
        open_orders = [order for order in self._orders if not order.is_over and order.name not in self._over]
        self._over |= {order.name: None for order in self._orders if order.is_over}
        for order in with_routes(open_orders, routes, table, link, draft):
            own = [route.name for section, route, _ in routes[order.name] if section == "jobs"]
            for name in own or self._order_product(order, routes[order.link or ""], table, link):
                for key, cell in order.cells.items():
                    has_own = name != order.name and key in draft.data["jobs"][name]
                    if key in _LINKING:
                        self._links.append((name, key, cell, table, order.row))
                    elif not has_own:
                        draft.put(("jobs", name, key), cell, table.place(order.row, key))
        if "products" in draft.data and (jobs := draft.data.get("jobs")):
            draft.data["jobs"] = {
                order.name: jobs[order.name] for order in self._orders if order.name in jobs
            } | jobs

    def _order_product(
        self, order: Order, routes: list[tuple[str, Route, Operations]], table: Table, link: Column
    ) -> list[str]:
        products = [(route, operations) for section, route, operations in routes if section == "products"]
        if len(products) != 1:
            message = f"{shown(order.link)} has {len(products)} routings; it needs one"
            table.faults.add(table.place_in(order.row, link), message)
            return []
        route, operations = products[0]
        self.draft.section(("jobs", order.name), table.place_in(order.row, name_column(table)))
        self.draft.put(("jobs", order.name, "product"), route.name, table.place_in(order.row, link))
        self._take_keys_of_job(order.name, route, operations.table)
        return [order.name]

    def _link_jobs(self) -> None:
        """`after` names a job's components, and `parent` the job that it goes into."""
        jobs = self.draft.data.get("jobs", {})
        everyone = {*jobs, *self._over}
        links = [
            (*link, names_in_cell(link[2], everyone, at_spaces=link[1] == "after")) for link in self._links
        ]
        are_jobs = {
            (table.first(key)) for _, key, _, table, _, names in links if not everyone.isdisjoint(names)
        }
        for name, key, _, table, row, names in links:
            column, place = table.first(key), table.place(row, key)
            is_certain = column and (column.choice or joined(column.heading) == "after")
            if column not in are_jobs and not is_certain:
                if column in table.columns.get(key, ()):
                    self.draft.warn(
                        place, f"{shown(names[0])} is no job here, so this column's order of work is not kept"
                    )
                    table.assign(table.columns[key][0], None)
                continue
            for other in names:
                if other in self._over or (other == name and key == "parent"):
                    continue
                if key == "parent" and other not in jobs:
                    self.draft.warn(
                        place, f"{shown(other)} is no job here, so nothing waits for {shown(name)}"
                    )
                    continue
                later, earlier = (name, other) if key == "after" else (other, name)
                if self.draft.is_exact or earlier not in jobs[later].get("after", ()):
                    self.draft.append(("jobs", later, "after"), earlier, place)

    def _leave_out_finished(self) -> None:
        if self._over and not self.draft.faults.faults:
            count = f"{len(self._over):,} done or cancelled job{'s' * (len(self._over) > 1)}"
            self.draft.left_out.append(f"{count} ({listed(self._over, 5)})")

    def delay_releases(self) -> None:
        """By the queue before each job's first operation."""
        for name, job in self.draft.data.get("jobs", {}).items():
            route, _ = (
                self._routes.get(("jobs", name))
                or self._routes.get(("products", job.get("product")))
                or (None, None)
            )
            if route and route.lead and job.get("done", 0) == route.done:
                with suppress(BadValueError):  # reported with the release
                    job["release"] = max(self.draft.notation.moment(job.get("release", 0))[0], 0) + route.lead

    def place(self, path: KeyPath) -> str | None:
        """The cell of a value inside an operation."""
        if len(path) < 4 or path[2] != "operations" or not isinstance(path[3], int):
            return None
        route, operations = self._routes[str(path[0]), str(path[1])]
        return operations.place(route, path[3:])


def _owner(table: Table) -> Column:
    return next(table.columns[key][0] for key in ("job", "product", "routing") if key in table.columns)


def _drop_keys_of_jobs(table: Table) -> None:
    """A product has no dates and no progress, and a quantity in its routing is not an order's."""
    for key in (*MOMENTS, *_LINKING, "status", "finished", "completed", "done"):
        for unwanted in list(table.columns.get(key, ())):
            table.assign(unwanted, None)
    if column := table.first("quantity"):
        table.assign(column, None)
        if any(not same_value(value, 1) and not same_value(value, 0) for value in column.values()):
            per, ignore = (column.flag(f"routing.{key}") for key in ("per", IGNORE))
            flags = f"{per} if the times are for so many pieces, or {ignore}"
            table.refuse(
                column,
                f"the orders give the quantities, so what is {shown(column.heading)}? Decide with {flags}",
            )
        column.key = IGNORE


def question_basis(table: Table, batch: str | None, draft: Draft) -> None:
    """Some headings don't say whether a time is for one piece or for the whole order."""
    column, jobs = table.first("time"), draft.data.get("jobs", {}).values()
    if (total := table.first("total")) and any((batch or job.get("batch", "all")) != "all" for job in jobs):
        table.refuse(
            total,
            "a time for the whole order cannot be split into batches; "
            f"use {total.flag('time')} if it is for a piece",
        )
    if (
        not column
        or column.choice
        or column.measure.basis
        or "per" in table.columns
        or "unit" in table.columns
    ):
        return
    if all(same_value(job.get("quantity", 1), 1) for job in jobs):
        return
    stem, subject = stem_of(column), shown(column.heading)
    if stem in known("either_way", "times"):
        flags = f"{column.flag('time')} for a piece, or {column.flag('fixed')} for the lot"
        table.refuse(column, f"{subject} can be for one piece or for the whole lot; decide with {flags}")
    elif stem in known("perhaps_for_the_lot", "times") or known("of_an_order", "times").keys() & words_of(
        column.heading
    ):
        message = f"{subject} is read for each piece; confirm it with {column.flag('time')}"
        draft.warn(
            table.sheet.label, f"{message}, or choose {column.flag('fixed')} if it is for the whole lot"
        )
