"""Rows as CSV text."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from fmssim.formats.cell_text import as_text


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    """No cell can run as a formula. Semicolons stay in quotes, as some spreadsheets split at them too."""
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n")
    quoted = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    rows = list(rows)
    texts = (cell for cell in set(chain.from_iterable(rows)) if isinstance(cell, str))
    needing_care = {text for text in texts if ";" in text or as_text(text) != text}
    for row in rows:
        if not needing_care or needing_care.isdisjoint(row):
            plain.writerow(row)
        else:
            writer = quoted if any(isinstance(cell, str) and ";" in cell for cell in row) else plain
            writer.writerow(map(as_text, row))
    return out.getvalue()


def csv_file(rows: Iterable[Sequence[Any]]) -> bytes:
    """Beyond ASCII it has a byte-order mark, without which Excel reads UTF-8 in the local code page."""
    text = to_csv(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
