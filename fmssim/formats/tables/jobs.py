"""Routings and orders together, as a scenario's jobs and products."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from fmssim.formats.faults import BadValueError, KeyPath, listed, shown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.assemblies import LINKING, AssemblyLink, link_jobs
from fmssim.formats.tables.gathered import RawScenario, and_more, same_value
from fmssim.formats.tables.headers import Column, Table
from fmssim.formats.tables.layout import JOB_KEYS, MOMENTS, PROGRESS
from fmssim.formats.tables.orders import Order, Orders, find_link, name_column
from fmssim.formats.tables.routing.basis import question_quantity_of_products
from fmssim.formats.tables.routing.lengths import Lengths
from fmssim.formats.tables.routing.operations import Operations
from fmssim.formats.tables.routing.routes import RouteRows, RoutingRows


class _Routed(NamedTuple):
    route: RouteRows
    reader: Operations


class Jobs:
    """Reads the routings and the orders into the raw scenario."""

    def __init__(self, routings: list[Lengths], orders: Table | None, raw: RawScenario) -> None:
        self.raw = raw
        self.machines: dict[str, str] = {}  # and the cell that first names each
        self._routed: dict[str, dict[str, _Routed]] = {"jobs": {}, "products": {}}
        self._owners: list[str] = []  # the names of all routes, needed or not
        self._links: list[AssemblyLink] = []
        self._over: dict[str, None] = {}  # the jobs that are done or cancelled
        self._cells: dict[Column, list[Any]] = {}
        self._read(routings, orders)
        link_jobs(self._links, self._over, raw)
        for name, job in raw.data.get("jobs", {}).items():
            self._finish(job, self._routed["products"].get(job.get("product")) or self._routed["jobs"][name])
        if self._over and not raw.faults.faults:
            count = f"{len(self._over):,} done or cancelled job{'s' * (len(self._over) > 1)}"
            raw.left_out.append(f"{count} ({listed(self._over, 5)})")

    def _read(self, routings: list[Lengths], table: Table | None) -> None:
        owners = {lengths: owner_column(lengths.table) for lengths in routings}
        orders, has_products = None, routings[-1].table.kind.role == "products"
        if table:
            link = table.first("product") if has_products else None
            if not has_products and (pair := find_link(routings[0].table, table)):
                owners[routings[0]], link = pair
            orders = Orders(table, link or name_column(table), self.raw)
        for lengths, owner in owners.items():
            if lengths.table.kind.role == "products":
                self._read_products(lengths, owner, None)
            elif orders and orders.share_routes and not has_products:
                self._read_products(lengths, owner, orders.needed_routes())
            else:
                self._read_own_routes(lengths, owner, orders)
        if orders:
            self._read_orders(orders)

    def _routes(self, lengths: Lengths, owner: Column, wanted: set[str] | None) -> Iterator[_Routed]:
        """Each route, to be filled. What is said of the whole table follows the last."""
        table = lengths.table
        routes = RoutingRows(table, owner, self.raw).find(wanted)
        self._owners += (
            dict.fromkeys(filter(None, table.names(owner))) if wanted else [one.name for one in routes]
        )
        reader = Operations(table, lengths.read(), self.raw)
        yield from (_Routed(route, reader) for route in routes)
        reader.steps.give_warnings()
        for machine, row in reader.first_rows.items():
            self.machines.setdefault(machine, table.place(row, "machine"))
        if rows := reader.skipped:
            self.raw.left_out.append(f"{table.place(rows[0])}, which has no time{and_more(len(rows))}")

    def _add(self, section: str, routed: _Routed, owner: Column) -> None:
        route, table = routed.route, routed.reader.table
        place = self.raw.places[section, route.name] = table.place_in(table.rows[route.rows[0]], owner)
        self.raw.section((section, route.name), place)["operations"] = route.operations
        self._routed[section][route.name] = routed

    def _read_products(self, lengths: Lengths, owner: Column, wanted: set[str] | None) -> None:
        table = lengths.table
        for key in (*MOMENTS, *LINKING, *PROGRESS):  # a product has no dates and no progress
            for column in list(table.columns.get(key, ())):
                table.assign(column, None)
        question_quantity_of_products(table)
        for routed in self._routes(lengths, owner, wanted):
            routed.reader.fill(routed.route, 1)
            if routed.route.operations:
                self._add("products", routed, owner)

    def _read_own_routes(self, lengths: Lengths, owner: Column, orders: Orders | None) -> None:
        # A list of the products to make leaves the others out. A sheet of jobs need not name them all.
        is_whole = orders is not None and orders.is_export and bool(orders.by_name)
        by_name = orders.by_name if orders else {}
        strays = []
        for routed in self._routes(lengths, owner, set(by_name) if is_whole and owner.key != "job" else None):
            route, reader = routed
            order = by_name.get(route.name) or by_name.get(route.owner)
            if not (order and order.is_over):
                reader.fill(route, self._quantity(routed, order))
            if route.done == len(route.operations):
                self._over |= {route.name: None}
                self.raw.data.get("jobs", {}).pop(route.name, None)
                continue
            self._add("jobs", routed, owner)
            self._take_keys_of_job(route.name, routed)
            strays += [route.name] if is_whole and not order else []
        if strays:
            self.raw.warn(
                lengths.table.sheet.label, f"{listed(strays, 5)}: not among the orders, but scheduled"
            )

    def _quantity(self, routed: _Routed, order: Order | None) -> float:
        """The order's, or else the largest of its steps'."""
        route, reader = routed
        steps, ordered = reader.step_quantities(route), None
        if order and "quantity" in order.cells and (route.name == order.name or not steps):
            with suppress(BadValueError):  # reported with the job
                ordered = self.raw.notation.number(order.cells["quantity"])
        if not steps or (ordered is not None and len(steps) > 1):
            return ordered or 1
        most = max(steps)
        row = reader.table.rows[next(at for at in route.rows if reader.quantities[at] == most)]
        place = reader.table.place(row, "quantity")
        self.raw.put(("jobs", route.name, "quantity"), int(most) if most % 1 == 0 else most, place)
        return most

    def _take_keys_of_job(self, name: str, routed: _Routed) -> None:
        route, table = routed.route, routed.reader.table
        for key in (*JOB_KEYS[1:], "done", *(() if "assembly" in table.columns else ("parent",))):
            if column := table.first(key):
                for cell, row in self._distinct_cells(table, column, route):
                    self._take(name, key, cell, table, row)
        if route.parent:
            self._links.append(AssemblyLink(name, "parent", route.parent, table, table.rows[route.rows[0]]))
        if route.done:
            self.raw.data["jobs"][name]["done"] = route.done

    def _take(self, name: str, key: str, cell: Any, table: Table, row: int) -> None:
        if key in LINKING:
            self._links.append(AssemblyLink(name, key, cell, table, row))
        else:
            self.raw.put(("jobs", name, key), cell, table.place(row, key))

    def _distinct_cells(self, table: Table, column: Column, route: RouteRows) -> list[tuple[Any, int]]:
        """Each with its row. Of the dates of operations, the first release and the last due date count."""
        if column not in self._cells:
            self._cells[column] = table.measured(str(column.key))
        rows: dict[Any, int] = {}
        for at in route.rows:
            rows.setdefault(self._cells[column][at], table.rows[at])
        cells = [(cell, row) for cell, row in rows.items() if cell not in (None, *BLANKS)]
        if column.key in MOMENTS and len(cells) > 1:
            with suppress(BadValueError):
                moments = {entry: self.raw.notation.moment(entry[0]) for entry in cells}
                if all(is_date for _, is_date in moments.values()):
                    column.remark = (
                        f"a date; the {'last' if column.key == 'due' else 'first'} of a job's counts"
                    )
                    return [(max if column.key == "due" else min)(cells, key=moments.__getitem__)]
        return cells

    def _read_orders(self, orders: Orders) -> None:
        raw = self.raw
        by_owner: dict[str, defaultdict[str, list[str]]] = {
            section: defaultdict(list) for section in self._routed
        }
        for section, routes in self._routed.items():
            for name, (route, _) in routes.items():
                for key in {name, route.owner}:
                    by_owner[section][key].append(name)
        own, products = by_owner.values()
        for order in orders.by_name.values():
            if order.is_over or (order.name in self._over and order.name not in own):
                self._over[order.name] = None
                continue
            for name in own.get(order.name) or self._order_product(
                order, products.get(order.link or "", []), orders
            ):
                for key, cell in order.cells.items():
                    if name == order.name or key not in raw.data["jobs"][name]:
                        self._take(name, key, cell, orders.table, order.row)
        orders.report_unrouted(self._owners)
        if products and (jobs := raw.data.get("jobs")):
            raw.data["jobs"] = {name: jobs[name] for name in orders.by_name if name in jobs} | jobs

    def _order_product(self, order: Order, products: list[str], orders: Orders) -> list[str]:
        """The job's name, if it can be made."""
        table, place = orders.table, orders.table.place_in(order.row, orders.link)
        if not products:
            orders.unrouted.append(order)
        elif len(products) > 1:
            table.faults.add(
                place, f"{shown(order.link)} has several routings ({listed(products)}); name one"
            )
        else:
            self.raw.section(("jobs", order.name), table.place_in(order.row, name_column(table)))
            self.raw.put(("jobs", order.name, "product"), products[0], place)
            self._take_keys_of_job(order.name, self._routed["products"][products[0]])
        return [order.name] if len(products) == 1 else []

    def _finish(self, job: dict[str, Any], routed: _Routed) -> None:
        route, reader = routed
        if reader.describes_lots or route.has_step_quantities:
            job.setdefault("batch", "all")
        _count_pieces_left(job, route)
        if route.has_step_quantities:
            self.raw.notes.append(
                "Where a job's steps have different quantities, each step works on its own."
            )
        if route.lead and same_value(job.get("done", 0), route.done):
            with suppress(BadValueError):  # reported with the release
                job["release"] = max(self.raw.notation.moment(job.get("release", 0))[0], 0) + route.lead

    def place(self, path: KeyPath) -> str | None:
        """The cell of a value inside an operation."""
        if len(path) < 4 or path[2] != "operations" or not isinstance(path[3], int):
            return None
        route, reader = self._routed[str(path[0])][str(path[1])]
        return reader.place(route, path[3:])


def _count_pieces_left(job: dict[str, Any], route: RouteRows) -> None:
    """Where `left` cannot say how many pieces a step has, its time for each piece is scaled."""
    for place, left in route.left.items():
        quantity = route.quantity
        is_one_batch = quantity == 1 or str(job.get("batch")).lower() == "all"
        if is_one_batch and left % 1 == 0 and 0 <= left <= quantity:
            job.setdefault("steps", {}).setdefault(str(place), {})["left"] = int(left)
        elif left != quantity:
            operation = route.operations[place - 1]
            for machine in operation.get("times", ()):
                operation["times"][machine] *= left / quantity
            for option in operation.get("options", ()):
                option["time"] *= left / quantity


def owner_column(table: Table) -> Column:
    """The one that names a routing's jobs or products."""
    return next(table.columns[key][0] for key in ("job", "product", "routing") if key in table.columns)
