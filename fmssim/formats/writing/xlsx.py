"""Grids of cells as an Excel workbook."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import Any

from fmssim.formats.files import FilePath, write_atomically
from fmssim.formats.limits import past_limit
from fmssim.formats.parsing.grid import BLANKS
from fmssim.model.errors import InputError

_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_EXCEL_ROWS = 1_048_576


def write_sheets(sheets: Sequence[tuple[str, Sequence[Sequence[Any]]]], path: FilePath) -> None:
    """Each sheet's first row is its header. Text is stored as text, never as a formula."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    if any(len(rows) > _EXCEL_ROWS for _, rows in sheets):
        raise InputError(
            f"a sheet would have {past_limit('rows', _EXCEL_ROWS)}; choose another format", str(path)
        )
    book = Workbook(write_only=True)
    for title, (_, rows) in zip(sheet_titles(name for name, _ in sheets), sheets, strict=True):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, width in enumerate(_widths(rows), start=1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        for number, row in enumerate(rows):
            sheet.append([_cell(sheet, value, is_heading=number == 0) for value in row])
    out = io.BytesIO()
    book.save(out)
    write_atomically(path, out.getvalue())


def sheet_titles(names: Iterable[str]) -> Iterator[str]:
    """Excel wants titles that are short, differ beyond case, and avoid a few signs."""
    taken = {"history"}
    for name in names:
        plain = re.sub(r"[\\/?*:\[\]']", "_", name)
        numbered = (f"{plain[:24]} ({number})" for number in range(2, 10**4))
        title = next(title for title in chain([plain[:31]], numbered) if title.casefold() not in taken)
        taken.add(title.casefold())
        yield title


def _widths(rows: Sequence[Sequence[Any]]) -> list[int]:
    widths = [10] * max(map(len, rows[:200]), default=0)
    for row in rows[:200]:
        for column, value in enumerate(row):
            widths[column] = max(widths[column], min(len(str(value)) + 3, 70))
    return widths


def _cell(sheet: Any, value: Any, is_heading: bool) -> Any:
    if isinstance(value, str) and "_x" in value:
        value = _LIKE_AN_ESCAPE.sub("_x005F_", value)
    needs_care = isinstance(value, datetime) or (isinstance(value, str) and not value[:1].isalpha())
    if value is None or not (is_heading or needs_care):
        return value
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    # A zero-width space, which reading drops again, keeps the name "-" from passing for a blank.
    cell = WriteOnlyCell(sheet, f"\u200b{value}" if value in BLANKS else value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"  # so that it stays text when edited, too
    else:
        cell.number_format = "yyyy-mm-dd hh:mm:ss"
    if is_heading:
        cell.font = Font(name="Calibri", size=11, bold=True)
    return cell
