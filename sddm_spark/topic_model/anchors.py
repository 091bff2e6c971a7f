"""Seeds that do not depend on chance: the company that telling words keep.

EM ends near where it starts, so a fit is only as steady as its seeds. A cone among a few thousand documents depends
on which were drawn. A word's context, the sum of all the documents that have it, hardly does. A topic's corner is
marked by the contexts of its own words, as in the anchor method (Arora, Ge and Moitra, 2012).
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, largest, stricter
from sddm_spark.topic_model.parameters import ANCHOR_CONE, ANCHORS, CONTEXT_WORDS, LEAST_SOURCES, SEED_WORDS
from sddm_spark.topic_model.similarity import directions, masses
from sddm_spark.topic_model.topics import Documents, Options

_BLOCK_WORDS = 100  # whose contexts fit in the processor's cache


def anchor_seeds(documents: Documents, known: sp.csr_matrix, options: Options) -> sp.csr_matrix:
    """(J, V) by scan and cover over the contexts of common words. The `known` topics cover theirs first."""
    counts, background = documents.counts, documents.frequencies
    having = np.bincount(counts.indices, minlength=counts.shape[1])
    if not len(words := largest(having * (having >= LEAST_SOURCES), CONTEXT_WORDS)):
        return counts[:0]
    common = counts[:, words]
    by_word = common.T.tocsr()

    def described(rows: np.ndarray) -> tuple[sp.csr_matrix, np.ndarray, sp.csr_matrix]:
        """These words' contexts, their divergences from the background, and their directions."""
        together = by_word[rows] @ common
        contexts = sp.csr_matrix((together.data, words[together.indices], together.indptr), (len(rows), len(having)))
        owners = entry_rows(contexts)
        contexts.data /= masses(contexts)[owners]
        surprise = contexts.data * np.log(contexts.data / background[contexts.indices])
        return contexts, np.bincount(owners, surprise), directions(contexts, background)

    blocks = np.array_split(np.arange(len(words)), len(words) // _BLOCK_WORDS + 1)
    with ThreadPoolExecutor(options.threads) as pool:
        contexts, divergences, pointings = zip(*pool.map(described, blocks), strict=True)
    divergence, pointing = np.concatenate(divergences), sp.vstack(pointings, format="csr")
    # The divergence is squared, or the commonest words would come first, however little they tell.
    by_promise = np.argsort(-having[words] * divergence**2, kind="stable")

    cone = stricter(ANCHOR_CONE, options.granularity)
    is_covered = (pointing @ directions(known, background).T).toarray().max(axis=1, initial=0) > cone
    anchors, is_near = list[int](), (pointing @ pointing.T).toarray() > cone
    for candidate in by_promise.tolist():
        if not is_covered[candidate] and len(anchors) < ANCHORS * options.granularity:
            anchors.append(candidate)
            is_covered |= is_near[candidate]
    return sp.vstack(contexts, format="csr")[anchors] * np.float32(SEED_WORDS)
