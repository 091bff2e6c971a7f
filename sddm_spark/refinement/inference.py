"""Share each document's words among topics, and learn the topics' word counts on the way.

One EM step over all topics picks a document's few candidates. Collapsed variational steps (CVB0) then settle its words
among those. Each step leaves the word's own repeats out of the document's proportions, so that no word can vote for
itself; on short documents that is what keeps topics from overfitting.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.jit import compiled

CANDIDATES = 16
STEPS = 4
ALPHA = 0.02
UNIT = 1 << 20  # amounts are whole multiples of 1 / UNIT, so their sums do not depend on the order of the documents


class Usage(NamedTuple):
    """How M documents in G groups use K topics.

    Attributes:
        words: (G, K) each group's words in each topic, times UNIT.
        documents: (G, K) the same with each document counting as one.
        leading: (M,) each document's largest topic.
        length: (M,) its number of words.
        proportion: (M,) the share of its words in that topic.
        gain: (M,) the log-likelihood that it would lose if that topic were replaced by the background.
    """

    words: np.ndarray
    documents: np.ndarray
    leading: np.ndarray
    length: np.ndarray
    proportion: np.ndarray
    gain: np.ndarray


class Learner:
    """Topics as word counts, to which each document adds as soon as it is read.

    A topic that is not `trusted` competes for words, but the trusted ones learn as if it were absent: most such topics
    never return, and would take away what they had learned.

    Args:
        table: (V, K) float32 counts to start from. It is changed in place.
        background: (V,) word frequencies.
        revisited: the documents that will be read more than once, which must be the first ones of each `read`.
    """

    def __init__(
        self, table: np.ndarray, background: np.ndarray, trusted: np.ndarray, revisited: sp.csr_matrix | None = None
    ) -> None:
        self.table, self._background, self._trusted = table, background.astype(np.float32), trusted
        documents, entries = (0, 0) if revisited is None else (revisited.shape[0], revisited.nnz)
        self._chosen = np.zeros((documents, CANDIDATES), np.uint32)
        self._added = np.zeros((entries, CANDIDATES), np.float32)

    def read(self, counts: sp.csr_matrix, groups: np.ndarray, learn: bool = True) -> Usage:
        """One pass over (M, V) counts, whose (M,) groups are numbered from 0."""
        size, shape = counts.shape[0], (int(groups.max()) + 1, self.table.shape[1])
        usage = Usage(
            np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(size, np.int64), *np.zeros((3, size))
        )
        rows = counts.indptr.astype(np.int64), counts.indices.astype(np.uint32), counts.data.astype(np.float32)
        totals = self.table.sum(axis=0, dtype=np.float64)
        model = self.table, totals, self._background, self._trusted
        _read(*rows, groups.astype(np.int64), *model, learn, self._chosen, self._added, *usage)
        return usage


@compiled
def _read(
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
    again = np.zeros((longest, CANDIDATES), np.float32)
    chosen, sums = np.zeros(CANDIDATES, np.uint32), np.zeros(CANDIDATES, np.float32)
    scale, work = np.zeros(CANDIDATES, np.float32), np.zeros((3, max(len(totals), CANDIDATES)), np.float32)
    for d in range(len(groups)):
        start, end = indptr[d], indptr[d + 1]
        words, counts = indices[start:end], values[start:end]
        if d < len(chosen_before):
            _add(words, added_before[start:end], chosen_before[d], np.float32(-1), table, totals)
        _choose(words, counts, table, totals, work, chosen, sums)
        for c in range(used):
            scale[c] = 1 / totals[chosen[c]]
        for i in range(len(words)):
            for c in range(CANDIDATES):
                likelihood[i, c] = max(table[words[i], chosen[c]], np.float32(1e-9)) * scale[c]
        _settle(counts, likelihood, shared, sums, work)

        length, lead, doubted = 0.0, 0, 0.0
        for c in range(used):
            length += sums[c]
            lead = c if sums[c] > sums[lead] else lead
            doubted += 0.0 if trusted[chosen[c]] else sums[c]
        for c in range(used):
            group_words[groups[d], chosen[c]] += np.int64(sums[c] * UNIT)
            group_documents[groups[d], chosen[c]] += np.int64(sums[c] / length * UNIT)
        leading[d], lengths[d], proportion[d] = chosen[lead], length, sums[lead] / length
        if not learn:
            continue
        for i in range(len(words)):
            p = np.float32(0)
            for c in range(CANDIDATES):
                p += sums[c] * likelihood[i, c]
            without = max(p - sums[lead] * likelihood[i, lead], np.float32(0)) + sums[lead] * background[words[i]]
            gain[d] += counts[i] * np.log(p / without)
        if doubted > 0.02 * length:
            for c in range(CANDIDATES):
                scale[c] = trusted[chosen[c]]
            for i in range(len(words)):
                for c in range(CANDIDATES):
                    likelihood[i, c] *= scale[c]
            _settle(counts, likelihood, again, sums, work)
            for i in range(len(words)):
                for c in range(CANDIDATES):
                    shared[i, c] += scale[c] * (again[i, c] - shared[i, c])
            scale[:] = 0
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
    work: np.ndarray,
    chosen: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Put in `chosen` the topics to which two EM steps from equal proportions give most, and in `sums` how much."""
    topics, weight, pull = len(totals), work[0], work[1]
    for k in range(topics):
        weight[k] = 1 / totals[k]
    for step in range(2):
        for k in range(topics):
            pull[k] = 0
        for i in range(len(words)):
            w, p = words[i], np.float32(1e-20)
            for k in range(topics):
                p += weight[k] * table[w, k]
            ratio = counts[i] / max(p, np.float32(1e-12))
            for k in range(topics):
                pull[k] += ratio * table[w, k]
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
def _settle(counts: np.ndarray, likelihood: np.ndarray, shared: np.ndarray, sums: np.ndarray, work: np.ndarray) -> None:
    """Fill `shared` with each word's count by candidate. `sums` goes in as a guess, and comes out as their totals."""
    fresh = work[2]
    for i in range(len(counts)):
        for c in range(CANDIDATES):
            shared[i, c] = 0
    for _ in range(STEPS):
        for c in range(CANDIDATES):
            fresh[c] = 0
        for i in range(len(counts)):
            p = np.float32(1e-30)
            for c in range(CANDIDATES):
                shared[i, c] = likelihood[i, c] * (abs(sums[c] - shared[i, c]) + np.float32(ALPHA))
                p += shared[i, c]
            ratio = counts[i] / p
            for c in range(CANDIDATES):
                shared[i, c] *= ratio
                fresh[c] += shared[i, c]
        for c in range(CANDIDATES):
            sums[c] = fresh[c]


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
