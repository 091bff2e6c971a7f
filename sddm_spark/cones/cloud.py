"""A partition's documents as directions from their centre."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import word_weights
from sddm_spark.numerics.jit import compiled


class Cloud:
    """Document d is the unit vector `rows[d] - inverse_radius[d] * centre`, which is never formed: it is dense.

    Only the words that the partition uses are kept, so no cost depends on the size of the vocabulary.

    Attributes:
        words: (W,) the ids of those words.
        mean: (W,) the mean of the documents, each divided by its length.
        weights: (W,) the scale of each word's axis; ones unless `weighted`.
        radius: (M,) each document's distance from the centre.
    """

    def __init__(self, counts: sp.csr_matrix, weighted: bool) -> None:
        self.size = counts.shape[0]
        self.indptr = counts.indptr.astype(np.int64)
        indices = counts.indices.astype(np.int32, copy=False).view(np.uint32)  # unsigned: no test for wrap-around
        self.values, mean = _normalise(
            self.indptr, indices, counts.data.astype(np.float32, copy=False), counts.shape[1]
        )
        self.words = np.flatnonzero(mean)
        self.mean = mean[self.words]
        self.weights = word_weights(self.mean) if weighted else np.ones(len(self.words))
        self.centre = self.mean * self.weights
        column = (np.cumsum(mean > 0) - 1).astype(np.uint32)
        self.indices, self.radius, self.inverse_radius, self._along_centre = _centre(
            self.indptr, indices, self.values, column, self.weights, self.centre
        )

    def cosines(self, directions: np.ndarray) -> np.ndarray:
        """(M, K) products of the documents with (K, W) directions: cosines, if those have length one."""
        by_word = np.zeros((len(self.words), -(-len(directions) // 8) * 8), np.float32)  # whole vector registers
        by_word[:, : len(directions)] = directions.T
        shift = (self.centre @ by_word).astype(np.float32)
        return _products(self.indptr, self.indices, self.values, self.inverse_radius, by_word, shift)[
            :, : len(directions)
        ]

    def sums(self, labels: np.ndarray, count: int, by_radius: bool = False) -> np.ndarray:
        """(count, W) sums of the documents with each label; -1 is no label.

        They are sums of unit vectors, or with `by_radius` of the documents' own offsets from the centre.
        """
        scale = self.radius if by_radius else np.ones(self.size)
        total = np.zeros((count, len(self.words)))
        _add_rows(self.indptr, self.indices, self.values, labels.astype(np.int64), scale, total)
        pull = np.bincount(labels + 1, scale * self.inverse_radius, count + 1)[1:]
        total -= pull[:, None] * self.centre
        return total

    def gram(self, documents: np.ndarray) -> np.ndarray:
        """(S, S) cosines between the chosen documents, with zeros on the diagonal."""
        inverse = self.inverse_radius[documents]
        lean = self._along_centre[documents] - 0.5 * (self.centre @ self.centre) * inverse
        return _gram(
            self.indptr,
            self.indices,
            self.values,
            documents.astype(np.int64),
            len(self.words),
            inverse.astype(np.float32),
            lean.astype(np.float32),
        )


@compiled
def _normalise(indptr: np.ndarray, indices: np.ndarray, counts: np.ndarray, words: int) -> tuple:
    values, mean = np.empty_like(counts), np.zeros(words)
    for d in range(len(indptr) - 1):
        length = 0.0
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            length += counts[i]
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            value = counts[i] / length
            values[i] = value
            mean[indices[i]] += value
    for w in range(words):
        mean[w] /= len(indptr) - 1
    return values, mean


@compiled
def _centre(
    indptr: np.ndarray, ids: np.ndarray, values: np.ndarray, column: np.ndarray, weights: np.ndarray, centre: np.ndarray
) -> tuple:
    """Weight `values` and divide them by their document's radius, in place."""
    size, centre_square = len(indptr) - 1, 0.0
    for c in centre:
        centre_square += c * c
    indices, radius, inverse, along = np.empty_like(ids), np.zeros(size), np.zeros(size), np.zeros(size)
    for d in range(size):
        square, product = 0.0, 0.0
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            w = column[ids[i]]
            value = values[i] * weights[w]
            indices[i], values[i] = w, value
            square += value * value
            product += value * centre[w]
        offset_square = square - 2 * product + centre_square
        if offset_square > 1e-6 * square:  # else the document is the centre, to rounding, and has no direction
            radius[d] = np.sqrt(offset_square)
            inverse[d] = 1 / radius[d]
        along[d] = product * inverse[d]
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            values[i] *= np.float32(inverse[d])
    return indices, radius, inverse, along


@compiled
def _products(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    inverse: np.ndarray,
    by_word: np.ndarray,
    shift: np.ndarray,
) -> np.ndarray:
    width = by_word.shape[1]
    out = np.empty((len(indptr) - 1, width), np.float32)
    for d in range(len(out)):
        for k in range(width):
            out[d, k] = -np.float32(inverse[d]) * shift[k]
        i, end = indptr[d], indptr[d + 1]
        while i + 4 <= end:  # four words for each load and store of the running sums
            a, b, c, e = indices[i], indices[i + 1], indices[i + 2], indices[i + 3]
            p, q, r, s = values[i], values[i + 1], values[i + 2], values[i + 3]
            for k in range(width):
                out[d, k] += p * by_word[a, k] + q * by_word[b, k] + r * by_word[c, k] + s * by_word[e, k]
            i += 4
        for j in range(i, end):
            a, p = indices[j], values[j]
            for k in range(width):
                out[d, k] += p * by_word[a, k]
    return out


@compiled
def _add_rows(
    indptr: np.ndarray, indices: np.ndarray, values: np.ndarray, labels: np.ndarray, scale: np.ndarray, out: np.ndarray
) -> None:
    for d in range(len(labels)):
        if labels[d] >= 0:
            row = out[labels[d]]
            for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
                row[indices[i]] += scale[d] * values[i]


@compiled
def _gram(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    documents: np.ndarray,
    words: int,
    inverse: np.ndarray,
    lean: np.ndarray,
) -> np.ndarray:
    """Each document meets the earlier ones through an inverted index that grows as it goes."""
    start = np.zeros(words + 1, np.uint64)
    for d in documents:
        for i in range(indptr[d], indptr[d + 1]):
            start[indices[i] + 1] += np.uint64(1)
    for w in range(words):
        start[w + 1] += start[w]
    end = start.copy()
    holder, held = np.empty(start[words], np.uint32), np.empty(start[words], np.float32)
    gram = np.zeros((len(documents), len(documents)), np.float32)
    for a in range(len(documents)):
        row = gram[a]
        for i in range(indptr[documents[a]], indptr[documents[a] + 1]):
            w, value = indices[i], values[i]
            for j in range(start[w], end[w]):
                row[holder[j]] += value * held[j]
            holder[end[w]], held[end[w]] = a, value
            end[w] += np.uint64(1)
        for b in range(a):
            row[b] -= inverse[a] * lean[b] + inverse[b] * lean[a]
            gram[b, a] = row[b]
    return gram
