"""Learn the yardstick's words from a sample of all periods, without looking at a date.

The forward topics are only where it starts. Twins are joined, themes too thin for any one partition are added, and a
topic stays only if it helps to predict documents that it has not seen.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.history import inference, thin_themes
from sddm_spark.history.documents import Documents, Options, Topics
from sddm_spark.history.learner import Learning, weighty
from sddm_spark.history.likeness import masses

ROUNDS = 2
PASSES = 3  # over the documents in each round


def learn(documents: Documents, seeds: Topics, options: Options) -> tuple[Topics, dict[int, int]]:
    """The topics of documents in random order; and for each seed that became part of another, that one's id."""
    seeds = seeds[np.argsort(-masses(seeds.counts), kind="stable")]  # of two that are joined, the earlier keeps its id
    learning = Learning(documents, seeds.ids.copy(), weighty(seeds.counts), _frequencies(documents.counts), options)
    if options.partial:
        learning.others = learning.counts.copy()
        learning.frequencies = (learning.frequencies + seeds.background) / 2
    if options.partial or not options.revise:
        learning.read(PASSES + 1, judge=False)
        return learning.result()
    learning.join_twins()
    learning.read(1)
    for _ in range(ROUNDS):
        learning.add(thin_themes.from_cones(documents.counts, learning.reading, learning.is_short, options.threads))
        learning.add_homes(*thin_themes.from_words(documents.counts, learning.counts))
        learning.read(PASSES)
        learning.revise()
    learning.read(1)
    while learning.revise() > len(learning.ids) // 25:
        learning.read(1)
    if (unexplained := learning.reading.leading == len(learning.ids)).mean() > 0.5:
        # A theme that is most of the collection looks like its background, until it is a topic as a whole.
        learning.add_whole(sp.csr_matrix(documents.counts[unexplained].sum(axis=0)))
        learning.read(PASSES)
        learning.revise()
    learning.read(1, judge=False)
    learning.reclaim(seeds)
    return learning.result()


def extend(
    documents: Documents, is_old: np.ndarray, chosen: np.ndarray, old: Topics, candidates: Topics, options: Options
) -> tuple[Topics, dict[int, int]]:
    """The old topics with the `chosen` new documents' words added, and with those candidates that earn a place.

    The old documents among these are the ones most like the candidates, so that no candidate is learned from its own
    period alone. The old topics already hold the words of the old documents that are `chosen`.
    """
    size, frequencies = len(old.ids), _frequencies(documents.counts[~is_old]) if (~is_old).any() else 0
    background = np.where(old.background > 0, old.background, frequencies)  # for words that are new
    own = _words_given(documents.counts[is_old & chosen], old.counts, background)
    others = (old.counts - own).maximum(0).tocsr()
    counts = sp.vstack([old.counts, weighty(candidates.counts)], format="csr")
    options = replace(options, protected=options.protected | set(old.ids.tolist()))
    learning = Learning(documents, np.r_[old.ids, candidates.ids], counts, background, options, others.copy())
    learning.read(PASSES + 1 if len(candidates.ids) else 1, judge=len(candidates.ids) > 0)
    while options.revise and len(learning.ids) > size and learning.revise():
        learning.read(1)
    learning.reading.parts[np.repeat(~chosen, np.diff(documents.counts.indptr))] = 0
    evenly = inference.learned_counts(documents.counts, learning.reading, len(learning.ids))[:size]
    learning.counts = sp.vstack([others + evenly, learning.counts[size:]], format="csr")
    return learning.result()


def relevance(documents: Documents, old: Topics, candidates: Topics) -> np.ndarray:
    """(M,) how much of each document some candidate might explain."""
    seeds = candidates.counts.toarray()
    seeds /= seeds.sum(axis=1, keepdims=True)
    belonging = (seeds / (seeds + 50 * old.background + 1e-9)).max(axis=0).astype(np.float32)
    return documents.counts @ belonging**2 / np.sqrt(np.diff(documents.counts.indptr))


def _frequencies(counts: sp.csr_matrix) -> np.ndarray:
    sums = np.bincount(counts.indices, counts.data, counts.shape[1])
    return sums / sums.sum()


def _words_given(documents: sp.csr_matrix, counts: sp.csr_matrix, background: np.ndarray) -> sp.csr_matrix:
    """(K, V) what these documents give to the topics."""
    if not documents.shape[0]:
        return sp.csr_matrix(counts.shape, dtype=np.float32)
    reading = inference.read(documents, inference.lookup(counts, background), inference.blank(documents, learning=True))
    return inference.learned_counts(documents, reading, counts.shape[0])
