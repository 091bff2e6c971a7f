"""Know a corpus that has subjects, but too little text for each to prove itself, such as a few thousand headlines."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows
from sddm_spark.topic_model.smoother import Smoother
from sddm_spark.topic_model.spectral import DOCUMENTS

SHORT, USES = 20, 15  # words in the mean document, and documents for the mean word, under which text is scant
EXPLAINED = 0.75  # nats a word, by which topics that need no help beat the background
RECURRING = 3  # documents that have a pair of words
LEFT_OVER = 1.2  # times the recurring pairs that chance gives within the topics


def subjects_to_seek(smoother: Smoother) -> int:
    """Half the square root of the documents, if the topics are fewer and leave subjects unexplained; or 0."""
    counts, options = smoother.documents.counts, smoother.options
    count = round(np.sqrt(counts.shape[0]) / 2 * options.granularity)
    if options.established or len(smoother) >= count or counts.shape[0] > DOCUMENTS:
        return 0
    is_scant = counts.nnz < min(SHORT * counts.shape[0], USES * len(np.unique(counts.indices)))
    if not is_scant or smoother.posterior.lift.sum() > EXPLAINED * counts.nnz:
        return 0
    by_chance = _recurring_pairs(_shuffled(counts, smoother.posterior.leading))
    return count if _recurring_pairs(counts) > LEFT_OVER * by_chance + 2 * np.sqrt(by_chance + 1) else 0


def _recurring_pairs(counts: sp.csr_matrix) -> int:
    present = counts.sign()
    return int(np.count_nonzero(sp.triu(present.T @ present, 1).data >= RECURRING))


def _shuffled(counts: sp.csr_matrix, leading: np.ndarray) -> sp.csr_matrix:
    """With each topic's words dealt out to its documents at random, for a permutation test."""
    topics, words = leading[entry_rows(counts)], np.empty_like(counts.indices)
    dealt = np.lexsort((np.random.default_rng(0).random(counts.nnz), topics))
    words[np.argsort(topics, kind="stable")] = counts.indices[dealt]
    return sp.csr_matrix((counts.data.copy(), words, counts.indptr.copy()), counts.shape)
