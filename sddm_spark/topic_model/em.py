"""The E-step and the M-step, over many documents. Topics are a (V, K + 1) table of counts, whose last column is 0."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.jit import in_place
from sddm_spark.topic_model.kernel import LEVELS, SLOTS, SMOOTHING, Lookup, Posterior, Rows, infer

SHORTLIST = 12  # topics for which a word votes, when a document's candidates are chosen
TABLE_CELLS = 1 << 24  # the most that are laid out densely for topics that only measure
_CHUNK_ENTRIES = 100_000


def table_of(counts: sp.csr_matrix) -> np.ndarray:
    """From (K, V) word counts."""
    table = np.zeros((counts.shape[1], counts.shape[0] + 1), np.float32)
    entries = counts.tocoo()
    table[entries.col, entries.row] = entries.data
    return table


def counts_of(table: np.ndarray, least: float = 0.0) -> sp.csr_matrix:
    """(K, V) the counts that exceed `least`."""
    entries = np.flatnonzero(table > np.float32(least))
    offsets = np.searchsorted(entries, np.arange(len(table) + 1) * table.shape[1])
    by_word = table.ravel()[entries], entries % table.shape[1], offsets
    return sp.csc_matrix(by_word, (table.shape[1] - 1, len(table))).tocsr()


def totals_of(table: np.ndarray) -> np.ndarray:
    return table.sum(axis=0, dtype=np.float64).astype(np.float32)


def lookup(table: np.ndarray, background: np.ndarray, muted: np.ndarray | None = None) -> Lookup:
    """The `muted` words are made as probable in every topic as in the background, in `table` itself."""
    totals, background = totals_of(table), np.maximum(background, 1e-9).astype(np.float32)
    places, no_others = np.arange(len(table), dtype=np.int32), Rows.of(sp.csr_matrix((1, 1), dtype=np.float32))
    topics = Lookup(table, totals, background, *_shortlists(table, totals, background), places, no_others)
    if muted is not None:
        table[muted], topics.lengths[muted] = np.outer(background[muted], totals), 0
    return topics


def lookup_of(counts: sp.csr_matrix, background: np.ndarray) -> Lookup:
    """The same from (K, V) word counts, in memory that grows with their entries, and not with K times V.

    The words that most topics have get the rows of the table. The others are few to a word, and stay sparse.
    """
    room, width = max(TABLE_CELLS // (counts.shape[0] + 1), 1), counts.shape[1]
    if width <= room:
        return lookup(table_of(counts), background)
    by_word, background = counts.T.tocsr(), np.maximum(background, 1e-9).astype(np.float32)
    totals = np.bincount(by_word.indices, by_word.data, counts.shape[0] + 1).astype(np.float32)
    blocks = [slice(first, first + room) for first in range(0, width, room)]
    parts = [_shortlists(table_of(by_word[block].T), totals, background[block]) for block in blocks]
    lengths, shortlist, votes = (np.concatenate(part) for part in zip(*parts, strict=True))
    dense, places = np.argsort(-np.diff(by_word.indptr), kind="stable")[:room], np.full(width, -1, np.int32)
    places[dense] = np.arange(room)
    return Lookup(table_of(by_word[dense].T), totals, background, lengths, shortlist, votes, places, Rows.of(by_word))


def blank(counts: sp.csr_matrix, learning: bool) -> Posterior:
    """The posterior of documents that have given nothing to any topic."""
    size = counts.shape[0]
    slots = np.zeros((size, SLOTS), np.uint16), np.zeros((size, SLOTS), np.float32)
    responsibilities = np.zeros((counts.nnz if learning else 0, SLOTS), np.uint8)
    return Posterior(*slots, responsibilities, np.zeros(size, np.int32), *np.zeros((2, size), np.float32))


def e_step(
    counts: sp.csr_matrix, topics: Lookup, posterior: Posterior, assess: bool = False, threads: int = 1
) -> Posterior:
    """One pass over (M, V) counts. `posterior` says what each document has given to `topics`, and is overwritten."""
    rows = Rows.of(counts)
    starts = np.searchsorted(rows.offsets, np.arange(0, counts.nnz, _CHUNK_ENTRIES))
    edges = np.unique(np.r_[0, starts, counts.shape[0]]).tolist()
    _in_ranges(lambda first, end: infer(first, end, rows, topics, posterior, assess), edges, threads)
    return posterior


def m_step(counts: sp.csr_matrix, posterior: Posterior, table: np.ndarray, threads: int = 1) -> np.ndarray:
    """Add to `table` the words that the documents give to each topic.

    Each thread takes a range of words, so that every sum is made in the same order however many there are.
    """
    rows, some = Rows.of(counts), np.sort(counts.indices[:: counts.nnz // 1000 + 1])
    edges = [0, *(int(part[0]) for part in np.array_split(some, threads)[1:] if len(part)), counts.shape[1]]
    _in_ranges(lambda first, end: _add_words(first, end, rows, posterior, table), edges, threads)
    table[:, -1] = 0
    return table


def proportions_of(posterior: Posterior, size: int) -> sp.csr_matrix:
    """(M, K) the part of each document that each of `size` topics explains. The rest is the background's."""
    parts = posterior.expected / np.maximum(posterior.expected.sum(axis=1, keepdims=True), np.float32(1e-9))
    explained = (posterior.candidates < size) & (parts > 0)
    offsets = np.r_[0, np.cumsum(explained.sum(axis=1))]
    return sp.csr_matrix(
        (parts[explained], posterior.candidates[explained].astype(np.int32), offsets), (len(parts), size)
    )


def _in_ranges(work: Callable[[int, int], None], edges: Sequence[int], threads: int) -> None:
    if threads == 1:
        work(edges[0], edges[-1])
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, edges[:-1], edges[1:]))


def _shortlists(
    table: np.ndarray, totals: np.ndarray, background: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A lookup's `lengths`, `shortlist` and `votes`, for the table's words."""
    shape = len(table), SHORTLIST
    found = np.zeros(len(table), np.uint8), np.zeros(shape, np.uint16), np.zeros(shape, np.float32)
    _fill_shortlists(table, 1 / (totals + np.float32(SMOOTHING)), background, *found)
    return found


@in_place
def _fill_shortlists(
    table: np.ndarray,
    scales: np.ndarray,
    background: np.ndarray,
    lengths: np.ndarray,
    shortlist: np.ndarray,
    votes: np.ndarray,
) -> None:
    for word in range(len(table)):
        length, least = 0, np.float32(0)
        for k in range(len(scales)):
            probability = table[word, k] * scales[k]
            if probability > least:
                length = min(length + 1, SHORTLIST)
                place = length - 1
                while place and votes[word, place - 1] < probability:
                    shortlist[word, place], votes[word, place] = shortlist[word, place - 1], votes[word, place - 1]
                    place -= 1
                shortlist[word, place], votes[word, place] = k, probability
                least = votes[word, SHORTLIST - 1]
        total = np.float32(SHORTLIST) * background[word]
        for place in range(length):
            total += votes[word, place]
        for place in range(length):
            votes[word, place] /= total
        lengths[word] = length


@in_place
def _add_words(first: int, end: int, rows: Rows, posterior: Posterior, table: np.ndarray) -> None:
    candidates, responsibilities = posterior.candidates, posterior.responsibilities
    for d in range(len(candidates)):
        for i in range(rows.offsets[d], rows.offsets[d + 1]):
            if first <= rows.words[i] < end:
                word, unit = rows.words[i], rows.counts[i] / np.float32(LEVELS)
                for c in range(1, SLOTS):
                    table[word, candidates[d, c]] += unit * np.float32(responsibilities[i, c])
