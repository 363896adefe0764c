"""CSV and TSV text, with whichever separator a spreadsheet chose."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from fmssim.formats.limits import MAX_CELLS, MAX_ROWS, past_limit
from fmssim.formats.parsing.grid import WATCH_EVERY, Row, Sheet, Watch
from fmssim.model.errors import Fault, InputError

_SEPARATORS = ",;\t|"
_ROWS_SAMPLED = 60
_SEPARATED = re.compile(r"([,;\t|]).*\1.*\1")  # a cell that another separator would make a row of
_DECLARED = re.compile(r'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)


def parse_delimited(
    text: str, source: str, most_lines: int = MAX_ROWS, watch: Watch | None = None
) -> tuple[Sheet, str]:
    """The cells, and the separator: the one that the file declares, or that makes a table of it."""
    if text.count("\n") > most_lines:
        raise InputError(past_limit("lines", most_lines), source)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _table_size(text[:100_000], candidate))
    if text.count(separator) > MAX_CELLS:
        raise InputError(past_limit("cells", MAX_CELLS), source)
    sheet, rows = Sheet(None, []), _rows(text, separator, source)
    while more := list(islice(rows, WATCH_EVERY)):
        sheet.rows += more
        if watch:
            watch(sheet)
    return sheet, separator


def _table_size(text: str, separator: str) -> int:
    """How much of a table this separator makes: the headings of a row, times the split rows from there on."""
    rows: list[Row] = []
    with contextlib.suppress(InputError):
        for row in islice(_rows(text, separator, ""), _ROWS_SAMPLED):
            rows.append(row)  # the rows before a fault count
    widths = [sum(1 for cell in row.cells if cell and cell[0].isalpha()) for row in rows]
    lasting = (
        width * sum(len(later.cells) > 1 for later in rows[at:])
        for at, width in enumerate(widths)
        if width > 1 and not any(cell and _SEPARATED.search(cell) for cell in rows[at].cells)
    )
    return max(lasting, default=0)


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    # Strict reading refuses spaces after a closing quote, which people do type.
    text = re.sub(r'" +$', '"', text, flags=re.MULTILINE) if '" ' in text else text
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=True
    )
    line = 1
    try:
        for cells in reader:
            if any(tidy := [cell.strip() or None for cell in cells]):
                yield Row(line, tidy)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            [Fault(f"line {line}", f"not valid CSV ({error}); check the quotes")], source
        ) from None
