"""Processor instructions that Numba has no name for, for use inside compiled loops. Loads check no bounds."""

from typing import Any

from llvmlite import ir
from numba import extending, types

intrinsic: Any = extending.intrinsic  # a caller does not pass the first argument, which its annotations cannot say


def _load(bits: int) -> Any:
    """A function of (bytes, position): the little-endian number of this width that starts there, as a uint64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(bits).as_pointer())
        return builder.zext(builder.load(address, align=1), ir.IntType(64))

    return intrinsic(lambda typing, data, position: (types.uint64(data, types.int64), generate))


load32, load64 = _load(32), _load(64)


@intrinsic
def rotated(typing: Any, value: Any, bits: Any) -> Any:
    """A uint64 turned to the left by 1 to 63 bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, bits = arguments
        return builder.or_(builder.shl(value, bits), builder.lshr(value, builder.sub(bits.type(64), bits)))

    return types.uint64(types.uint64, types.uint64), generate


@intrinsic
def lowest_bit(typing: Any, value: Any) -> Any:
    """The position of the lowest bit that is set in a uint64, which may not be 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.uint64(types.uint64), generate


@intrinsic
def folded_product(typing: Any, one: Any, other: Any) -> Any:
    """The two halves of the 128-bit product of two uint64s, joined by exclusive or: every bit depends on every bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, narrow = ir.IntType(128), ir.IntType(64)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), narrow)

    return types.uint64(types.uint64, types.uint64), generate
