"""Whether a routing's times are for a piece, for a base quantity or for the whole order."""

from collections.abc import Collection, Mapping
from typing import Any

from fmssim.formats.faults import shown
from fmssim.formats.tables.gathered import RawScenario, same_value
from fmssim.formats.tables.headers import IGNORE, Table, is_zero
from fmssim.formats.tables.language.vocabulary import known, words_of
from fmssim.formats.tables.routing.columns import stem_of


def question_quantity_of_products(table: Table) -> None:
    """Beside a table of orders, a quantity in the routing is not an order's."""
    if (column := table.first("quantity")) is None:
        return
    table.assign(column, None)
    column.key = IGNORE
    if not all(is_zero(value) or same_value(value, 1) for value in column.values()):
        per, ignore = (column.flag(f"routing.{key}") for key in ("per", IGNORE))
        remedy = f"add {per} if the times are for so many pieces, or else {ignore}"
        table.refuse(
            column, f"the orders give the quantities, so {shown(column.heading)} is something else; {remedy}"
        )


def question_basis(table: Table, jobs: Collection[Mapping[str, Any]], raw: RawScenario) -> None:
    """Some headings don't say whether a time is for one piece or for the whole order."""
    if (total := table.first("total")) and any(job.get("batch", "all") != "all" for job in jobs):
        remedy = f"if it is for a piece, add {total.flag('time')}"
        table.refuse(total, f"a time for the whole order cannot be split into batches; {remedy}")
    column = table.first("time")
    if not column or column.choice or column.measure.basis or table.columns.keys() & {"per", "unit"}:
        return
    if all(same_value(job.get("quantity", 1), 1) for job in jobs):
        return
    stem, subject = stem_of(column), shown(column.heading)
    piece, lot = column.flag("time"), column.flag("fixed")
    is_planned = known("of_an_order", "times").keys() & words_of(column.heading)
    if stem in known("either_way", "times"):
        table.refuse(
            column, f"{subject} can be for one piece ({piece}) or for the whole lot ({lot}); add one"
        )
    elif is_planned or stem in known("perhaps_for_the_lot", "times"):
        message = (
            f"{subject} is read for each piece; confirm it with {piece}, or add {lot} if it is for the lot"
        )
        raw.warn(table.sheet.label, message)
