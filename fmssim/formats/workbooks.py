"""Excel workbooks as grids of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import Any

from fmssim.formats.faults import shown
from fmssim.formats.files import FilePath, write_atomically
from fmssim.formats.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, past_limit
from fmssim.formats.tables import BLANKS, Row, Sheet, Unreadable
from fmssim.model.errors import InputError

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1_048_576
_MAX_PARTS = 5_000
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_NO_VALUE = Unreadable("this formula has no stored value; open the workbook in a spreadsheet and save it")


def is_workbook(content: bytes, source: str) -> bool:
    if content.startswith(_OLD_EXCEL):
        raise InputError("an .xls file, or a workbook with a password; save it as a plain .xlsx", source)
    return content.startswith(b"PK\x03\x04")


def read_sheets(content: bytes, source: str) -> list[Sheet]:
    """Every sheet, with the stored values of formulas, and merged cells filled downwards."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _refuse_oversized(archive, source)
            from openpyxl import load_workbook

            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            return [_read_sheet(sheet, archive, source) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception:  # damage surfaces as any error of the zip, XML and workbook layers
        raise InputError(
            "not a readable .xlsx workbook; open it in a spreadsheet and save it again", source
        ) from None


def _refuse_oversized(archive: zipfile.ZipFile, source: str) -> None:
    """The sizes are the declared ones, and `zipfile` never unpacks more than those."""
    parts = archive.infolist()
    if len(parts) > _MAX_PARTS:
        raise InputError(past_limit("parts in a workbook", _MAX_PARTS), source)
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacks to {past_limit('MB', MAX_UNPACKED_BYTES // 10**6)}", source)


def _read_sheet(sheet: Any, archive: zipfile.ZipFile, source: str) -> Sheet:
    xml = archive.read(sheet._worksheet_path)  # the streaming reader tells nothing of merges and formulas
    if xml.count(b"<row") > MAX_ROWS:
        raise InputError(past_limit("rows", MAX_ROWS), source)
    merged = _MERGED.findall(xml)
    uncalculated = _FORMULA_WITHOUT_VALUE.findall(xml) if b"<f" in xml else []
    del xml
    sheet.reset_dimensions()  # some programs state a wrong extent
    grid: dict[int, list[Any]] = {}
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if number > _EXCEL_ROWS:
            raise InputError(past_limit("rows", _EXCEL_ROWS), source)
        if (cells := cells + len(values)) > MAX_CELLS:
            raise InputError(past_limit("cells", MAX_CELLS), source)
        if values:
            grid[number] = [_tidy(value) for value in values]
    _mark_formulas(grid, uncalculated)
    grid = {number: row for number, row in grid.items() if row.count(None) < len(row)}
    _fill_merged(grid, merged, source)
    return Sheet(sheet.title, [Row(number, row) for number, row in grid.items()])


def _tidy(value: Any) -> Any:
    if type(value) is not str:
        return value
    if value in _ERRORS:
        return Unreadable(f"the cell holds the error {shown(value)}; mend its formula")
    return value.strip() or None


def _put(row: list[Any], column: int, value: Any) -> None:
    row += [None] * (column - len(row))
    row[column - 1] = value


def _mark_formulas(grid: dict[int, list[Any]], references: Iterable[bytes]) -> None:
    from openpyxl.utils.cell import coordinate_to_tuple

    for reference in references:
        number, column = coordinate_to_tuple(reference.decode())
        _put(grid.setdefault(number, []), column, _NO_VALUE)


def _fill_merged(grid: dict[int, list[Any]], ranges: Iterable[bytes], source: str) -> None:
    from openpyxl.worksheet.cell_range import CellRange

    last_row, filled = max(grid, default=0), 0
    for reference in ranges:
        merged = CellRange(reference.decode())
        below = range(merged.min_row + 1, min(merged.max_row, last_row) + 1)
        if (filled := filled + len(below) * merged.min_col) > MAX_CELLS:
            raise InputError(past_limit("cells", MAX_CELLS), source)
        for value in grid.get(merged.min_row, [])[merged.min_col - 1 : merged.min_col]:
            for number in filter(grid.__contains__, below):
                _put(grid[number], merged.min_col, value)


def write_sheets(sheets: Sequence[tuple[str, Sequence[Sequence[Any]]]], path: FilePath) -> None:
    """Each sheet's first row is its header. Text is stored as text, never as a formula."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    if any(len(rows) > _EXCEL_ROWS for _, rows in sheets):
        raise InputError(
            f"a sheet would have {past_limit('rows', _EXCEL_ROWS)}; choose another format", str(path)
        )
    book = Workbook(write_only=True)
    for title, (_, rows) in zip(_sheet_titles(name for name, _ in sheets), sheets, strict=True):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, width in enumerate(_widths(rows), start=1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        for number, row in enumerate(rows):
            sheet.append([_cell(sheet, value, is_heading=number == 0) for value in row])
    out = io.BytesIO()
    book.save(out)
    write_atomically(path, out.getvalue())


def _sheet_titles(names: Iterable[str]) -> Iterator[str]:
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
    needs_care = isinstance(value, datetime) or (isinstance(value, str) and not value[:1].isalpha())
    if value is None or not (is_heading or needs_care):
        return value
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    # A zero-width space, which reading drops again, keeps these names from passing for a blank or an error.
    cell = WriteOnlyCell(sheet, f"\u200b{value}" if value in BLANKS or value in _ERRORS else value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"  # so that it stays text when edited, too
    else:
        cell.number_format = "yyyy-mm-dd hh:mm:ss"
    if is_heading:
        cell.font = Font(name="Calibri", size=11, bold=True)
    return cell
