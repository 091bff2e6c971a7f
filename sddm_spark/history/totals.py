"""How many words and documents each topic has in each group and period."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.topic_model.topics import Assigner, Documents

UNIT = 1 << 12  # proportions are whole multiples of 1 / UNIT, so their sums do not depend on the order of the documents
SMALLEST = 0.01  # a smaller proportion is the prior's doing, and counts as unexplained
LEADS = 0.2  # the least proportion with which a topic leads a document
_CHUNK_ENTRIES = 200_000


def measure(model: Assigner, documents: Documents, threads: int = 1) -> sp.csr_matrix:
    """(M, K) int32 proportions, times UNIT."""

    def chunk(rows: tuple[int, int]) -> sp.csr_matrix:
        parts = model.assign(documents[slice(*rows)]).tocsr()
        parts.data = np.where(parts.data >= SMALLEST, parts.data * UNIT, 0).astype(np.int32)
        parts.eliminate_zeros()
        return parts.sorted_indices()

    if not len(documents):
        return sp.csr_matrix((0, len(model.topic_ids)), dtype=np.int32)
    starts = np.searchsorted(documents.counts.indptr, np.arange(0, documents.counts.nnz, _CHUNK_ENTRIES))
    first, *rest = pairwise(np.unique(np.r_[0, starts, len(documents)]).tolist())
    with ThreadPoolExecutor(threads) as pool:
        return sp.vstack([chunk(first), *pool.map(chunk, rest)], format="csr")


@dataclass(frozen=True)
class Totals:
    """Sums over C cells, each a period and a group, in order.

    Attributes:
        sizes, lengths: (C,) documents, and their words.
        documents, words: (C, K) the same by topic, times UNIT.
    """

    cells: list[tuple[str, str]]
    sizes: np.ndarray
    lengths: np.ndarray
    documents: sp.csr_matrix
    words: sp.csr_matrix

    def within(self, periods: Collection[str]) -> "Totals":
        rows = np.flatnonzero([period in periods for period, _ in self.cells])
        cells = [self.cells[row] for row in rows]
        return Totals(cells, self.sizes[rows], self.lengths[rows], self.documents[rows], self.words[rows])

    def regrouped(self, columns: sp.csr_matrix) -> "Totals":
        """With the topics added up as the (K, J) ones of `columns` say."""
        return replace(self, documents=self.documents @ columns, words=self.words @ columns)


def totals_of(sample: Sample, proportions: sp.csr_matrix) -> Totals:
    groups, periods = max(len(sample.group_names), 1), list(sample.rates)
    codes, cell = np.unique(sample.periods * groups + sample.groups, return_inverse=True)
    cells = [(periods[code // groups], sample.group_names[code % groups]) for code in codes.tolist()]
    by_document, by_word = summing(cell, len(cells)), summing(cell, len(cells), sample.lengths)
    ones = np.ones(len(sample), np.int64)
    return Totals(cells, by_document @ ones, by_word @ ones, by_document @ proportions, by_word @ proportions)


def added(parts: Sequence[Totals]) -> Totals:
    given = [cell for part in parts for cell in part.cells]
    cells = sorted(set(given))
    gather = summing(places(given, cells), len(cells))
    sizes, lengths = (gather @ np.concatenate([getattr(part, name) for part in parts]) for name in ("sizes", "lengths"))
    documents, words = (gather @ sp.vstack([getattr(part, name) for part in parts]) for name in ("documents", "words"))
    return Totals(cells, sizes, lengths, documents.tocsr(), words.tocsr())


def corrected(totals: Totals, sample: Sample, change: sp.csr_matrix) -> Totals:
    """The totals after the sample's proportions have moved by `change`: exact in a cell that is wholly in the sample.

    Elsewhere the sample's change stands for the cell's, which is survey sampling's difference estimator.
    """
    moved = totals_of(sample, change)
    rows = places(moved.cells, totals.cells)

    def moved_on(old: sp.csr_matrix, difference: sp.csr_matrix, whole: np.ndarray, seen: np.ndarray) -> sp.csr_matrix:
        new = (old + summing(rows, len(totals.cells), whole[rows] / seen) @ difference).tocsr()
        new.data = np.maximum(new.data, 0)
        excess = np.maximum(np.asarray(new.sum(axis=1)).ravel() / (UNIT * whole), 1)
        new.data = (new.data / np.repeat(excess, np.diff(new.indptr))).astype(np.int64)
        new.eliminate_zeros()
        return new

    documents = moved_on(totals.documents, moved.documents, totals.sizes, moved.sizes)
    return replace(
        totals, documents=documents, words=moved_on(totals.words, moved.words, totals.lengths, moved.lengths)
    )
