"""The compiled loops of `Learner`, which says what their arrays hold.

One EM step over all topics picks a document's few candidates. Collapsed variational steps (CVB0) then settle its words
among those. Each step leaves the word's own repeats out of the document's proportions, so that no word can vote for
itself; on short documents that is what keeps topics from overfitting.
"""

import numpy as np

from sddm_spark.numerics.jit import compiled
from sddm_spark.numerics.lanes import LANES, PRIOR, SCALE, SUMS, share_words

CANDIDATES = LANES
STEPS = 4
ALPHA = 0.02
UNTRUSTED = 0.02  # the part of a document that untrusted topics must take for it to be read again without them
UNIT = 1 << 20  # amounts are whole multiples of 1 / UNIT, so their sums do not depend on the order of the documents


@compiled
def read_documents(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    groups: np.ndarray,
    table: np.ndarray,
    totals: np.ndarray,
    background: np.ndarray,
    trusted: np.ndarray,
    learn: bool,
    chosen_before: np.ndarray,
    added_before: np.ndarray,
    group_words: np.ndarray,
    group_documents: np.ndarray,
    leading: np.ndarray,
    lengths: np.ndarray,
    proportion: np.ndarray,
    gain: np.ndarray,
) -> None:
    longest, used = 0, min(CANDIDATES, len(totals))
    for d in range(len(groups)):
        longest = max(longest, indptr[d + 1] - indptr[d])
    likelihood, shared = np.zeros((longest, CANDIDATES), np.float32), np.zeros((longest, CANDIDATES), np.float32)
    again, work = np.zeros((longest, CANDIDATES), np.float32), np.zeros((3, CANDIDATES), np.float32)
    chosen, scores = np.zeros(CANDIDATES, np.uint32), np.zeros((2, table.shape[1]), np.float32)
    sums, scale, chances = work[SUMS], work[SCALE], np.zeros(longest, np.float32)
    for c in range(CANDIDATES):
        work[PRIOR, c] = ALPHA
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
            for c in range(CANDIDATES):
                for i in range(len(words) if scale[c] else 0):
                    shared[i, c] = again[i, c]
        _add(words, shared, chosen, np.float32(1), table, totals)
        if d < len(chosen_before):
            for c in range(CANDIDATES):
                chosen_before[d, c] = chosen[c]
                for i in range(len(words)):
                    added_before[start + i, c] = shared[i, c]


@compiled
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
    for step in range(2):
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


@compiled
def _settle(
    counts: np.ndarray, likelihood: np.ndarray, shared: np.ndarray, work: np.ndarray, chances: np.ndarray
) -> None:
    """Fill `shared` with each word's count by candidate. The sums go in as a guess, and come out as their totals."""
    for i in range(len(counts)):
        for c in range(CANDIDATES):
            shared[i, c] = 0
    for _ in range(STEPS):
        share_words(counts, likelihood, shared, work, chances)


@compiled
def _add(
    words: np.ndarray, shared: np.ndarray, chosen: np.ndarray, sign: float, table: np.ndarray, totals: np.ndarray
) -> None:
    for c in range(CANDIDATES):
        k, total = chosen[c], np.float32(0)
        for i in range(len(words)):
            table[words[i], k] += sign * shared[i, c]
            total += shared[i, c]
        totals[k] += sign * total
