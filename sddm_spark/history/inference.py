"""Share each document's words among fixed topics and a background."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.cvb0 import LEVELS, SLOTS, SMOOTHING, read_documents
from sddm_spark.numerics.geometry import entry_rows, heaviest
from sddm_spark.numerics.jit import compiled

SHORTLIST = 12  # topics for which a word speaks in picking the candidates
_CHUNK_ENTRIES = 100_000


class Lookup(NamedTuple):
    """K topics, laid out for the loops. Column K stands for the background, and for an empty slot."""

    table: np.ndarray  # (V, K + 1) word counts
    totals: np.ndarray  # (K + 1,)
    background: np.ndarray  # (V,) word frequencies
    starts: np.ndarray  # each word's shortlist, as a sparse matrix of words by topics
    topics: np.ndarray
    weights: np.ndarray


class Reading(NamedTuple):
    """What a pass found in M documents with N entries. The last three are filled only by a pass that judges."""

    chosen: np.ndarray  # (M, SLOTS) candidate topics
    sums: np.ndarray  # (M, SLOTS) the words that each explains
    parts: np.ndarray  # (N, SLOTS) the same for each entry, out of LEVELS; empty unless topics are being learned
    leading: np.ndarray  # (M,) the largest topic, or K for the background
    gain: np.ndarray  # (M,) the log-likelihood that would be lost without it
    lift: np.ndarray  # (M,) the log-likelihood over the background's


def lookup(counts: sp.csr_matrix, background: np.ndarray) -> Lookup:
    """From (K, V) word counts."""
    by_word = counts.T.tocsr().astype(np.float32)
    width, size = by_word.shape
    table = sp.csr_matrix((by_word.data, by_word.indices, by_word.indptr), (width, size + 1)).toarray()
    totals = np.append(np.asarray(counts.sum(axis=1, dtype=np.float64)).ravel(), 0).astype(np.float32)
    by_word.data /= totals[by_word.indices] + np.float32(SMOOTHING)
    short = heaviest(by_word, SHORTLIST)
    background = np.maximum(background, 1e-9).astype(np.float32)
    rows = entry_rows(short)
    short.data /= (np.bincount(rows, short.data, width) + SHORTLIST * background).astype(np.float32)[rows]
    return Lookup(
        table, totals, background, short.indptr.astype(np.uint32), short.indices.astype(np.uint16), short.data
    )


def blank(counts: sp.csr_matrix, learning: bool) -> Reading:
    """The reading of documents that have added nothing to any topic."""
    size = counts.shape[0]
    slots = np.zeros((size, SLOTS), np.uint16), np.zeros((size, SLOTS), np.float32)
    parts = np.zeros((counts.nnz if learning else 0, SLOTS), np.uint8)
    return Reading(*slots, parts, np.zeros(size, np.int32), *np.zeros((2, size), np.float32))


def read(counts: sp.csr_matrix, topics: Lookup, reading: Reading, judge: bool = False, threads: int = 1) -> Reading:
    """One pass over (M, V) counts. `reading` says what each document has added to `topics`, and is overwritten."""
    rows = _rows(counts)
    edges = np.unique(np.r_[0, np.searchsorted(rows[0], np.arange(0, counts.nnz, _CHUNK_ENTRIES)), counts.shape[0]])

    def chunk(first: int, end: int) -> None:
        read_documents(first, end, *rows, *topics, *reading, judge)

    if threads == 1:
        chunk(0, counts.shape[0])
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(chunk, edges[:-1].tolist(), edges[1:].tolist()))
    return reading


def learned_counts(counts: sp.csr_matrix, reading: Reading, size: int, threads: int = 1) -> sp.csr_matrix:
    """(K, V) the words that the documents gave to each of `size` topics.

    Each thread takes a range of words, so that every sum is made in the same order however many there are.
    """
    table, rows = np.zeros((counts.shape[1], size + 1), np.float32), _rows(counts)
    some = np.sort(counts.indices[:: counts.nnz // 1000 + 1])
    edges = [0, *(int(part[0]) for part in np.array_split(some, threads)[1:] if len(part)), counts.shape[1]]

    def words(first: int, end: int) -> None:
        _add(first, end, *rows, reading.chosen, reading.parts, table)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(words, edges[:-1], edges[1:]))
    table[:, size] = 0
    offsets, topics, values = _sparse(table)
    return sp.csc_matrix((values, topics, offsets), (size, counts.shape[1])).tocsr()


def _rows(counts: sp.csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Always in the same types, so that each loop is compiled once."""
    words = counts.indices.astype(np.int32, copy=False).view(np.uint32)
    return counts.indptr.astype(np.int64), words, counts.data.astype(np.float32, copy=False)


@compiled
def _add(
    first: int,
    end: int,
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    chosen: np.ndarray,
    parts: np.ndarray,
    table: np.ndarray,
) -> None:
    for d in range(len(chosen)):
        for i in range(indptr[d], indptr[d + 1]):
            if first <= indices[i] < end:
                word, unit = indices[i], values[i] / np.float32(LEVELS)
                for c in range(1, SLOTS):
                    table[word, chosen[d, c]] += unit * np.float32(parts[i, c])


@compiled
def _sparse(table: np.ndarray) -> tuple:
    offsets = np.zeros(len(table) + 1, np.int32)
    for w in range(len(table)):
        used = 0
        for k in range(table.shape[1]):
            used += table[w, k] > 0
        offsets[w + 1] = offsets[w] + used
    topics, values, j = np.empty(offsets[-1], np.int32), np.empty(offsets[-1], np.float32), 0
    for w in range(len(table)):
        for k in range(table.shape[1]):
            if table[w, k] > 0:
                topics[j], values[j] = k, table[w, k]
                j += 1
    return offsets, topics, values
