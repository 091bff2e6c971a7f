import numba
import numpy as np
import pytest

from sddm_spark.numerics.lanes import LANES, PRIOR, SCALE, SUMS, look_up, share_words, take_out, to_bytes, weigh_odds


def random(*shape):
    return np.random.default_rng(shape).random(shape, np.float32)


@pytest.mark.parametrize("words", [0, 1, 7])
def test_a_step_is_its_formula(words):
    counts, likelihood, work = random(words) + 1, random(words, LANES), random(3, LANES)
    shared, chances = likelihood[:, ::-1].copy(), np.zeros(words, np.float32)
    weights = likelihood * work[SCALE] * (abs(work[SUMS] - shared) + work[PRIOR])
    numba.njit(lambda a, b, c, d, e: share_words(a, b, c, d, e))(counts, likelihood, shared, work, chances)
    assert chances == pytest.approx(weights.sum(axis=1), rel=1e-5)
    assert shared == pytest.approx(weights * (counts / chances)[:, None], rel=1e-5)
    assert work[SUMS] == pytest.approx(shared.sum(axis=0), rel=1e-5)


def test_a_word_is_looked_up_and_stored_in_its_own_row_alone():
    @numba.njit
    def both(likelihood, parts, table, chosen):
        look_up(likelihood, 1, table, 2, chosen, np.float32(0.25))
        to_bytes(parts, 2, likelihood, 1, np.float32(200))

    likelihood, parts = np.zeros((3, LANES), np.float32), np.zeros((4, LANES), np.uint8)
    table, chosen = random(3, 40_000), np.arange(39_999, 0, -2500, np.uint16)
    both(likelihood, parts, table, chosen)
    assert likelihood[1].tolist() == (table[2, chosen] + np.float32(0.25)).tolist()
    assert parts[2].tolist() == np.round(200 * likelihood[1]).tolist()
    assert not likelihood[[0, 2]].any()
    assert not parts[[0, 1, 3]].any()


def test_a_words_parts_are_taken_out_of_the_slots_that_they_have_moved_to():
    likelihood, parts = 1 + random(3, LANES), (255 * random(4, LANES)).astype(np.uint8)
    likelihood[:, 0] = 0.5
    sources, expected = np.arange(LANES, 0, -1).astype(np.uint8) % 13, likelihood.copy()
    expected[1] = np.maximum(expected[1] - parts[2, sources] * (sources > 0) / 200, 0.5)
    numba.njit(lambda a, b, c: take_out(a, 1, b, 2, c, np.float32(1 / 200)))(likelihood, parts, sources)
    assert likelihood == pytest.approx(expected, rel=1e-5)


def test_odds_are_weighed_in_double_precision():
    odds, likelihood, work = np.full(LANES, 1e200), random(2, LANES), random(3, LANES)
    numba.njit(lambda a, b, c: weigh_odds(a, b, 1, c, np.float32(3), np.float32(0.5)))(odds, likelihood, work)
    assert odds == pytest.approx(1e200 * (3 * likelihood[1].astype(float) * work[SCALE] + 0.5), rel=1e-5)
