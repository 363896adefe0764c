"""A time in each sample of a bundle, as one value that the processor handles a few samples at a time.

Numba has no such type, and loops this short gain little from its vectorizer. So each function here has two
bodies: what it means, in NumPy, and the LLVM instructions that a kernel gets. Ticks are held as floats, for
which processors have more of these instructions.

Arithmetic, `load`, `later` and `sooner` take plain numbers too, so that one formula can serve both.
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

WIDTH = 16  # samples in a bundle
Lanes = Floats

_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES, _ROW = _LanesType("Lanes"), types.float64[::1]
_ACCEPTED = {types.float64: types.Number, types.int64: types.Integer}  # Numba casts these
_OF_TICKS = types.int64(types.int64, types.int64)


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
            isinstance(kind, _ACCEPTED[own]) if own in _ACCEPTED else kind == own
            for kind, own in zip(kinds, signature.args, strict=True)
        )
        return signature if is_ours else None

    def register(function: Function) -> Function:
        # Numba reads the typer's parameters, so it cannot take them as *kinds.
        typer = (lambda one: answer(one)) if len(signature.args) == 1 else (lambda one, two: answer(one, two))
        type_callable(function)(lambda _: typer)
        lower_builtin(function, *signature.args)(lower)
        return function

    return register


def _lane_by_lane(build: Callable[[Any, Any, Any], Any]) -> Callable[[Function], Function]:
    """For a function of two lanes, either of which may be a number that stands for all of its lanes."""

    def build_first(builder: Any, number: Any, lanes: Any) -> Any:
        return build(builder, _build_filled(builder, number), lanes)

    def build_second(builder: Any, lanes: Any, number: Any) -> Any:
        return build(builder, lanes, _build_filled(builder, number))

    def register(function: Function) -> Function:
        _compiled(_LANES(types.float64, _LANES), build_first)(function)
        _compiled(_LANES(_LANES, types.float64), build_second)(function)
        return _compiled(_LANES(_LANES, _LANES), build)(function)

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


def _build_choice_of_ticks(comparison: str, builder: Any, one: Any, two: Any) -> Any:
    return builder.select(builder.icmp_signed(comparison, one, two), one, two)


def _build_reaching(builder: Any, one: Any, two: Any) -> Any:
    return builder.zext(
        builder.bitcast(builder.fcmp_ordered(">=", one, two), ir.IntType(WIDTH)), ir.IntType(64)
    )


_lane_by_lane(ir.IRBuilder.fadd)(operator.add)
_lane_by_lane(ir.IRBuilder.fsub)(operator.sub)
_lane_by_lane(ir.IRBuilder.fmul)(operator.mul)


@_compiled(types.int64(types.int64), lambda _, ticks: ticks)
@_compiled(_LANES(_ROW), lambda builder, row: builder.load(row, align=8))
def load(row: Floats | int) -> Lanes:
    return np.array(row)


@_compiled(types.none(_ROW, _LANES), lambda builder, row, lanes: builder.store(lanes, row, align=8))
def store(row: Floats, lanes: Lanes) -> None:
    row[:] = lanes


@_compiled(_LANES(types.float64), _build_filled)
def filled(value: float) -> Lanes:
    return np.full(WIDTH, float(value))


@_compiled(_LANES(_LANES), _build_rounded)
def rounded(lanes: Lanes) -> Lanes:
    return np.rint(lanes)


@_compiled(_OF_TICKS, partial(_build_choice_of_ticks, ">"))
@_lane_by_lane(partial(_build_choice, ">"))
def later(one: Lanes, two: Lanes | int) -> Lanes:
    return np.maximum(one, two)


@_compiled(_OF_TICKS, partial(_build_choice_of_ticks, "<"))
@_lane_by_lane(partial(_build_choice, "<"))
def sooner(one: Lanes, two: Lanes | int) -> Lanes:
    return np.minimum(one, two)


@_compiled(types.int64(_LANES, _LANES), _build_reaching)
def reaching(one: Lanes, two: Lanes) -> int:
    """A bit for each sample in which `one` is no sooner than `two`."""
    return sum(1 << int(sample) for sample in np.flatnonzero(one >= two))
