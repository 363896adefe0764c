"""The jobs: a routing's own, or those of a table of orders beside it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import BadValueError, listed, shown, unknown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.gathered import Draft
from fmssim.formats.tables.headers import Column, Table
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
        is_usable = left and right and (own == "job" or "job" not in routing.columns)
        if is_usable and (set(routing.names(left)) - {None}).intersection(orders.names(right)):
            assert left is not None
            assert right is not None
            return left, right
    return None


def name_column(orders: Table) -> Column:
    return orders.first("job") or orders.columns["product"][0]


def read_orders(table: Table, link: Column | None, draft: Draft) -> list[Order]:
    names, links = _job_names(table, link), table.names(link)
    states, records = row_states(table, draft), dict(table.records())
    orders: dict[str, Order] = {}
    for row, name, route, state in zip(table.rows, names, links, states, strict=True):
        cells = {key: cell for key, cell in records.get(row, {}).items() if cell not in BLANKS}
        place = table.place_in(row, name_column(table))
        if name is None:
            if cells:
                table.faults.add(place, "job is missing")
        elif name in orders:
            table.faults.add(place, f"{shown(name)} is already on row {orders[name].row}; keep one")
        else:
            order = orders[name] = Order(name, row, route, state is not None)
            _take_off_completed(order, cells, table, draft)
            order.cells = {key: cell for key, cell in cells.items() if key not in _NAMING}
    for key in ("product", "routing", "lot"):
        if (column := table.first(key)) and column not in (link, name_column(table)) and not column.remark:
            table.assign(column, None)
    return list(orders.values())


def _job_names(table: Table, link: Column | None) -> list[str | None]:
    """The lines of one order are jobs of their own, as are several orders that only name their product."""
    column = name_column(table)
    names = table.names(column)
    counts = Counter(names)
    if len(counts) == len(names):
        return names
    for other in filter(None, (table.first("lot"), table.first("product"))):
        pairs = list(zip(names, table.names(other), strict=True))
        if other is not column and len(set(pairs)) == len(pairs):
            other.remark = "tells apart the jobs of one order"
            return [f"{name}/{line}" if name and counts[name] > 1 else name for name, line in pairs]
    if column is not link or column.key == "job" or has_own_name(table.sheet, "jobs"):
        return names
    seen: Counter[str | None] = Counter()
    return [
        f"{name}/{seen.update([name]) or seen[name]}" if name and counts[name] > 1 else name for name in names
    ]


def _take_off_completed(order: Order, cells: dict[str, Any], table: Table, draft: Draft) -> None:
    if "completed" not in cells:
        return
    try:
        completed = draft.notation.number(cells["completed"])
    except BadValueError as error:
        table.fault(order.row, "completed", str(error))
        return
    with suppress(BadValueError):  # reported with the quantity
        cells["quantity"] = draft.notation.number(cells.get("quantity", 1)) - completed
        order.is_over |= cells["quantity"] <= 0 < completed


def with_routes(
    orders: list[Order], routes: dict[str, Any], table: Table, link: Column, draft: Draft
) -> Iterator[Order]:
    """The orders that have a routing."""
    skipped = []
    for order in orders:
        if order.name in routes or order.link in routes:
            yield order
        elif draft.decisions.get("missing_routing") == "skip":
            skipped.append(order.name)
        elif not order.is_over:
            message = unknown(str(link.key), order.link, routes) if order.link else f"{link.key} is missing"
            mend = (
                f", or leave out orders without a routing: {spelled_flag('set', 'missing_routing', 'skip')}"
            )
            is_own_sheet = has_own_name(table.sheet, "jobs")
            table.faults.add(
                table.place_in(order.row, link), message if is_own_sheet else message.rstrip("?") + mend
            )
    if skipped:
        draft.left_out.append(f"orders without a routing ({listed(skipped, 5)})")
