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


def anchor_seeds(documents: Documents, known: sp.csr_matrix, options: Options) -> sp.csr_matrix:
    """(J, V) by scan and cover over the contexts of common words. The `known` topics cover theirs first."""
    counts, background = documents.counts, documents.frequencies
    having = np.bincount(counts.indices, minlength=counts.shape[1])
    if not len(words := largest(having * (having >= LEAST_SOURCES), CONTEXT_WORDS)):
        return counts[:0]
    together = _cooccurrences(counts[:, words], options.threads)
    contexts = sp.csr_matrix((together.data, words[together.indices], together.indptr), (len(words), counts.shape[1]))
    rows = entry_rows(contexts)
    contexts.data /= masses(contexts)[rows]
    divergence = np.bincount(rows, contexts.data * np.log(contexts.data / background[contexts.indices]))
    # The divergence is squared, or the commonest words would come first, however little they tell.
    by_promise = np.argsort(-having[words] * divergence**2, kind="stable")

    pointing, cone = directions(contexts, background), stricter(ANCHOR_CONE, options.granularity)
    is_covered = (pointing @ directions(known, background).T).toarray().max(axis=1, initial=0) > cone
    anchors, is_near = list[int](), (pointing @ pointing.T).toarray() > cone
    for candidate in by_promise.tolist():
        if not is_covered[candidate] and len(anchors) < ANCHORS * options.granularity:
            anchors.append(candidate)
            is_covered |= is_near[candidate]
    return contexts[anchors] * np.float32(SEED_WORDS)


def _cooccurrences(counts: sp.csr_matrix, threads: int) -> sp.csr_matrix:
    """(V, V) from (M, V). Each thread takes some of the rows."""
    by_word, blocks = counts.T.tocsr(), np.array_split(np.arange(counts.shape[1]), 4 * threads)
    with ThreadPoolExecutor(threads) as pool:
        return sp.vstack(list(pool.map(lambda rows: by_word[rows] @ counts, blocks)), format="csr")
