"""Tables go column by column, which packs far better than rows."""

import json
import zlib
from base64 import b64encode
from typing import Any

import numpy as np

from fmssim.analysis.spans import Ints

Data = dict[str, Any]
_LARGE = 1_000_000  # bytes, past which time matters more than the last tenth of the size


def packed(content: bytes) -> str:
    """Compressed, as text that is safe in a page."""
    return b64encode(zlib.compress(content, 2 if len(content) > _LARGE else 6)).decode()


def packed_json(data: Data) -> str:
    return packed(json.dumps(data, separators=(",", ":")).encode())


def table(**columns: Ints) -> Data:
    """After the first column, one that holds a single value is given as that value."""
    first, *_ = columns
    return {
        name: int(values[0]) if name != first and len(values) and not np.ptp(values) else values.tolist()
        for name, values in columns.items()
    }


def stretches(start: Ints, end: Ints, **columns: Ints) -> Data:
    """Gaps and lengths repeat, where times would all differ."""
    return table(gap=start - np.append(0, end)[:-1], length=end - start, **columns)
