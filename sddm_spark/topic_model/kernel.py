"""The compiled E-step: which topics a document's words came from.

A document is either about one topic, with stray words from the background (a mixture of unigrams: Nigam, McCallum,
Thrun and Mitchell, 2000), or a blend of several (latent Dirichlet allocation, fitted by CVB0: Asuncion, Welling, Smyth
and Teh, 2009). Every document is fitted both ways, and the two are averaged by how well each predicts its words. So
one estimator serves documents of any length.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.jit import in_place, inlined
from sddm_spark.numerics.lanes import LANES, PRIOR, SCALE, SUMS, look_up, share_words, take_out, to_bytes, weigh_odds

SLOTS = LANES  # a document's candidate topics; slot 0 is the background
LEVELS = 255  # responsibilities are kept as bytes

SMOOTHING = 300.0  # words of background in every topic
STRAY = 0.4  # the background's part of a document that has one topic
NO_TOPIC = 0.5  # the prior odds that such a document is all background
BLEND_COST = 3.0  # times log K: the nats that a blend pays, as if for naming three more topics
ALPHA = 0.02  # the Dirichlet prior of a topic in a blend
BACKGROUND_ALPHA = 0.06  # the background's, for each of the document's words
STEPS = 5  # of CVB0

_LEAST_WORDS = 0.25  # that a topic must seem to explain, to be a candidate
_NEGLIGIBLE = 1e-30  # odds under which parts would be subnormal floats, which Intel's processors are slow to work with
_RUN = 32  # factors that can be multiplied without overflow


class Rows(NamedTuple):
    """M documents with N entries, as in a CSR matrix."""

    offsets: np.ndarray
    words: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, counts: sp.csr_matrix) -> "Rows":
        """Always in the same types, so that each loop is compiled once."""
        words = counts.indices.astype(np.int32, copy=False).view(np.uint32)
        return cls(counts.indptr.astype(np.int64), words, counts.data.astype(np.float32, copy=False))


class Lookup(NamedTuple):
    """K topics, laid out for the loops. Column K stands for the background, and for an empty slot."""

    table: np.ndarray  # (R, K + 1) the counts of R words, which may be all V
    totals: np.ndarray  # (K + 1,)
    background: np.ndarray  # (V,) word frequencies
    lengths: np.ndarray  # (V,) how many topics are on each word's shortlist; none for a word that has no say
    shortlist: np.ndarray  # (V, S) the topics in which the word is most probable
    votes: np.ndarray  # (V, S) its probability in each, as a part of their sum
    places: np.ndarray  # (V,) each word's row of the table, or -1
    others: Rows  # the topics and counts of the words that have none, as a (V, K) matrix


class Posterior(NamedTuple):
    """What the E-step found. The last three are filled only when it is asked to `assess` the topics."""

    candidates: np.ndarray  # (M, SLOTS) topics
    expected: np.ndarray  # (M, SLOTS) the words that each explains
    responsibilities: np.ndarray  # (N, SLOTS) the same for each entry, out of LEVELS; empty unless learning
    leading: np.ndarray  # (M,) the largest topic, or K for the background
    gain: np.ndarray  # (M,) the log-likelihood that would be lost without it; empty if it is not wanted
    lift: np.ndarray  # (M,) the log-likelihood over the background's


class _Scratch(NamedTuple):
    """What the loop works in, for documents of up to L entries."""

    likelihood: np.ndarray  # (L, SLOTS) each word's smoothed count in each candidate
    shared: np.ndarray  # (L, SLOTS) each word's count, divided among them
    chances: np.ndarray  # (L,)
    work: np.ndarray  # (3, SLOTS) as `lanes` has it
    odds: np.ndarray  # (SLOTS,) that each is the document's one topic
    chosen: np.ndarray  # (SLOTS,) the candidates
    sources: np.ndarray  # (SLOTS,) the slot that each had in the old posterior, or 0
    scores: np.ndarray  # (2, K + 1) by which they are chosen
    slots: np.ndarray  # (K + 1,)


def infer(first: int, end: int, rows: Rows, topics: Lookup, posterior: Posterior, assess: bool) -> None:
    """Overwrite the posterior of the documents from `first` up to `end`.

    What the old posterior says that a document gave to the topics is left out of them while it is read, so that no
    topic is held up by the documents that founded it.
    """
    longest, size = np.diff(rows.offsets[first : end + 1]).max(initial=0), len(topics.totals)
    likelihood, shared, chances, work = (
        np.zeros(shape, np.float32) for shape in ((longest, SLOTS), (longest, SLOTS), longest, (3, SLOTS))
    )
    work[PRIOR] = ALPHA
    by_slot = np.zeros(SLOTS), np.zeros(SLOTS, np.uint16), np.zeros(SLOTS, np.uint8)
    by_topic = np.zeros((2, size), np.float32), np.zeros(size, np.uint16)
    _infer(
        first, end, rows, topics, posterior, assess, _Scratch(likelihood, shared, chances, work, *by_slot, *by_topic)
    )


@in_place
def _infer(
    first: int, end: int, rows: Rows, topics: Lookup, posterior: Posterior, assess: bool, scratch: _Scratch
) -> None:
    likelihood, shared, chances, work, odds, chosen, sources, scores, slots = scratch
    expected, sizes = work[SUMS], work[SCALE]  # the candidates' sizes become their scales
    blend_cost, all_words = BLEND_COST * np.log(len(topics.totals)), 1e-9
    for total in topics.totals:
        all_words += total

    for d in range(first, end):
        start, stop = rows.offsets[d], rows.offsets[d + 1]
        words, counts = rows.words[start:stop], rows.counts[start:stop]
        used = _choose_candidates(words, counts, topics, scores, chosen, expected)
        for c in range(used):
            slots[chosen[c]] = c
        _fill_likelihood(words, topics, chosen, slots, likelihood)
        for c in range(len(chosen)):  # given the constant, LLVM would compile the body for each slot
            sizes[c] = topics.totals[chosen[c]]
            odds[c] = sizes[c] / all_words if c else NO_TOPIC
        if len(posterior.responsibilities):
            _leave_out(d, start, words, counts, topics, posterior, slots, sources, likelihood, sizes)
        for c in range(len(chosen)):
            work[SCALE, c] = (c < used) / (max(sizes[c], np.float32(0)) + np.float32(SMOOTHING))
            slots[chosen[c]] = 0

        single_lift = _fit_single(len(words), likelihood, work, odds)
        blend_lift = _fit_blend(counts, likelihood, shared, work, chances)
        single = 1 / (1 + np.exp(min(blend_lift - blend_cost - single_lift, 50.0)))  # its posterior probability
        if single * LEVELS > 0.5:
            _average(single, odds, counts, shared, expected)

        for c in range(SLOTS):
            posterior.candidates[d, c], posterior.expected[d, c] = chosen[c], expected[c]
        for i in range(len(words) if len(posterior.responsibilities) else 0):
            to_bytes(posterior.responsibilities, start + i, shared, i, np.float32(LEVELS) / counts[i])
        if assess:
            lead = 0
            for c in range(SLOTS):
                lead = c if expected[c] > expected[lead] else lead
            posterior.leading[d] = chosen[lead]
            posterior.lift[d] = max(single_lift, blend_lift) if single > 0.5 else blend_lift
            if not len(posterior.gain):
                continue
            posterior.gain[d] = 0
            if single > 0.5:
                posterior.gain[d] = -np.log(max(1 - odds[lead], 1e-30))
            elif lead:
                work[SCALE, lead] = 0
                for c in range(SLOTS):
                    expected[c] = 1
                posterior.gain[d] = blend_lift - _fit_blend(counts, likelihood, shared, work, chances)


@inlined
def _choose_candidates(
    words: np.ndarray, counts: np.ndarray, topics: Lookup, scores: np.ndarray, chosen: np.ndarray, expected: np.ndarray
) -> int:
    """Put in `chosen` the topics to which two EM steps give most, and in `expected` how much. Returns their number."""
    none, lengths, shortlist, votes = scores.shape[1] - 1, topics.lengths, topics.shortlist, topics.votes
    for k in range(none):
        scores[0, k], scores[1, k] = 0, 0
    for i in range(len(words)):
        for j in range(lengths[words[i]]):
            scores[0, shortlist[words[i], j]] += counts[i] * votes[words[i], j]
    for i in range(len(words)):
        word, total = words[i], np.float32(0.05)  # the background's claim
        for j in range(lengths[word]):
            total += scores[0, shortlist[word, j]] * votes[word, j]
        ratio = counts[i] / total
        for j in range(lengths[word]):
            scores[1, shortlist[word, j]] += ratio * votes[word, j]
    for c in range(SLOTS):
        chosen[c], expected[c] = none, 0
    used, least = 1, np.float32(_LEAST_WORDS)
    for k in range(none):
        explained = scores[0, k] * scores[1, k]
        if explained > least:
            used = min(used + 1, SLOTS)
            c = used - 1
            while c > 1 and expected[c - 1] < explained:
                chosen[c], expected[c] = chosen[c - 1], expected[c - 1]
                c -= 1
            chosen[c], expected[c] = k, explained
            least = max(least, expected[SLOTS - 1])
    expected[0] = max(expected[1], np.float32(1))
    return used


@inlined
def _fill_likelihood(
    words: np.ndarray, topics: Lookup, chosen: np.ndarray, slots: np.ndarray, likelihood: np.ndarray
) -> None:
    """Each word's smoothed count in each chosen topic. `slots` has each topic's slot, or 0."""
    others = topics.others
    for i in range(len(words)):
        word = words[i]
        floor = np.float32(SMOOTHING) * topics.background[word]
        if topics.places[word] >= 0:
            look_up(likelihood, i, topics.table, topics.places[word], chosen, floor)
            continue
        for c in range(SLOTS):
            likelihood[i, c] = floor
        for j in range(others.offsets[word], others.offsets[word + 1]):
            likelihood[i, slots[others.words[j]]] = others.counts[j] + floor
        likelihood[i, 0] = floor  # the topics that were not chosen fell here


@inlined
def _leave_out(
    d: int,
    start: int,
    words: np.ndarray,
    counts: np.ndarray,
    topics: Lookup,
    old: Posterior,
    slots: np.ndarray,
    sources: np.ndarray,
    likelihood: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """Take what document `d` gave to its candidates out of their `likelihood` and their `sizes`.

    `sources` is all zeros, and is left so.
    """
    for before in range(1, old.candidates.shape[1] + 1):
        is_end = before == old.candidates.shape[1]
        slot = 0 if is_end or old.expected[d, before] <= 0 else np.int64(slots[old.candidates[d, before]])
        if is_end or sources[slot]:  # a slot has several sources if its topic has pooled others
            for i in range(len(words)):
                if topics.lengths[words[i]]:
                    take_out(likelihood, i, old.responsibilities, start + i, sources, counts[i] / np.float32(LEVELS))
            for c in range(SLOTS):
                sources[c] = 0
        if slot:
            sources[slot] = before
            sizes[slot] -= old.expected[d, before]


@inlined
def _fit_single(size: int, likelihood: np.ndarray, work: np.ndarray, odds: np.ndarray) -> float:
    """Turn the prior `odds` that each slot is the document's one topic into the posterior.

    Returns the log of the likelihood ratio to the background. A word's repeats count once, here and for a blend.
    """
    lift, stray = 0.0, np.float32(STRAY)
    for first in range(0, size, _RUN):
        for i in range(first, min(first + _RUN, size)):
            unit = (np.float32(1) - stray) / (likelihood[i, 0] * work[SCALE, 0])
            weigh_odds(odds, likelihood, i, work, unit, stray)
        total = 0.0
        for c in range(SLOTS):
            total += odds[c]
        for c in range(SLOTS):
            odds[c] /= total
        lift += np.log(total)
    return lift


@inlined
def _fit_blend(
    counts: np.ndarray, likelihood: np.ndarray, shared: np.ndarray, work: np.ndarray, chances: np.ndarray
) -> float:
    """Fill `shared` with each word's count by slot. work[SUMS] goes in as a guess, and comes out as their totals.

    Returns how much better than the background the other words predict each word, in nats.
    """
    length, lift = np.float32(0), 0.0
    for i in range(len(counts)):
        length += counts[i]
        for c in range(SLOTS):
            shared[i, c] = 0
    work[PRIOR, 0] = np.float32(BACKGROUND_ALPHA) * length
    with_priors = length + work[PRIOR, 0] + np.float32((SLOTS - 1) * ALPHA)
    for _ in range(STEPS):
        share_words(counts, likelihood, shared, work, chances)
    for first in range(0, len(counts), _RUN):
        ratio = 1.0
        for i in range(first, min(first + _RUN, len(counts))):
            ratio *= chances[i] / ((with_priors - counts[i]) * likelihood[i, 0] * work[SCALE, 0])
        lift += np.log(ratio)
    return lift


@inlined
def _average(single: float, odds: np.ndarray, counts: np.ndarray, shared: np.ndarray, expected: np.ndarray) -> None:
    """Mix the single topic's posterior into the blend's. A single topic takes its document whole, strays and all."""
    blend, length = np.float32(1 - single), np.float32(0)
    for c in range(SLOTS):
        odds[c] *= odds[c] > _NEGLIGIBLE
    for i in range(len(counts)):
        length += counts[i]
        for c in range(SLOTS):
            shared[i, c] = blend * shared[i, c] + counts[i] * np.float32(single * odds[c])
    for c in range(SLOTS):
        expected[c] = blend * expected[c] + length * np.float32(single * odds[c])
