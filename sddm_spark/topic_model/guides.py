"""Topics that a user asked for, each tied to the documents that mention it.

A guide takes no part in learning the other topics. In a document that mentions it, it takes the words that it explains
better than the collection does, and the other topics share the rest. Other documents are read as if it were absent.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows
from sddm_spark.topic_model.topics import Assigner, Documents

# A guide's terms as word ids. A document mentions the guide if it has all the words of any term.
Anchors = Sequence[Sequence[int]]

LIFT = 2.0  # a guide's word is in this many times as many of its documents as chance would put it
STEPS = 8
CONTEXT = 10  # a mention also claims about a sentence's words, whichever they are,
CONTEXT_PART = 0.3  # but at most this part of a short document
_RAREST = 1e-7  # the frequency of a word that no other topic has


def mentions(counts: sp.csr_matrix, guides: Sequence[Anchors]) -> np.ndarray:
    """(M, G) whether each document mentions each guide."""
    words = sorted({word for anchors in guides for term in anchors for word in term})
    column = {word: position for position, word in enumerate(words)}
    present = (counts[:, words] > 0).toarray()
    found = np.zeros((counts.shape[0], len(guides)), bool)
    for guide, anchors in enumerate(guides):
        for term in anchors:
            found[:, guide] |= present[:, [column[word] for word in term]].all(axis=1)
    return found


def learn(documents: Documents, guides: Sequence[Anchors]) -> sp.csr_matrix:
    """(G, V) each guide's word counts: what the documents that mention it have beyond the other documents."""
    counts = documents.counts
    present = (counts > 0).astype(np.float32)
    in_all = _column_sums(present)
    rows = np.zeros((len(guides), counts.shape[1]), np.float32)
    for row, anchors, mentioned in zip(rows, guides, mentions(counts, guides).T, strict=True):
        occurrences, inside = _column_sums(counts[mentioned]), _column_sums(present[mentioned])
        elsewhere = in_all - inside
        expected = elsewhere * inside.sum() / max(elsewhere.sum(), 1)
        # Beyond chance by two standard deviations, and by one document, whose own rare words prove nothing.
        belongs = inside > LIFT * expected + 2 * np.sqrt(expected) + 1
        row[belongs] = occurrences[belongs] * (1 - expected[belongs] / inside[belongs])
        own = [word for term in anchors for word in term]
        row[own] = np.maximum(occurrences[own], 1)
    return sp.csr_matrix(rows)


class Guided:
    """A model with guides beside its own topics.

    Args:
        base: the topics that were found without guidance.
        anchors: each guide's terms, by its topic id.
        counts: (G, V) their word counts, in the order of `anchors`.
    """

    def __init__(self, base: Assigner, anchors: Mapping[int, Anchors], counts: sp.csr_matrix) -> None:
        self.base, self.anchors = base, dict(anchors)
        ids = np.concatenate([base.topic_ids, list(anchors)]).astype(base.topic_ids.dtype)
        self._order = np.argsort(ids)
        self.topic_ids = ids[self._order]
        self.counts = sp.vstack([base.counts, counts], format="csr")[self._order]
        self.vectors = base.vectors
        if base.vectors is not None:
            self.vectors = np.pad(base.vectors, ((0, len(anchors)), (0, 0)))[self._order]
        self._guide_counts = counts

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """(M, K) as `Assigner.assign`."""
        counts = documents.counts
        mentioned = mentions(counts, list(self.anchors.values()))
        rest, parts = counts.astype(np.float32), np.zeros(mentioned.shape, np.float32)
        if (touched := mentioned.any(axis=1)).any():
            parts[touched], left = self._divide(counts[touched], mentioned[touched])
            rest.data[np.repeat(touched, np.diff(counts.indptr))] *= left
        others = self.base.assign(Documents(rest, documents.sources, documents.vectors))
        scaled = sp.diags(np.maximum(1 - parts.sum(axis=1), 0)) @ others
        return sp.hstack([scaled, sp.csr_matrix(parts)], format="csr")[:, self._order].sorted_indices()

    def _divide(self, counts: sp.csr_matrix, mentioned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By EM: (M, G) the guides' parts of each document, and the part of each entry that they leave."""
        collection = _column_sums(self.base.counts)
        collection = collection / max(collection.sum(), 1) + _RAREST
        topics = self._guide_counts.toarray()
        likelihood = np.vstack([topics / topics.sum(axis=1, keepdims=True), collection]).T[counts.indices]
        rows, lengths = entry_rows(counts), np.asarray(counts.sum(axis=1, dtype=np.float64))
        summing = sp.csr_matrix((counts.data, np.arange(counts.nnz), counts.indptr), (counts.shape[0], counts.nnz))
        parts = np.column_stack([mentioned, np.ones(len(mentioned))])
        for _ in range(STEPS):
            shared = likelihood * parts[rows]
            shared /= np.maximum(shared.sum(axis=1, keepdims=True), 1e-300)
            parts = summing @ shared / lengths
        context = parts[:, -1:] * np.minimum(CONTEXT / lengths, CONTEXT_PART) / mentioned.sum(axis=1, keepdims=True)
        return parts[:, :-1] + context * mentioned, np.maximum(shared[:, -1], 1e-6)


def _column_sums(matrix: sp.csr_matrix) -> np.ndarray:
    return np.bincount(matrix.indices, matrix.data, matrix.shape[1])
