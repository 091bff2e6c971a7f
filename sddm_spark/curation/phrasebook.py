"""How a model's words and phrases are written, and which are parts of which."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows
from sddm_spark.text import arrays


class Phrasebook:
    """How a model's V words and P phrases are written, from its vocabulary and its `phrases` table.

    Attributes:
        texts: the words, and then the phrases. A term is a position in it.
        members: (P, V) each phrase's words.
        counts: (P,) its uses in the whole collection.
        parts: (P, V + P) the shorter terms that it has in it.
        alone: (V + P,) the part of each term's uses that are outside longer terms.
    """

    def __init__(self, words: Sequence[str], uses: np.ndarray, phrases: pa.Table) -> None:
        phrases = phrases.sort_by([("count", "ascending"), ("text", "ascending")])
        texts, counts = np.array(phrases["text"].to_pylist(), object), np.array(phrases["count"].to_pylist(), int)
        ids, offsets = list_items(phrases["word_ids"], np.int32)
        lengths = np.diff(offsets)
        spellings = np.array(words, object)
        spellings[ids[offsets[:-1][lengths == 1]]] = texts[lengths == 1]
        self.members = sp.csr_matrix((np.ones(len(ids)), ids, offsets), (len(texts), len(words)))[lengths > 1]
        self.texts, self.counts = np.concatenate([spellings, texts[lengths > 1]]), counts[lengths > 1]
        self.parts = sp.hstack([self.members, _shorter_phrases(self.members)], format="csr")
        terms = np.arange(len(self.texts))
        self.alone = self.alone_in(np.zeros_like(terms), terms, np.maximum(np.r_[uses, self.counts], 1))

    def alone_in(self, owners: np.ndarray, terms: np.ndarray, uses: np.ndarray) -> np.ndarray:
        """The part of each term's `uses` that are outside the longer terms that have the same owner.

        For a phrase only the commonest of those counts. For a word they all do: "North" is half of many names.
        """
        width, known = self.members.shape[1], len(self.texts)
        phrases = np.flatnonzero(terms >= width)
        parts = self.parts[terms[phrases] - width]
        longer = phrases[entry_rows(parts)]
        keys, numbers = np.unique(
            np.r_[owners * known + terms, owners[longer] * known + parts.indices], return_inverse=True
        )
        of_terms, of_parts, in_commonest = numbers[: len(terms)], numbers[len(terms) :], np.zeros(len(keys))
        np.maximum.at(in_commonest, of_parts, uses[longer])
        outside = np.maximum(uses - in_commonest[of_terms], 0)
        in_any = np.maximum(np.bincount(of_parts, outside[longer], len(keys)), in_commonest)
        return np.maximum(np.where(terms < width, uses - in_any[of_terms], outside) / uses, 0.01)


def list_items(column: pa.ChunkedArray, dtype: type) -> tuple[np.ndarray, np.ndarray]:
    """A list column's numbers end to end, and the offsets of its rows. Unlike `to_numpy`, it does not import pandas."""
    if not len(column):
        return np.zeros(0, dtype), np.zeros(1, int)
    items, offsets = arrays.items_of(arrays.unchunked(column))
    return arrays.numbers(items, dtype).copy(), offsets


def _shorter_phrases(members: sp.csr_matrix) -> sp.csr_matrix:
    """(P, P) the phrases that are a run of each one's words. The rows of `members` have their words in order."""
    flat = members.indices.tolist()
    phrases = [tuple(flat[start:end]) for start, end in pairwise(members.indptr.tolist())]
    row_of = {phrase: row for row, phrase in enumerate(phrases)}
    pairs = [
        (row, row_of[run])
        for row, phrase in enumerate(phrases)
        for length in range(2, len(phrase))
        for start in range(len(phrase) - length + 1)
        if (run := phrase[start : start + length]) in row_of
    ]
    return sp.csr_matrix((np.ones(len(pairs)), tuple(np.array(pairs, int).reshape(-1, 2).T)), (len(phrases),) * 2)
