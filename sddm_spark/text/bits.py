"""Operations on 64-bit words, for use inside compiled loops. Loads check no bounds."""

import numpy as np

from sddm_spark.numerics.jit import inlined

_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)  # each of its 64 shifts has other top bits
_SHIFTS = np.argsort([(int(_DE_BRUIJN) << shift) % 2**64 >> 58 for shift in range(64)]).astype(np.uint64)
_HALF, _LOW_HALF = np.uint64(32), np.uint64(2**32 - 1)


@inlined
def load32(data: np.ndarray, start: int) -> np.uint64:
    """The little-endian number in four bytes. LLVM makes one load of it."""
    number = np.uint64(0)
    for byte in range(4):
        number |= np.uint64(data[np.uint64(start) + np.uint64(byte)]) << np.uint64(8 * byte)
    return number


@inlined
def load64(data: np.ndarray, start: int) -> np.uint64:
    return load32(data, np.int64(start)) | load32(data, np.int64(start) + 4) << _HALF


@inlined
def rotated(value: np.uint64, bits: int) -> np.uint64:
    """Turned to the left by 1 to 63 bits."""
    return value << np.uint64(bits) | value >> np.uint64(64 - bits)


@inlined
def lowest_bit(value: np.uint64) -> np.uint64:
    """The position of the lowest bit that is set, of which there must be one (Leiserson, Prokop and Randall, 1998)."""
    return _SHIFTS[(value & ~value + np.uint64(1)) * _DE_BRUIJN >> np.uint64(58)]


@inlined
def folded_product(one: np.uint64, other: np.uint64) -> np.uint64:
    """The two halves of the 128-bit product, joined by exclusive or: every bit depends on every bit."""
    low, high, other_low, other_high = one & _LOW_HALF, one >> _HALF, other & _LOW_HALF, other >> _HALF
    middle = high * other_low + (low * other_low >> _HALF)
    upper = high * other_high + (middle >> _HALF) + (low * other_high + (middle & _LOW_HALF) >> _HALF)
    return one * other ^ upper
