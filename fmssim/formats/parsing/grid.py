"""A grid of cells, from a CSV file or a sheet of a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fmssim.formats.faults import shown
from fmssim.model.errors import InputError

BLANKS = ("-", "\u2013", "\u2014")  # what people type for "does not apply"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    number: int  # the line or row in the file
    cells: Sequence[Any]  # text is stripped, and an empty cell is None


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value to use, such as #N/A."""

    reason: str


@dataclass
class Sheet:
    name: str | None  # None for a text file
    rows: list[Row]  # without the empty ones

    def place(self, row: int, column: int | None = None) -> str:
        if self.name is None:
            return f"line {row}" if column is None else f"line {row}, column {column + 1}"
        where = f"row {row}" if column is None else f"cell {column_letters(column)}{row}"
        return f"sheet {shown(self.name)[1:-1]}, {where}"


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def is_workbook(content: bytes, source: str) -> bool:
    if content.startswith(_OLD_EXCEL):
        raise InputError("an .xls file, or a workbook with a password; save it as a plain .xlsx", source)
    return content.startswith(b"PK\x03\x04")
