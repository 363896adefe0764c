"""Cells that name several machines, any one of which will do."""

import re
from collections.abc import Collection

from fmssim.formats.cell_text import split_names
from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import listed, shown
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Table
from fmssim.formats.tables.layout import LENGTHS

_BRACKETED = re.compile(r"[\[{](.*)[\]}]")
_LISTING = re.compile(r"[,;|]")
_PERHAPS_LISTING = (re.compile(r" ?/ ?| or | oder "), re.compile(" "))
_SHORTHAND = re.compile(r"(\D+)(\d+(?:/\d+)+)")  # Mill 1/2
_TOGETHER = re.compile(r" ?[+&] ?| and | und ")
# One number that is also a list, as 5,7 and 5 120 are, but neither 0,5 nor 5,05.
_NUMBERS = re.compile(r"[1-9]\d*(?:(?:,[1-9]\d*)+|(?: [1-9]\d\d)+)(?![\d.,])")
_DECIMAL_COMMA = re.compile(r"\d+,(?:\d{1,2}|\d{4,})(?![\d,])")


def machines_by_cell(table: Table, cells: list[str | None], raw: RawScenario) -> dict[str, list[str]]:
    declared = raw.data.get("machines", {})
    written = [cell for cell in dict.fromkeys(cells) if cell is not None]
    may_split = raw.decisions.get("machine_lists") != "no"
    known = {*declared, *raw.groups, *written}
    machines, counts = {}, {}
    for cell in written:
        names = _split(cell, known) if may_split and cell not in declared else [cell]
        if len(names) > 1:
            counts[cell] = len(names)
        machines[cell] = [
            member
            for name in names
            for member in ([name] if name in declared else raw.groups.get(name, [name]))
        ]
    if counts:
        refuse_lists_of_times(table, [counts.get(cell or "", 1) for cell in cells], "machine", raw)
    alone = {*declared, *(cell for cell in written if machines[cell] == [cell])}
    for cell in () if "machine_lists" in raw.decisions or "other machines" in table.columns else written:
        names, together = machines[cell], _TOGETHER.split(cell)
        if cell not in declared and len(together) > 1 and alone.issuperset(together):
            message = (
                f"{shown(cell)} needs machines at once, which is not modelled; name one, or list alternatives"
            )
            table.fault(table.rows[cells.index(cell)], "machine", message)
        elif (
            len(names) > 1 and alone.isdisjoint(names) and not _are_numbered_alike(names) and "[" not in cell
        ):
            flag = spelled_flag("set", "machine_lists", "no")
            raw.warn(
                "", f"{shown(cell)} is read as any of the machines {listed(names)}; if it is one, add {flag}"
            )
            alone.update(names)
    return machines


def refuse_lists_of_times(table: Table, counts: list[int], noun: str, raw: RawScenario) -> None:
    """Beside two machines, 5,7 may be a time for each. `counts` has the number of names in each row."""
    doubtful, shows_decimal_comma = [], False
    for column in (column for key in LENGTHS for column in table.columns.get(key, ())):
        for row, cell, count in zip(table.rows, table.readable(column), counts, strict=True):
            if not isinstance(cell, str):
                continue
            if (numbers := _NUMBERS.match(cell)) and len(re.split("[, ]", numbers[0])) == count:
                doubtful.append((table.place_in(row, column), cell, count, numbers[0]))
            elif _DECIMAL_COMMA.match(cell):
                shows_decimal_comma = True
    for place, cell, count, text in doubtful:
        if " " in text:
            remedy = "write it without spaces"
        elif raw.is_decimal_given or shows_decimal_comma:
            continue
        else:
            remedy = f"add --decimal {'comma' if count == 2 else 'point'}"
        table.faults.add(
            place,
            f"{shown(cell)} can be one time, or a time for each of the {count} {noun}s; "
            f"if it is one, {remedy}; if not, give each {noun} a row of its own",
        )


def _split(cell: str, known: Collection[str]) -> list[str]:
    if inside := _BRACKETED.fullmatch(cell):
        names = split_names(inside[1]) if _LISTING.search(inside[1]) else inside[1].split()
        if all(name[0].isdigit() for name in names) or len(names) == 1 or _LISTING.search(inside[1]):
            return [name.strip("'") for name in names] or [cell]
        cell = inside[1]
    if _LISTING.search(cell):
        return split_names(cell) or [cell]
    if (short := _SHORTHAND.fullmatch(cell)) and all(short[1] + one in known for one in short[2].split("/")):
        return [short[1] + number for number in short[2].split("/")]
    for separator in _PERHAPS_LISTING:
        names = separator.split(cell)
        # CNC Mill is one machine, even beside a CNC and a Mill.
        are_known = all(name in known and (separator.pattern != " " or not name.isalpha()) for name in names)
        if len(names) > 1 and (are_known or _are_numbered_alike(names)):
            return names
    return [cell]


def _are_numbered_alike(names: list[str]) -> bool:
    """As M1 and M2 are."""
    stems = {name.rstrip("0123456789") for name in names}
    return len(stems) == 1 and stems.isdisjoint([*names, ""])
