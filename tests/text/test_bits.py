import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.text.bits import folded_product, load64, lowest_bit, rotated

WORDS = st.integers(1, 2**64 - 1)


@numba.njit
def operations(one, other, bits, data):
    return folded_product(one, other), lowest_bit(one), rotated(one, bits), load64(data, 1)


@given(WORDS, WORDS, st.integers(1, 63))
def test_each_operation_is_what_pythons_integers_give(one, other, bits):
    data = np.frombuffer(b"x" + other.to_bytes(8, "little"), np.uint8)
    high, low = divmod(one * other, 2**64)
    expected = high ^ low, (one & -one).bit_length() - 1, (one << bits | one >> 64 - bits) % 2**64, other
    assert operations(np.uint64(one), np.uint64(other), bits, data) == expected
