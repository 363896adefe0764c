"""Named tuples of arrays that compiled code receives as one pointer.

Numba passes a tuple as all the fields of all its arrays, which for a whole shop is hundreds of arguments
to every function. That makes calls expensive and compiling slow. A handle is the address of a table of words
from which a kernel loads just the fields that it uses.
"""

import threading
import zlib
from itertools import accumulate
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

Fields = TypeVar("Fields", bound=tuple[Any, ...])

_WORD = ir.IntType(64)


class HandleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields  # by name: where its words start, and its type
        super().__init__(f"{name}{zlib.crc32(repr(fields).encode()):x}")


class _Handle:
    """In Python it has the tuple's attributes, and so keeps the arrays alive that its table points to."""

    def __init__(self, fields: Any) -> None:
        values = [handle(value) if isinstance(value, tuple) else value for value in fields]
        vars(self).update(zip(fields._fields, values, strict=True))
        words = list(map(_words, values))
        self._table = np.array([word for own in words for word in own], np.int64)
        self._address = _address(self._table)
        key = (
            type(fields),
            *(value.dtype if isinstance(value, np.ndarray) else type(value) for value in values),
        )
        with _TYPES_LOCK:
            if key not in _TYPES:  # Numba is slow to tell a type
                places = zip(accumulate(map(len, words), initial=0), map(typeof, values), strict=False)
                _TYPES[key] = HandleType(
                    type(fields).__name__, dict(zip(fields._fields, places, strict=True))
                )
        self._numba_type_ = _TYPES[key]


_TYPES: dict[tuple[Any, ...], HandleType] = {}
# Two threads could each make the same type, and Numba would give the two different codes to dispatch on.
_TYPES_LOCK = threading.Lock()


def handle(fields: Fields) -> Fields:
    """A stand-in for a named tuple of numbers, contiguous arrays and further such tuples."""
    return cast(Fields, _Handle(fields))


def _address(array: NDArray[Any]) -> int:
    return int(array.__array_interface__["data"][0])


def _words(value: Any) -> list[int]:
    if isinstance(value, _Handle):
        return [value._address]
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        return [_address(value), *value.shape]
    return [int(np.float64(value).view(np.int64))] if isinstance(value, float) else [int(value)]


@register_model(HandleType)
class _HandleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: HandleType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


def _unbox(_: HandleType, value: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(value, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = HandleType

    def generic_resolve(self, kind: HandleType, name: str) -> Any:
        return kind.fields[name][1] if name in kind.fields else None


def _load_field(context: Any, builder: Any, kind: HandleType, table: Any, name: str) -> Any:
    first, field = kind.fields[name]

    def load(offset: int, as_type: Any = _WORD) -> Any:
        word = builder.load(
            builder.bitcast(builder.gep(table, [_WORD(first + offset)]), as_type.as_pointer())
        )
        # The table never changes, so the load may be moved out of loops that write to the arrays.
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    if isinstance(field, types.Boolean):
        return builder.icmp_unsigned("!=", load(0), _WORD(0))
    if not isinstance(field, types.Array):
        return load(0, context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    shape = [load(1 + axis) for axis in range(field.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(field.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    data = load(0, array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


unbox(HandleType)(_unbox)
lower_getattr_generic(HandleType)(_load_field)
