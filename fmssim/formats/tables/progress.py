"""What a table's status columns say of each row: done, cancelled, or still to do."""

import re
from typing import Any

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import listed, shown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Column, Table, is_zero
from fmssim.formats.tables.language.vocabulary import joined, kind_of, phrases

DONE, CANCELLED = "done", "cancelled"
PIECES_LEFT = "the pieces that are left"
STATUS_SETTINGS = (DONE, CANCELLED, "open")
_OF_A_JOB = re.compile("order|job|auftrag", re.IGNORECASE)
_DATE = re.compile(r"(?!0+\W0)\d+[-./]\w+[-./]\d+")
_PRECEDENCE = (CANCELLED, DONE, "running", "open")


def settle_progress_columns(table: Table) -> None:
    """`Done` or `Completed` may be a tick, a date, or a number of pieces or of operations."""
    for column in () if "status" in table.columns else table.unused():
        words = column.values() if not column.key else set()
        if 0 < len(words) < 10 and all(len(str(word)) > 3 for word in words):
            kinds = {kind_of(word, "status") for word in words}
            if DONE in kinds and kinds <= set(_PRECEDENCE):
                table.assign(column, "status")  # whatever its heading
    for column in [*table.columns.get("finished", ()), *table.columns.get("done", ())]:
        if column.choice:
            continue
        is_tick = all(str(value) in ("0", "1") for value in column.values())
        if not column.holds_numbers() or (is_tick and table.kind.role != "jobs" and column.rank == 0):
            table.assign(column, "finished")
        elif column.key == "finished" and not is_tick:
            table.assign(column, "completed")
        elif column.rank == 0 and table.kind.role != "jobs":
            flags = f"{column.flag('completed')} for pieces, or {column.flag('done')} for operations"
            table.refuse(column, f"{shown(column.heading)} counts something; decide with {flags}")
    _settle_remaining(table)


def _settle_remaining(table: Table) -> None:
    """A quantity that remains is the one to schedule, and a row with none is done."""
    if (column := table.first("remaining")) is None or any(
        one.choice for one in table.columns.get("quantity", ())
    ):
        return
    for key in ("remaining", "quantity", "completed"):
        for other in list(table.columns.get(key, ())):
            table.assign(other, None)
    table.assign(column, "quantity")
    column.remark = PIECES_LEFT
    are_over = [is_zero(cell) or None for cell in column.cells]
    table.assign(Column(column.at, column.heading, cells=are_over), "finished")
    column.cells = [None if is_over else cell for cell, is_over in zip(column.cells, are_over, strict=True)]


def row_states(table: Table, raw: RawScenario) -> list[str | None]:
    states: list[str | None] = [None] * len(table.rows)
    for column in (*table.columns.get("status", ()), *table.columns.get("finished", ())):
        cells = table.readable(column)
        meanings = {
            cell: _meaning(cell, column, raw) for cell in dict.fromkeys(cells) if cell not in (None, *BLANKS)
        }
        if table.kind.role == "routing" and _OF_A_JOB.search(column.heading):
            cells = _filled_down(cells, table.cells("job"))
        over = {cell: meaning for cell, meaning in meanings.items() if meaning in (DONE, CANCELLED)}
        states = [state or over.get(cell) for state, cell in zip(states, cells, strict=True)]
        column.remark = "; ".join(
            f"{meaning}: {listed((str(cell) for cell in meanings if meanings[cell] == meaning), 4)}"
            for meaning in _PRECEDENCE
            if meaning in meanings.values()
        )
        if "running" in meanings.values():
            raw.notes.append("Work in progress counts in full, less any quantity that is completed.")
        if strange := [str(cell) for cell, meaning in meanings.items() if meaning is None]:
            flags = " or ".join(spelled_flag("set", name, strange[0]) for name in STATUS_SETTINGS)
            message = f"unknown status {listed(strange, 5)}, counted as still to do; settle it with {flags}"
            raw.warn(table.place_in(table.header.number, column), message)
    return states


def _filled_down(cells: list[Any], jobs: list[Any]) -> list[Any]:
    """An order's status may stand on its first row alone."""
    filled, job = list(cells), None
    for at in range(len(cells)):
        if cells[at] is None and at and jobs[at] in (None, job):
            filled[at] = filled[at - 1]
        job = jobs[at] or job
    return filled


def _meaning(cell: Any, column: Column, raw: RawScenario) -> str | None:
    for name in STATUS_SETTINGS:
        if joined(cell) in phrases(raw.decisions.get(name, "")) or cell == raw.decisions.get(name):
            return name
    kind = "yes" if hasattr(cell, "year") or _DATE.match(str(cell)) else kind_of(cell, "status")
    if kind in ("yes", "no"):
        return None if column.key == "status" else DONE if kind == "yes" else "open"
    if kind is None and str(cell).isupper() and all(2 < len(code) < 5 for code in str(cell).split()):
        kinds = {kind_of(code, "status") for code in str(cell).split()}  # SAP lists several, as in CNF REL
        return (
            None if "NOT" in str(cell).split() else next((one for one in _PRECEDENCE if one in kinds), None)
        )
    return kind
