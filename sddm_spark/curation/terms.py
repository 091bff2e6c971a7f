"""The words and phrases that describe each topic, ranked."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.curation.similarity import frequencies, probabilities, word_likeness
from sddm_spark.numerics.geometry import entry_rows, heaviest
from sddm_spark.text import arrays

CANDIDATES = 40  # a topic's most probable words, of which its terms are made
RANKED = 15
RIVALS = 3  # the nearest topics, from which a label should tell its own
PHRASE_WEIGHT = 3.5  # a phrase says more than one word does
FRAGMENT = 0.7  # a phrase is a fragment if this part of its uses are inside one longer phrase


class RankedTerms(NamedTuple):
    """A topic's terms, by how well they tell it from the collection, and from the nearest topics."""

    general: list[str]
    particular: list[str]


class Phrasebook:
    """How a model's V words and P phrases are written, from its vocabulary and its `phrases` table.

    Attributes:
        texts: the words, and then the phrases.
        members: (P, V) each phrase's words.
        counts: (P,) its uses in the whole collection.
        alone: (V,) the part of each word's `uses` that are outside its commonest phrase.
    """

    def __init__(self, words: Sequence[str], uses: np.ndarray, phrases: pa.Table) -> None:
        phrases = phrases.sort_by([("count", "ascending"), ("text", "ascending")])
        texts, counts = np.array(phrases["text"].to_pylist(), object), np.array(phrases["count"].to_pylist(), int)
        ids, offsets = list_items(phrases["word_ids"], np.int32)
        lengths = np.diff(offsets)
        spellings = np.array(words, object)
        spellings[ids[offsets[:-1][lengths == 1]]] = texts[lengths == 1]
        kept = (lengths > 1) & ~_fragments(ids, offsets, counts)
        self.members = sp.csr_matrix((np.ones(len(ids)), ids, offsets), (len(texts), len(words)))[kept]
        self.texts, self.counts = np.concatenate([spellings, texts[kept]]), counts[kept]
        inside = np.zeros(len(words))
        np.maximum.at(inside, self.members.indices, self.counts[entry_rows(self.members)])
        self.alone = np.maximum(1 - inside / np.maximum(uses, 1), 0.01)


def list_items(column: pa.ChunkedArray, dtype: type) -> tuple[np.ndarray, np.ndarray]:
    """A list column's numbers end to end, and the offsets of its rows. Unlike `to_numpy`, it does not import pandas."""
    if not len(column):
        return np.zeros(0, dtype), np.zeros(1, int)
    items, offsets = arrays.items_of(arrays.unchunked(column))
    return arrays.numbers(items, dtype).copy(), offsets


def _fragments(ids: np.ndarray, offsets: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """(P,) whether each phrase is mostly the start or the end of a longer one."""
    flat, uses = ids.tolist(), counts.tolist()
    phrases = [tuple(flat[start:end]) for start, end in pairwise(offsets.tolist())]
    inside: dict[tuple[int, ...], int] = {}
    for row in np.flatnonzero(np.diff(offsets) > 2).tolist():  # in rising order of count, so the largest stays
        inside[phrases[row][1:]] = inside[phrases[row][:-1]] = uses[row]
    return np.array([inside.get(phrase, 0) for phrase in phrases]) >= FRAGMENT * counts


def ranked_terms(counts: sp.csr_matrix, book: Phrasebook, emphasis: sp.csr_matrix | None = None) -> list[RankedTerms]:
    """For each row of (K, V) counts. A term scores its probability times the log of its words' lift: p log(p / f)."""
    size, width = counts.shape
    topics = probabilities(counts)
    top = heaviest(topics, CANDIDATES)
    rows, overall = entry_rows(top), frequencies(counts)[top.indices]
    used, columns = np.unique(top.indices, return_inverse=True)
    nearest = np.argsort(2 * np.eye(size) - word_likeness(counts), axis=1, kind="stable")[:, : min(RIVALS, size - 1)]
    in_rivals = topics[:, used].toarray()[nearest[rows], columns[:, None]].max(axis=1, initial=0)
    weights = 1 if emphasis is None else emphasis[:, used].toarray()[rows, columns]
    owners, phrases, phrase_probabilities = _phrases_of_topics(counts, top, book)
    members, lengths = book.members[phrases], np.diff(book.members.indptr)[phrases]
    all_rows, all_terms = np.r_[rows, owners], np.r_[top.indices, width + phrases]

    def ranked(against: np.ndarray) -> list[list[str]]:
        # With a single topic there is no lift, and the small constant keeps the most probable words in front.
        lift = weights * (np.maximum(np.log(top.data / against), 0) + 0.05)
        by_topic = sp.csr_matrix((lift, columns, top.indptr), (size, len(used))).toarray()
        each_word = by_topic[np.repeat(owners, lengths), np.searchsorted(used, members.indices)]
        phrase_lift = np.bincount(entry_rows(members), each_word, len(phrases)) / lengths
        scores = np.r_[book.alone[top.indices] * top.data * lift, PHRASE_WEIGHT * phrase_probabilities * phrase_lift]
        order = np.lexsort((all_terms, -scores, all_rows))
        starts, texts = np.searchsorted(all_rows[order], np.arange(size + 1)), book.texts[all_terms[order]]
        return [texts[start:end][:RANKED].tolist() for start, end in pairwise(starts)]

    return list(map(RankedTerms, ranked(overall), ranked((overall + in_rivals) / 2)))


def _phrases_of_topics(
    counts: sp.csr_matrix, top: sp.csr_matrix, book: Phrasebook
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(topic, phrase, its probability there), for the phrases that are made of a topic's `top` words.

    A phrase's uses are divided among the topics by how often each would draw all of its words.
    """
    shared = ((top > 0) @ book.members.T).tocoo()
    whole = shared.data == np.diff(book.members.indptr)[shared.col]
    rows, phrases = shared.row[whole], shared.col[whole]
    if not len(rows):
        return rows, phrases, np.zeros(0)
    wanted, columns = np.unique(phrases, return_inverse=True)
    members, sizes = book.members[wanted], np.asarray(counts.sum(axis=1)).ravel()
    used, places = np.unique(members.indices, return_inverse=True)
    by_word = probabilities(counts)[:, used].T.toarray(order="C")
    together, at_most = np.tile(sizes, (len(wanted), 1)).astype(np.float64), np.ones(len(rows))
    lengths, starts = np.diff(members.indptr), members.indptr[:-1]
    for position in range(lengths.max()):
        longer, word = lengths > position, places[starts + np.minimum(position, lengths - 1)]
        together[longer] *= by_word[word[longer]]
        at_most = np.minimum(at_most, by_word[word[columns], rows])
    uses = book.counts[phrases] * together[columns, rows] / together.sum(axis=1)[columns]
    return rows, phrases, np.minimum(uses / sizes[rows], at_most)
