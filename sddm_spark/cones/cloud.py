"""A partition's documents as directions from their centre."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import word_weights
from sddm_spark.numerics.jit import in_place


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
        self.values, mean = counts.data.astype(np.float32), np.zeros(counts.shape[1])
        _normalise(self.indptr, indices, self.values, mean)
        self.words = np.flatnonzero(mean)
        self.mean = mean[self.words]
        self.weights = word_weights(self.mean) if weighted else np.ones(len(self.words))
        self.centre = self.mean * self.weights
        column = (np.cumsum(mean > 0) - 1).astype(np.uint32)
        self.indices, by_document = column.take(counts.indices), np.zeros((3, self.size))
        self.radius, self.inverse_radius, self._along_centre = by_document
        _centre(self.indptr, self.indices, self.values, self.weights, self.centre, *by_document)

    def cosines(self, directions: np.ndarray) -> np.ndarray:
        """(M, K) products of the documents with (K, W) directions: cosines, if those have length one."""
        by_word = np.zeros((len(self.words), -(-len(directions) // 8) * 8), np.float32)  # whole vector registers
        by_word[:, : len(directions)] = directions.T
        shift = (self.centre @ by_word).astype(np.float32)
        products = np.empty((self.size, by_word.shape[1]), np.float32)
        _products(self.indptr, self.indices, self.values, self.inverse_radius, by_word, shift, products)
        return products[:, : len(directions)]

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
        gram, entries = np.zeros((len(documents),) * 2, np.float32), np.diff(self.indptr)[documents].sum()
        index = *np.zeros((2, len(self.words) + 1), np.uint64), np.empty(entries, np.uint32), np.empty(entries, "f4")
        centring = inverse.astype(np.float32), lean.astype(np.float32)
        _gram(self.indptr, self.indices, self.values, documents.astype(np.int64), *centring, index, gram)
        return gram


@in_place
def _normalise(indptr: np.ndarray, indices: np.ndarray, values: np.ndarray, mean: np.ndarray) -> None:
    """Divide `values` by their document's sum, and fill in their mean."""
    for d in range(len(indptr) - 1):
        length = 0.0
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            length += values[i]
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            value = values[i] / length
            values[i] = value
            mean[indices[i]] += value
    for w in range(len(mean)):
        mean[w] /= len(indptr) - 1


@in_place
def _centre(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    weights: np.ndarray,
    centre: np.ndarray,
    radius: np.ndarray,
    inverse: np.ndarray,
    along: np.ndarray,
) -> None:
    """Weight `values` and divide them by their document's radius, and fill in the last three."""
    size, centre_square = len(indptr) - 1, 0.0
    for c in centre:
        centre_square += c * c
    for d in range(size):
        square, product = 0.0, 0.0
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            w = indices[i]
            value = values[i] * weights[w]
            values[i] = value
            square += value * value
            product += value * centre[w]
        offset_square = square - 2 * product + centre_square
        if offset_square > 1e-6 * square:  # else the document is the centre, to rounding, and has no direction
            radius[d] = np.sqrt(offset_square)
            inverse[d] = 1 / radius[d]
        along[d] = product * inverse[d]
        for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
            values[i] *= np.float32(inverse[d])


@in_place
def _products(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    inverse: np.ndarray,
    by_word: np.ndarray,
    shift: np.ndarray,
    out: np.ndarray,
) -> None:
    width = by_word.shape[1]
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


@in_place
def _add_rows(
    indptr: np.ndarray, indices: np.ndarray, values: np.ndarray, labels: np.ndarray, scale: np.ndarray, out: np.ndarray
) -> None:
    for d in range(len(labels)):
        if labels[d] >= 0:
            row = out[labels[d]]
            for i in range(np.uint64(indptr[d]), np.uint64(indptr[d + 1])):
                row[indices[i]] += scale[d] * values[i]


@in_place
def _gram(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    documents: np.ndarray,
    inverse: np.ndarray,
    lean: np.ndarray,
    index: tuple,
    gram: np.ndarray,
) -> None:
    """Each document meets the earlier ones through an inverted `index` that grows as it goes."""
    start, end, holder, held = index
    for d in documents:
        for i in range(indptr[d], indptr[d + 1]):
            start[indices[i] + 1] += np.uint64(1)
    for w in range(len(start) - 1):
        start[w + 1] += start[w]
        end[w] = start[w]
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
