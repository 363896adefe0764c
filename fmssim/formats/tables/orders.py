"""A table of orders, and the column that joins it to the routings."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import BadValueError, listed, shown, unknown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Column, Table
from fmssim.formats.tables.language.vocabulary import joined, known
from fmssim.formats.tables.progress import row_states
from fmssim.formats.tables.roles import has_own_name

# The keys by which a routing and the orders can be joined, the most likely pair first.
_LINKS = (
    ("job", "job"),
    ("routing", "routing"),
    ("product", "product"),
    ("job", "product"),
    ("product", "job"),
    ("product", "routing"),
    ("routing", "product"),
    ("routing", "job"),
)
_NAMING = ("job", "product", "routing", "lot", "status", "finished", "completed")


@dataclass
class Order:
    name: str
    row: int
    link: str | None  # the name of its route
    is_over: bool  # done or cancelled
    cells: dict[str, Any] = field(default_factory=dict)  # its keys


def find_link(routing: Table, orders: Table) -> tuple[Column, Column] | None:
    """The column of each table that names the routes, if the two have a name in common."""
    for own, theirs in _LINKS:
        left, right = routing.first(own), orders.first(theirs)
        if left is None or right is None or (own != "job" and "job" in routing.columns):
            continue
        if (set(routing.names(left)) - {None}).intersection(orders.names(right)):
            return left, right
    return None


def name_column(orders: Table) -> Column:
    return orders.first("job") or orders.columns["product"][0]


class Orders:
    def __init__(self, table: Table, link: Column, raw: RawScenario) -> None:
        self.table, self.link, self.raw = table, link, raw
        self.is_export = not has_own_name(table.sheet, "jobs")
        self.by_name: dict[str, Order] = {}
        self.unrouted: list[Order] = []
        self._read()
        for key in ("product", "routing", "lot"):
            column = table.first(key)
            if column and column not in (link, name_column(table)) and not column.remark:
                table.assign(column, None)

    @property
    def share_routes(self) -> bool:
        """Whether the routes are products', and not each one order's."""
        is_by_name = self.link is name_column(self.table)
        if is_by_name and self.link.key == "job":
            return False
        return not is_by_name or any(order.link != order.name for order in self.by_name.values())

    def needed_routes(self) -> set[str]:
        return {order.link for order in self.by_name.values() if order.link and not order.is_over}

    def _read(self) -> None:
        table, column = self.table, name_column(self.table)
        states, records = row_states(table, self.raw), dict(table.records())
        for row, name, link, state in zip(
            table.rows, self._names(), table.names(self.link), states, strict=True
        ):
            cells = {key: cell for key, cell in records.get(row, {}).items() if cell not in BLANKS}
            if not cells or (self.is_export and link in (None, name) and joined(name) in known("sum_row")):
                continue
            if name is None:
                table.faults.add(table.place_in(row, column), "job is missing")
            elif name in self.by_name:
                message = f"{shown(name)} is already on row {self.by_name[name].row}; keep one"
                table.faults.add(table.place_in(row, column), message)
            else:
                order = self.by_name[name] = Order(name, row, link, state is not None)
                self._take_off_completed(order, cells)
                order.cells = {key: cell for key, cell in cells.items() if key not in _NAMING}

    def _names(self) -> list[str | None]:
        """The lines of one order are jobs of their own, as are orders that only name their product."""
        table, column = self.table, name_column(self.table)
        names = table.names(column)
        counts = Counter(filter(None, names))
        if counts.total() == len(counts):
            return names
        for other in filter(None, (table.first("lot"), table.first("product"))):
            pairs = list(zip(names, table.names(other), strict=True))
            if other is not column and len({pair for pair in pairs if pair[0]}) == counts.total():
                other.remark = "tells apart the jobs of one order"
                return [f"{name}/{line}" if name and counts[name] > 1 else name for name, line in pairs]
        if column.key == "product" and self.is_export:
            seen: Counter[str] = Counter()
            for at, name in enumerate(names):
                if name and counts[name] > 1:
                    seen[name] += 1
                    names[at] = f"{name}/{seen[name]}"
        return names

    def _take_off_completed(self, order: Order, cells: dict[str, Any]) -> None:
        if "completed" not in cells:
            return
        try:
            completed = self.raw.notation.number(cells["completed"])
        except BadValueError as error:
            self.table.fault(order.row, "completed", str(error))
            return
        with suppress(BadValueError):  # reported with the quantity
            cells["quantity"] = self.raw.notation.number(cells.get("quantity", 1)) - completed
            order.is_over |= cells["quantity"] <= 0 < completed

    def report_unrouted(self, routes: list[str]) -> None:
        if self.unrouted and self.raw.decisions.get("missing_routing") == "skip":
            self.raw.left_out.append(
                f"orders without a routing ({listed((one.name for one in self.unrouted), 5)})"
            )
        elif not (self.is_export and self.raw.faults.faults):  # a routing may be missing for its own faults
            flag = spelled_flag("set", "missing_routing", "skip")
            remedy = f" (to leave out orders without a routing, add {flag})"
            for order in self.unrouted:
                key = str(self.link.key)
                message = unknown(key, order.link, routes) if order.link else f"{key} is missing"
                self.table.faults.add(
                    self.table.place_in(order.row, self.link), message + remedy * self.is_export
                )
