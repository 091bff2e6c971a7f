"""The compiled loop of `inference.read`. `Lookup` and `Reading` say what its arrays hold.

Two sparse EM steps pick a document's few candidate topics. Collapsed variational steps (CVB0) then settle its words
among those, each word being left out of the proportions that decide it. A short document is about one thing, so it is
shared by the posterior of a mixture of unigrams instead, which weighs all of its words together.
While topics are learned, a document is also left out of the topics' counts, so that no topic is held up by the
documents that founded it.
"""

import numpy as np

from sddm_spark.numerics.jit import compiled
from sddm_spark.numerics.lanes import LANES, PRIOR, SCALE, SUMS, look_up, share_words, to_bytes

SLOTS = LANES  # candidates for a document; slot 0 is the background
LEAST_WORDS = 0.25  # that a topic must seem to explain, to be a candidate
LEFT_OVER = 0.05  # the background's claim on a word, in picking them
SHORT = 45  # words: a document of no more has one topic, unless it plainly has several
SHORTEST_MIXTURE = 8
STRAY_WORDS = 0.4  # the part of such a document's words that is expected to be background
NO_TOPIC = 0.5  # the prior odds that it is all background
STEPS = 5
ALPHA = 0.02  # the prior count of a topic in a document
BACKGROUND_PRIOR = 0.06  # the background's, for each of the document's words
SMOOTHING = 300.0  # words of background in every topic
LEVELS = 255  # a word's parts are remembered as bytes


@compiled
def read_documents(
    first: int,
    end: int,
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    table: np.ndarray,
    totals: np.ndarray,
    background: np.ndarray,
    starts: np.ndarray,
    topics: np.ndarray,
    weights: np.ndarray,
    all_chosen: np.ndarray,
    all_sums: np.ndarray,
    parts: np.ndarray,
    leading: np.ndarray,
    gain: np.ndarray,
    lift: np.ndarray,
    judge: bool,
) -> None:
    longest, everything, odds = 0, 1e-9, np.zeros(SLOTS)
    single, mixing_cost = 0.0, 3 * np.log(len(totals))  # nats by which several topics must beat one
    for mass in totals:
        everything += mass
    for d in range(first, end):
        longest = max(longest, indptr[d + 1] - indptr[d])
    likelihood, shared = np.zeros((longest, SLOTS), np.float32), np.zeros((longest, SLOTS), np.float32)
    work, scores = np.zeros((3, SLOTS), np.float32), np.zeros((2, len(totals)), np.float32)
    floors, chances = np.zeros(longest, np.float32), np.zeros(longest, np.float32)
    chosen, sums, smoothing = np.zeros(SLOTS, np.uint16), work[SUMS], np.float32(SMOOTHING)
    for c in range(SLOTS):
        work[PRIOR, c] = ALPHA
    for d in range(first, end):
        start = indptr[d]
        words, counts = indices[start : indptr[d + 1]], values[start : indptr[d + 1]]
        used = _choose(words, counts, starts, topics, weights, scores, chosen, sums)
        for i in range(len(words)):
            floors[i] = smoothing * background[words[i]]
            look_up(likelihood, i, table, words[i], chosen, floors[i])
        for c in range(SLOTS):
            mass = totals[chosen[c]]
            for before in range(1, SLOTS if len(parts) and 0 < c < used else 0):
                if all_chosen[d, before] == chosen[c] and all_sums[d, before] > 0:
                    mass -= all_sums[d, before]
                    for i in range(len(words)):
                        own = counts[i] * np.float32(parts[np.uint64(start + i), before]) * np.float32(1 / LEVELS)
                        likelihood[i, c] = max(likelihood[i, c] - own, floors[i])
            work[SCALE, c] = (c < used) / (max(mass, np.float32(0)) + smoothing)
        length = np.float32(0)
        for count in counts:
            length += count
        is_short = length <= SHORT
        if is_short:
            for c in range(SLOTS):
                odds[c] = totals[chosen[c]] / everything if c else NO_TOPIC
            single = _pick(counts, likelihood, work, odds)
        if not is_short or length >= SHORTEST_MIXTURE:
            lift[d] = _settle(counts, likelihood, shared, work, chances, judge or is_short)
            is_short = is_short and lift[d] < single + mixing_cost
        if is_short:
            lift[d] = single
            for c in range(SLOTS):
                sums[c] = length * odds[c]
            for i in range(len(counts)):
                for c in range(SLOTS):
                    shared[i, c] = counts[i] * np.float32(odds[c])
        for c in range(SLOTS):
            all_chosen[d, c], all_sums[d, c] = chosen[c], sums[c]
        for i in range(len(words) if len(parts) else 0):
            to_bytes(parts, start + i, shared, i, np.float32(LEVELS) / counts[i])
        if judge:
            lead = _largest(sums)
            leading[d], gain[d] = chosen[lead], 0
            if is_short:
                gain[d] = -np.log(max(1 - odds[lead], 1e-30))
            elif lead:
                work[SCALE, lead] = 0
                for c in range(SLOTS):
                    sums[c] = 1
                gain[d] = lift[d] - _settle(counts, likelihood, shared, work, chances, judge)


@compiled
def _choose(
    words: np.ndarray,
    counts: np.ndarray,
    starts: np.ndarray,
    topics: np.ndarray,
    weights: np.ndarray,
    scores: np.ndarray,
    chosen: np.ndarray,
    sums: np.ndarray,
) -> int:
    """Put in `chosen` the topics to which two EM steps give most, and in `sums` how much. Returns the slots used."""
    none = scores.shape[1] - 1
    for k in range(none):
        scores[0, k], scores[1, k] = 0, 0
    for i in range(len(words)):
        first, end, share = np.uint64(starts[words[i]]), np.uint64(starts[np.int64(words[i]) + 1]), counts[i]
        for j in range(first, end):
            scores[0, topics[j]] += share * weights[j]
    for i in range(len(words)):
        first, end = np.uint64(starts[words[i]]), np.uint64(starts[np.int64(words[i]) + 1])
        total = np.float32(LEFT_OVER)
        for j in range(first, end):
            total += scores[0, topics[j]] * weights[j]
        ratio = counts[i] / total
        for j in range(first, end):
            scores[1, topics[j]] += ratio * weights[j]
    for c in range(SLOTS):
        chosen[c], sums[c] = none, 0
    used, least = 1, np.float32(LEAST_WORDS)
    for k in range(none):
        pull = scores[0, k] * scores[1, k]
        if pull > least:
            used = min(used + 1, SLOTS)
            c = used - 1
            while c > 1 and sums[c - 1] < pull:
                chosen[c], sums[c] = chosen[c - 1], sums[c - 1]
                c -= 1
            chosen[c], sums[c] = k, pull
            least = max(least, sums[SLOTS - 1])
    sums[0] = max(sums[1], np.float32(1))
    return used


@compiled
def _settle(
    counts: np.ndarray, likelihood: np.ndarray, shared: np.ndarray, work: np.ndarray, chances: np.ndarray, judge: bool
) -> float:
    """Fill `shared` with each word's count by slot. The sums go in as a guess, and come out as their totals.

    To `judge`, it returns how much better than the background the other words predict each distinct word, in nats.
    """
    length, lift = np.float32(0), 0.0
    for i in range(len(counts)):
        length += counts[i]
        for c in range(SLOTS):
            shared[i, c] = 0
    work[PRIOR, 0] = np.float32(BACKGROUND_PRIOR) * length
    length += work[PRIOR, 0] + np.float32((SLOTS - 1) * ALPHA)
    for _ in range(STEPS):
        share_words(counts, likelihood, shared, work, chances)
    for i in range(len(counts) if judge else 0):
        lift += np.log(chances[i] / ((length - counts[i]) * likelihood[i, 0] * work[SCALE, 0]))
    return lift


@compiled
def _pick(counts: np.ndarray, likelihood: np.ndarray, work: np.ndarray, odds: np.ndarray) -> float:
    """Turn the prior `odds` that each slot is the document's one topic into the posterior. Returns the lift."""
    total, stray = 0.0, np.float32(STRAY_WORDS)
    for i in range(len(counts)):
        unit = (np.float32(1) - stray) / (likelihood[i, 0] * work[SCALE, 0])
        for c in range(SLOTS):
            odds[c] *= stray + unit * likelihood[i, c] * work[SCALE, c]
    for c in range(SLOTS):
        total += odds[c]
    for c in range(SLOTS):
        odds[c] /= total
    return np.log(total)


@compiled
def _largest(sums: np.ndarray) -> int:
    lead = 0
    for c in range(SLOTS):
        lead = c if sums[c] > sums[lead] else lead
    return lead
