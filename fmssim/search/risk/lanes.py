"""A time in each future of a bundle, as one value that the processor handles a few futures at a time.

Numba has no such type, and loops this short gain little from its vectorizer. So each function here has two
bodies: what it means, in NumPy, and the LLVM instructions that a kernel gets. Ticks are held as floats, for
which processors have more of these instructions.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from fmssim.search.kernels.jit import Floats, Function

WIDTH = 16  # futures in a bundle
Lanes = Floats

_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES, _ROW = _LanesType("Lanes"), types.float64[::1]


def _compiled(signature: Any, build: Callable[..., Any]) -> Callable[[Function], Function]:
    """`build` gets LLVM's builder and the arguments, a row as the address of its lanes."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        arguments = [
            builder.bitcast(context.make_array(kind)(context, builder, value).data, _VECTOR.as_pointer())
            if kind == _ROW
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        built = build(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.none else built

    def answer(*kinds: Any) -> Any:
        is_ours = all(
            (kind == _LANES) == (own == _LANES) for kind, own in zip(kinds, signature.args, strict=True)
        )
        return signature if is_ours else None

    def register(function: Function) -> Function:
        # Numba reads the typer's parameters, so it cannot take them as *kinds.
        typer = (lambda one: answer(one)) if len(signature.args) == 1 else (lambda one, two: answer(one, two))
        type_callable(function)(lambda _: typer)
        lower_builtin(function, *signature.args)(lower)
        return function

    return register


def _build_filled(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)([0] * WIDTH))


def _build_rounded(builder: Any, lanes: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.rint.v{WIDTH}f64"), [lanes]
    )


def _build_choice(comparison: str, builder: Any, one: Any, two: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, one, two), one, two)


def _build_reaching(builder: Any, one: Any, two: Any) -> Any:
    return builder.zext(
        builder.bitcast(builder.fcmp_ordered(">=", one, two), ir.IntType(WIDTH)), ir.IntType(64)
    )


_compiled(_LANES(_LANES, _LANES), lambda builder, one, two: builder.fadd(one, two))(operator.add)
_compiled(_LANES(_LANES, _LANES), lambda builder, one, two: builder.fmul(one, two))(operator.mul)


@_compiled(_LANES(_ROW), lambda builder, row: builder.load(row, align=8))
def load(row: Floats) -> Lanes:
    return row.copy()


@_compiled(types.none(_ROW, _LANES), lambda builder, row, lanes: builder.store(lanes, row, align=8))
def store(row: Floats, lanes: Lanes) -> None:
    row[:] = lanes


@_compiled(_LANES(types.float64), _build_filled)
def filled(value: float) -> Lanes:
    return np.full(WIDTH, float(value))


@_compiled(_LANES(_LANES), _build_rounded)
def rounded(lanes: Lanes) -> Lanes:
    return np.rint(lanes)


@_compiled(_LANES(_LANES, _LANES), partial(_build_choice, ">"))
def later(one: Lanes, two: Lanes) -> Lanes:
    return np.maximum(one, two)


@_compiled(_LANES(_LANES, _LANES), partial(_build_choice, "<"))
def sooner(one: Lanes, two: Lanes) -> Lanes:
    return np.minimum(one, two)


@_compiled(types.int64(_LANES, _LANES), _build_reaching)
def reaching(one: Lanes, two: Lanes) -> int:
    """A bit for each future in which `one` is no sooner than `two`."""
    return sum(1 << int(future) for future in np.flatnonzero(one >= two))
