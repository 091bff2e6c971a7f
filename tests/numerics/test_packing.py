import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.packing import MAX_COUNT, MAX_WORDS, pack, unpack


def test_counts_survive_the_round_trip_through_bytes():
    dense = np.random.default_rng(0).poisson(0.3, (20, 50))
    dense[7] = 0
    counts = sp.csr_matrix(dense)

    packed = np.frombuffer(pack(counts.indices, counts.data).tobytes(), "<u4")

    np.testing.assert_array_equal(unpack(packed, counts.indptr, 50).toarray(), dense)


def test_the_bytes_are_little_endian_with_the_count_lowest():
    assert pack(np.array([0xABCDE]), np.array([0x123])).tobytes() == bytes([0x23, 0xE1, 0xCD, 0xAB])


def test_a_huge_count_is_cut_and_spoils_no_word_id():
    packed = pack(np.array([0, MAX_WORDS - 1]), np.array([MAX_COUNT + 1, 2**40]))

    counts = unpack(packed, np.array([0, 2]), MAX_WORDS)

    assert counts.indices.tolist() == [0, MAX_WORDS - 1]
    assert counts.data.tolist() == [MAX_COUNT, MAX_COUNT]
