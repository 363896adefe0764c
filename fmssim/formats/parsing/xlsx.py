"""The cells of an .xlsx workbook, streamed from its XML.

openpyxl's own streaming reader is several times slower, and tells nothing of merged cells or of formulas
without a stored value. Its knowledge of number formats and dates is used here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache, partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from fmssim.formats.faults import shown
from fmssim.formats.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, past_limit
from fmssim.formats.parsing.grid import Row, Sheet, Unreadable
from fmssim.model.errors import InputError

_MAX_PARTS = 5_000
_MAX_ELEMENTS_IN_ONE = 200_000
_EAST_ASIAN_DATE_FORMATS = (*range(27, 37), *range(50, 59))
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NO_VALUE = Unreadable("this formula has no stored value; open the workbook in a spreadsheet and save it")

_Converter = Callable[[float], Any]
_Grid = dict[int, list[Any]]  # by row number


def read_sheets(content: bytes, source: str) -> list[Sheet]:
    """Every sheet, with the stored values of formulas, and merged cells filled downwards."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _Book(archive, source).sheets()
    except InputError:
        raise
    except Exception:  # damage surfaces as any error of the zip, compression and XML layers
        message = "not a readable .xlsx workbook; open it in a spreadsheet and save it as .xlsx"
        raise InputError(message, source) from None


@cache
def _local(tag: str) -> str:
    """A tag without its namespace, which differs between the two editions of the format."""
    return tag.rpartition("}")[2]


def _text(item: Element) -> str:
    """A string's runs joined, without its phonetic guides."""
    text = "".join(
        (part.text if _local(part.tag) == "t" else part.findtext("{*}t")) or ""
        for part in item
        if _local(part.tag) != "rPh"
    )
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Book:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        self.strings: list[str | None] = []
        self.converters: dict[str | None, _Converter] = {}  # by cell style, for what is no plain number
        self.cells = 0
        # The sizes are the declared ones, and `zipfile` never unpacks more than those.
        self._bound(len(archive.infolist()), _MAX_PARTS, "parts in a workbook")
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to {past_limit('MB', MAX_UNPACKED_BYTES // 10**6)}", source)

    def _bound(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            raise InputError(past_limit(what, limit), self.source)

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Each of these elements when it is complete. It is emptied afterwards, to keep memory flat."""
        held = 0
        with self.archive.open(part) as xml:
            for _, element in iterparse(xml):
                if _local(element.tag) in tags:
                    yield element
                    element.clear()
                    held = 0
                elif (held := held + 1) > _MAX_ELEMENTS_IN_ONE:
                    self._bound(held, _MAX_ELEMENTS_IN_ONE, "XML elements in one place")

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def sheets(self) -> list[Sheet]:
        book = dict(self._links("").values())["officeDocument"]
        links, epoch = self._links(book), WINDOWS_EPOCH
        titles: dict[str, str] = {}  # by path
        for element in self._elements(book, "sheet", "workbookPr"):
            if element.get("date1904") in ("1", "true"):
                epoch = MAC_EPOCH
            for kind, path in (links[link] for key, link in element.items() if key.endswith("}id")):
                if kind == "worksheet":
                    titles[path] = element.attrib["name"]
        parts = dict(links.values())
        if "sharedStrings" in parts:
            self.strings = [
                _text(item).strip() or None for item in self._elements(parts["sharedStrings"], "si")
            ]
        if "styles" in parts:
            self._read_styles(parts["styles"], epoch)
        return [Sheet(title, self._rows(path)) for path, title in titles.items()]

    def _read_styles(self, part: str, epoch: datetime) -> None:
        formats = {**BUILTIN_FORMATS, **dict.fromkeys(_EAST_ASIAN_DATE_FORMATS, "yyyy-mm-dd")}
        for element in self._elements(part, "numFmts", "cellXfs"):
            if _local(element.tag) == "numFmts":
                formats |= {int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in element}
                continue
            for index, style in enumerate(element):
                code = formats.get(int(style.get("numFmtId", 0)), "")
                if is_date_format(code):
                    self.converters[str(index)] = partial(_date, epoch, is_timedelta_format(code))
                elif re.fullmatch("00+", code):
                    self.converters[str(index)] = partial(_padded, len(code))

    def _rows(self, part: str) -> list[Row]:
        grid: _Grid = {}
        merged, number = [], 0
        for element in self._elements(part, "row", "mergeCell"):
            if reference := element.get("ref"):
                merged.append(reference)
                continue
            number = int(element.get("r") or number + 1)
            if cells := self._row(element):
                grid[number] = cells
                self._count(len(cells))
                self._bound(len(grid), MAX_ROWS, "rows")
        last_row = max(grid, default=0)
        for reference in merged:
            self._fill_down(grid, reference, last_row)
        return [Row(number, cells) for number, cells in grid.items()]

    def _count(self, cells: int) -> None:
        self.cells += cells
        self._bound(self.cells, MAX_CELLS, "cells")

    def _row(self, row: Element) -> list[Any]:
        cells: list[Any] = []
        column = 0
        for cell in row:
            reference = cell.get("r")
            column = column_index_from_string(reference.rstrip("0123456789")) if reference else column + 1
            if len(cell) and (value := self._value(cell)) is not None:
                if column == len(cells) + 1:
                    cells.append(value)
                else:
                    _put(cells, column, value)
        return cells

    def _value(self, cell: Element) -> Any:
        kind, stored = cell.get("t", "n"), cell[-1]
        if _local(stored.tag) == "is":
            return _text(stored).strip() or None
        text = stored.text if _local(stored.tag) == "v" else cell.findtext("{*}v")
        if not text:
            return _NO_VALUE if _local(cell[0].tag) == "f" and kind != "str" else None
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            number = int(text) if text.lstrip("-").isdigit() else float(text)
            converter = self.converters.get(cell.get("s"))
            return converter(number) if converter else number
        if kind == "e":
            return Unreadable(f"the cell holds the error {shown(text)}; mend its formula")
        if kind == "b":
            return text == "1"
        return from_ISO8601(text) if kind == "d" else text.strip() or None

    def _fill_down(self, grid: _Grid, reference: str, last_row: int) -> None:
        column, top, _, bottom = (edge or 1 for edge in range_boundaries(reference))
        below = range(top + 1, min(bottom, last_row) + 1)
        self._count(len(below) * column)
        if (first := grid.get(top, [])[column - 1 : column]) and first[0] is not None:
            for number in filter(grid.__contains__, below):
                _put(grid[number], column, first[0])


def _put(cells: list[Any], column: int, value: Any) -> None:
    cells += [None] * (column - len(cells))
    cells[column - 1] = value


def _date(epoch: datetime, is_length: bool, days: float) -> Any:
    """Less than a year since the epoch is a length of time, whatever the cell's format."""
    try:
        return from_excel(days, epoch, timedelta=is_length or days < 366)
    except (OverflowError, ValueError):
        return Unreadable("the cell is formatted as a date, but holds none; change its format")


def _padded(width: int, number: float) -> str | float:
    """The number 7 in the format 000 is what the user sees: 007."""
    return str(number).zfill(width) if isinstance(number, int) else number
