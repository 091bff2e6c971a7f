"""The compiled loops of `Learner`, which says what their arrays hold.

One EM step over all topics picks a document's few candidates. Collapsed variational steps (CVB0) then settle its words
among those. Each step leaves the word's own repeats out of the document's proportions, so that no word can vote for
itself; on short documents that is what keeps topics from overfitting.

An outer loop over the candidates runs to `len(chosen)`. Given the constant, LLVM would compile its body sixteen times.
"""

from typing import NamedTuple

import numpy as np

from sddm_spark.numerics.jit import in_place, inlined
from sddm_spark.numerics.lanes import LANES, PRIOR, SCALE, SUMS, share_words
from sddm_spark.topic_model.kernel import Rows

CANDIDATES = LANES
STEPS = 4
ALPHA = 0.02
UNTRUSTED = 0.02  # the part of a document that untrusted topics must take for it to be read again without them
UNIT = 1 << 20  # amounts are whole multiples of 1 / UNIT, so their sums do not depend on the order of the documents


class Table(NamedTuple):
    """K topics while they learn."""

    counts: np.ndarray  # (V, K or a few more)
    totals: np.ndarray  # (K,)
    background: np.ndarray  # (V,)
    trusted: np.ndarray  # (K,)


class Given(NamedTuple):
    """What the first R documents, with N entries, gave to the topics when they were last read."""

    chosen: np.ndarray  # (R, CANDIDATES)
    added: np.ndarray  # (N, CANDIDATES)


def read_documents(rows: Rows, groups: np.ndarray, topics: Table, learn: bool, given: Given, usage: tuple) -> None:
    """Fill in `usage`, which has the arrays of `online.Usage`."""
    longest = np.diff(rows.offsets).max(initial=0)
    by_word = (np.zeros(shape, np.float32) for shape in (*[(longest, CANDIDATES)] * 3, longest))
    work, scores = np.zeros((3, CANDIDATES), np.float32), np.zeros((2, topics.counts.shape[1]), np.float32)
    work[PRIOR] = ALPHA
    _read(rows, groups, topics, learn, given, usage, (*by_word, work, scores, np.zeros(CANDIDATES, np.uint32)))


@in_place
def _read(
    rows: Rows, groups: np.ndarray, topics: Table, learn: bool, given: Given, usage: tuple, scratch: tuple
) -> None:
    (indptr, indices, values), (table, totals, background, trusted), (chosen_before, added_before) = rows, topics, given
    group_words, group_documents, leading, lengths, proportion, gain = usage
    likelihood, shared, again, chances, work, scores, chosen = scratch
    sums, scale, used = work[SUMS], work[SCALE], min(CANDIDATES, len(totals))
    for d in range(len(groups)):
        start, end = indptr[d], indptr[d + 1]
        words, counts = indices[start:end], values[start:end]
        if d < len(chosen_before):
            _add(words, added_before[start:end], chosen_before[d], np.float32(-1), table, totals)
        _choose(words, counts, table, totals, scores, chosen, sums)
        for c in range(CANDIDATES):
            scale[c] = 1 / totals[chosen[c]] if c < used else 0
        for i in range(len(words)):
            w = words[i]
            for c in range(CANDIDATES):
                likelihood[i, c] = max(table[w, chosen[c]], np.float32(1e-9))
        _settle(counts, likelihood, shared, work, chances)

        length, lead, untrusted, has_trusted = 0.0, 0, 0.0, False
        for c in range(used):
            length += sums[c]
            lead = c if sums[c] > sums[lead] else lead
            untrusted += 0.0 if trusted[chosen[c]] else sums[c]
            has_trusted |= trusted[chosen[c]]
        for c in range(used):
            group_words[groups[d], chosen[c]] += np.int64(sums[c] * UNIT)
            group_documents[groups[d], chosen[c]] += np.int64(sums[c] / length * UNIT)
        leading[d], lengths[d], proportion[d] = chosen[lead], length, sums[lead] / length
        if not learn:
            continue
        for i in range(len(words)):
            others = np.float32(0)
            for c in range(CANDIDATES):
                others += np.float32(c != lead) * sums[c] * scale[c] * likelihood[i, c]
            own, replaced = sums[lead] * scale[lead] * likelihood[i, lead], sums[lead] * background[words[i]]
            gain[d] += counts[i] * np.log((others + own) / (others + replaced))
        if has_trusted and untrusted > UNTRUSTED * length:
            for c in range(CANDIDATES):
                scale[c] *= np.float32(trusted[chosen[c]])
            _settle(counts, likelihood, again, work, chances)
            for c in range(len(chosen)):
                for i in range(len(words) if scale[c] else 0):
                    shared[i, c] = again[i, c]
        _add(words, shared, chosen, np.float32(1), table, totals)
        if d < len(chosen_before):
            for c in range(len(chosen)):
                chosen_before[d, c] = chosen[c]
                for i in range(len(words)):
                    added_before[start + i, c] = shared[i, c]


@inlined
def _choose(
    words: np.ndarray,
    counts: np.ndarray,
    table: np.ndarray,
    totals: np.ndarray,
    scores: np.ndarray,
    chosen: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Put in `chosen` the topics to which two EM steps from equal proportions give most, and in `sums` how much.

    Words are taken four at a time, which saves most of the loads and stores.
    """
    topics, last, weight, pull = len(totals), len(words) - 1, scores[0], scores[1]
    tiny = np.float32(1e-12)
    for k in range(topics):
        weight[k] = 1 / totals[k]
    for step in range(len(scores)):
        for k in range(len(pull)):
            pull[k] = 0
        for i in range(0, len(words), 4):
            i1, i2, i3 = min(i + 1, last), min(i + 2, last), min(i + 3, last)
            w0, w1, w2, w3 = words[i], words[i1], words[i2], words[i3]
            p0 = p1 = p2 = p3 = np.float32(0)
            for k in range(len(pull)):
                p0 += weight[k] * table[w0, k]
                p1 += weight[k] * table[w1, k]
                p2 += weight[k] * table[w2, k]
                p3 += weight[k] * table[w3, k]
            r0, r1 = counts[i] / max(p0, tiny), np.float32(i1 > i) * counts[i1] / max(p1, tiny)
            r2, r3 = np.float32(i2 > i1) * counts[i2] / max(p2, tiny), np.float32(i3 > i2) * counts[i3] / max(p3, tiny)
            for k in range(len(pull)):
                pull[k] += r0 * table[w0, k] + r1 * table[w1, k] + r2 * table[w2, k] + r3 * table[w3, k]
        for k in range(topics):
            pull[k] = max(pull[k] * weight[k], np.float32(1e-6))
            if step == 0:
                weight[k] = pull[k] / totals[k]
    for c in range(CANDIDATES):
        chosen[c], sums[c] = 0, 0
    for k in range(topics):
        if pull[k] > sums[CANDIDATES - 1]:
            c = CANDIDATES - 1
            while c > 0 and sums[c - 1] < pull[k]:
                chosen[c], sums[c] = chosen[c - 1], sums[c - 1]
                c -= 1
            chosen[c], sums[c] = k, pull[k]


@inlined
def _settle(
    counts: np.ndarray, likelihood: np.ndarray, shared: np.ndarray, work: np.ndarray, chances: np.ndarray
) -> None:
    """Fill `shared` with each word's count by candidate. The sums go in as a guess, and come out as their totals."""
    for i in range(len(counts)):
        for c in range(CANDIDATES):
            shared[i, c] = 0
    for _ in range(STEPS):
        share_words(counts, likelihood, shared, work, chances)


@inlined
def _add(
    words: np.ndarray, shared: np.ndarray, chosen: np.ndarray, sign: float, table: np.ndarray, totals: np.ndarray
) -> None:
    for c in range(len(chosen)):
        k, total = chosen[c], np.float32(0)
        for i in range(len(words)):
            table[words[i], k] += sign * shared[i, c]
            total += shared[i, c]
        totals[k] += sign * total
