"""Tables go column by column, which packs far better than rows."""

import json
import zlib
from base64 import b64encode
from typing import Any

import numpy as np

from fmssim.analysis.spans import Ints

Data = dict[str, Any]
_ARRAY_TYPES = (  # the size that a value stays below, and the type in JavaScript and in NumPy
    (2**7, "Int8Array", "<i1"),
    (2**15, "Int16Array", "<i2"),
    (2**31, "Int32Array", "<i4"),
    (2**63, "Float64Array", "<f8"),
)
_LARGE = 1_000_000  # bytes, past which time matters more than the last tenth of the size


def packed(content: bytes) -> str:
    """Compressed, as text that is safe in a page."""
    return b64encode(zlib.compress(content, 2 if len(content) > _LARGE else 6)).decode()


def packed_data(data: Data) -> str:
    """The length of some JSON in 4 bytes, the JSON, and then its arrays as bytes, which is far quicker."""
    arrays = bytearray()

    def reference(values: Ints) -> Data:
        size = int(np.abs(values).max(initial=0))
        name, kind = next((name, kind) for limit, name, kind in _ARRAY_TYPES if size < limit)
        found = {"array": name, "from": len(arrays)}
        arrays.extend(values.astype(kind).tobytes())
        return found | {"to": len(arrays)}

    text = json.dumps(data, separators=(",", ":"), default=reference).encode()
    return packed(len(text).to_bytes(4, "little") + text + arrays)


def stretches(start: Ints, end: Ints, **columns: Ints) -> Data:
    """Gaps and lengths repeat, where times would all differ."""
    return {"gap": start - np.append(0, end)[:-1], "length": end - start, **columns}
