"""CSV and TSV text, with whichever separator a spreadsheet chose."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from fmssim.formats.limits import MAX_CELLS, MAX_ROWS, past_limit
from fmssim.formats.parsing.grid import Row, Sheet
from fmssim.formats.tables.headers import HEADER_SEARCH_ROWS, Columns
from fmssim.model.errors import Fault, InputError

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)


def parse_delimited(
    text: str, source: str, columns: Columns, most_lines: int = MAX_ROWS
) -> tuple[Sheet, str]:
    """The cells, and the separator: the one that the file declares, or that reveals the header."""
    if text.count("\n") > most_lines:
        raise InputError(past_limit("lines", most_lines), source)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _header_score(text[:100_000], candidate, columns))
    if text.count(separator) > MAX_CELLS:
        raise InputError(past_limit("cells", MAX_CELLS), source)
    return Sheet(None, list(_rows(text, separator, source))), separator


def _header_score(text: str, separator: str, columns: Columns) -> tuple[int, int]:
    best = (0, 0)
    with contextlib.suppress(InputError):
        for row in islice(_rows(text, separator, ""), HEADER_SEARCH_ROWS):
            best = max(best, columns.score(row.cells))
    return best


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
