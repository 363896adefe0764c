"""Sets of tools as bits of 64-bit words, with the processor's own instructions for them."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from fmssim.search.kernels.jit import inlined

WORD = 64


def _count_ones(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(args[0])


def _lowest_one(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


count_ones = intrinsic(_count_ones)
lowest_one = intrinsic(_lowest_one)


@inlined
def pop_member(bits: int, word: int) -> tuple[int, int]:
    """The lowest member among the `bits` of a set's `word`, and the bits without it."""
    bit = lowest_one(bits)
    return word * WORD + bit, bits ^ (1 << bit)


@inlined
def locate(member: int) -> tuple[int, int]:
    """The word that holds a member, and its bit there."""
    return member >> 6, 1 << (member & 63)
