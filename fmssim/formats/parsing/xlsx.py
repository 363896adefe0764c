"""The cells of an .xlsx workbook, streamed from its XML.

openpyxl's own streaming reader is several times slower, and tells nothing of merged cells or of formulas
without a stored value. Its knowledge of number formats and dates is used here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from functools import cache, partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from fmssim.formats.faults import shown
from fmssim.formats.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, past_limit
from fmssim.formats.parsing.grid import WATCH_EVERY, Row, Sheet, TypedClock, Unreadable, Watch
from fmssim.formats.values import UNITS, Measured
from fmssim.model.errors import InputError

_MAX_PARTS = 5_000
_MAX_ELEMENTS_IN_ONE = 200_000
_EAST_ASIAN_DATE_FORMATS = (*range(27, 37), *range(50, 59))
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_OTHER_UNITS = ("ms", "wk", "week", "weeks", "wochen")  # kept in the text, so that they are refused
_TRUE = ("1", "true")
_LABEL = re.compile(r'"([^"]*)"|\\(.)')
_LITERAL = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*\]')
_NO_VALUE = Unreadable("this formula has no stored value; open the workbook in a spreadsheet and save it")

_Converter = Callable[[float], Any]
_Grid = dict[int, list[Any]]  # by row number


def read_sheets(content: bytes, source: str, watch: Watch | None = None) -> list[Sheet]:
    """Every sheet, with the stored values of formulas, and merged cells filled downwards."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _Book(archive, source, watch).sheets()
    except InputError:
        raise
    except Exception:  # damage surfaces as any error of the zip, compression and XML layers
        message = "not a readable .xlsx workbook; open it in a spreadsheet and save it as .xlsx"
        raise InputError(message, source) from None


@cache
def _local(tag: str) -> str:
    """A tag without its namespace, which differs between the two editions of the format."""
    return tag.rpartition("}")[2]


def _part_name(path: str) -> str:
    """Names in a package ignore case, and some programs write them with backslashes."""
    return path.replace("\\", "/").lstrip("/").casefold()


def _text(item: Element) -> str:
    """A string's runs joined, without its phonetic guides."""
    text = "".join(
        (part.text if _local(part.tag) == "t" else part.findtext("{*}t")) or ""
        for part in item
        if _local(part.tag) != "rPh"
    )
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Book:
    def __init__(self, archive: zipfile.ZipFile, source: str, watch: Watch | None) -> None:
        self.archive, self.source, self.watch = archive, source, watch
        self.parts = {_part_name(part.filename): part for part in archive.infolist()}
        self.is_uncalculated = False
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
        with self.archive.open(self.parts[_part_name(part)]) as xml:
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
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))).lstrip(
                    "/"
                ),
            )
            for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def sheets(self) -> list[Sheet]:
        book = dict(self._links("").values())["officeDocument"]
        links, epoch = self._links(book), WINDOWS_EPOCH
        sheets: dict[str, Sheet] = {}  # by path
        for element in self._elements(book, "sheet", "workbookPr", "calcPr"):
            self.is_uncalculated |= element.get("fullCalcOnLoad") in _TRUE
            if element.get("date1904") in _TRUE:
                epoch = MAC_EPOCH
            for kind, path in (links[link] for key, link in element.items() if key.endswith("}id")):
                if kind == "worksheet":
                    is_hidden = element.get("state", "visible") != "visible"
                    sheets[path] = Sheet(element.attrib["name"], [], is_hidden=is_hidden)
        parts = dict(links.values())
        if "sharedStrings" in parts:
            self.strings = [
                _text(item).strip() or None for item in self._elements(parts["sharedStrings"], "si")
            ]
        if "styles" in parts:
            self._read_styles(parts["styles"], epoch)
        for path, sheet in sheets.items():
            self._read_rows(path, sheet)
        return list(sheets.values())

    def _read_styles(self, part: str, epoch: datetime) -> None:
        formats = {**BUILTIN_FORMATS, **dict.fromkeys(_EAST_ASIAN_DATE_FORMATS, "yyyy-mm-dd")}
        for element in self._elements(part, "numFmts", "cellXfs"):
            if _local(element.tag) == "numFmts":
                formats |= {int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in element}
                continue
            for index, style in enumerate(element):
                code = formats.get(int(style.get("numFmtId", 0)), "")
                if converter := _converter(code, epoch):
                    self.converters[str(index)] = converter

    def _read_rows(self, part: str, sheet: Sheet) -> None:
        grid: _Grid = {}
        merged, number = [], 0
        for element in self._elements(part, "row", "mergeCell"):
            if reference := element.get("ref"):
                merged.append(reference)
                continue
            number = int(element.get("r") or number + 1)
            if cells := self._row(element):
                grid[number] = cells
                sheet.rows.append(Row(number, cells))
                sheet.hidden_rows += element.get("hidden") in _TRUE
                self._count(len(cells))
                if len(sheet.rows) % WATCH_EVERY == 0:
                    self._bound(len(sheet.rows), MAX_ROWS, "rows")
                    if self.watch:
                        self.watch(sheet)
        last_row = max(grid, default=0)
        for reference in merged:
            self._fill_down(grid, reference, last_row)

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
            if not number and self.is_uncalculated and _local(cell[0].tag) == "f":
                return _NO_VALUE  # programs that can't calculate store 0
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


def _converter(code: str, epoch: datetime) -> _Converter | None:
    """What turns a stored number into the value that a cell of this format shows."""
    code = code.split(";")[0]
    if is_date_format(code):
        return partial(_date, epoch, _LITERAL.sub("", code).lower(), is_timedelta_format(code))
    if re.fullmatch("00+", code):
        return partial(_padded, len(code))
    label = "".join(quoted or escaped for quoted, escaped in _LABEL.findall(code)).strip(" .")
    if label.lower() in UNITS:
        return partial(Measured, unit=UNITS[label.lower()])
    is_measure = any(
        word in UNITS or word in _OTHER_UNITS for word in re.findall("[a-z]+", label.lower())
    )  # such as pcs/h
    return (lambda number: f"{number} {label}") if is_measure else None


def _date(epoch: datetime, code: str, is_length: bool, days: float) -> Any:
    """Less than a year since the epoch is a length of time or a time of day, whatever the cell's format."""
    try:
        when: Any = from_excel(days, epoch, timedelta=is_length or days < 366)
    except (OverflowError, ValueError):
        return Unreadable("the cell is formatted as a date, but holds none; change its format")
    if isinstance(when, datetime):
        return when.date() if "h" not in code and when.time() == time() else when
    shows_seconds = "s" in code and when.days < 1  # a typed 45:30 is shown as 45:30:00
    if "h" in code and not shows_seconds and not when.seconds % 60 and (not is_length or when.days):
        return (
            TypedClock(seconds=when.total_seconds())
            if "am/pm" not in code or when.days
            else _time_of_day(when)
        )
    return _time_of_day(when) if "h" in code and not is_length and when.days == 0 else when


def _time_of_day(since_midnight: timedelta) -> time:
    return (datetime.min + since_midnight).time()


def _padded(width: int, number: float) -> str | float:
    """The number 7 in the format 000 is what the user sees: 007."""
    return str(number).zfill(width) if isinstance(number, int) else number
