"""Rows as CSV text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from fmssim.formats.cell_text import as_text


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    """No cell can run as a formula. Semicolons stay in quotes, as some spreadsheets split at them too."""
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n")
    quoted = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer = quoted if any(isinstance(cell, str) and ";" in cell for cell in row) else plain
        writer.writerow(map(as_text, row))
    return out.getvalue()
