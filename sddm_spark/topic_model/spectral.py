"""Part documents into a chosen number of clusters.

Broad subjects are many narrow ones that lie side by side, so they show in who is near whom, and not in any centre.
Each document is joined to its nearest neighbours in several views of the text, and that graph is cut by its leading
eigenvectors (Ng, Jordan and Weiss, 2001). The views err differently, so their sum is better than any one.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest, unit
from sddm_spark.numerics.grouping import summing
from sddm_spark.topic_model.topics import NEW, Documents, Topics

DOCUMENTS, DOCUMENTS_A_CLUSTER = 12_000, 20  # that are read: the more of the two. The time grows as their square
NEIGHBOURS = 15
STRANGERS, FAINT = 20, 0.1  # other documents to which each is joined, and the weight of those ties
DIMENSIONS = 40, 100  # a coarse view and a fine one
KEY_WORDS = 40  # of a document, among which pairs are counted
VECTOR_WEIGHT = 4.0  # of each of an embedding's two views: as much as all those of the words
_ROWS = 1000  # that are compared with all the others at once


def enough(clusters: int) -> int:
    """How many documents to read."""
    return max(DOCUMENTS, DOCUMENTS_A_CLUSTER * clusters)


def neighbour_graph(documents: Documents, clusters: int) -> sp.csr_matrix:
    """(M, M) symmetric. A document has no more neighbours than a small one of so many clusters could hold."""
    neighbours = int(np.clip(len(documents) // (2 * clusters), 1, NEIGHBOURS))
    graph: sp.csr_matrix = sum(weight * _nearest(unit(view), neighbours) for weight, view in _views(documents))
    return (graph + graph.T).tocsr()


def cut(graph: sp.csr_matrix, clusters: int) -> np.ndarray:
    """(M,) cluster numbers, each of which is used.

    k-means starts from the pivots of a QR decomposition, which need no chance (Damle, Minden and Ying, 2019).
    """
    from scipy.linalg import qr

    scale = sp.diags(np.asarray(graph.sum(axis=1)).ravel() ** -0.5)
    vectors = _leading((scale @ graph @ scale).tocsr(), clusters, steps=6)[0]
    pivots, places = qr(vectors.T, mode="r", pivoting=True)[1][:clusters], unit(vectors)
    labels = (places @ places[pivots].T).argmax(axis=1)
    labels[pivots] = np.arange(clusters)
    for _ in range(50):
        moved = (places @ unit(summing(labels, clusters) @ places).T).argmax(axis=1)
        if np.array_equal(moved, labels) or len(np.unique(moved)) < clusters:
            break
        labels = moved
    return labels


def topics_of(documents: Documents, labels: np.ndarray) -> Topics:
    """The sums of the clusters. EM is not run on them, as it would trade broad subjects for tight ones."""
    counts = (summing(labels, labels.max() + 1) @ documents.counts[: len(labels)]).astype(np.float32)
    return Topics(np.full(counts.shape[0], NEW, np.int32), counts, documents.frequencies.astype(np.float32))


def _views(documents: Documents) -> Iterator[tuple[float, np.ndarray]]:
    counts = documents.counts[:, np.unique(documents.counts.indices)]
    damped = sp.csr_matrix((1 + np.log(np.maximum(counts.data, 1)), counts.indices, counts.indptr), counts.shape)
    for view in _correspondence(damped), _word_company(damped):
        yield from ((1.0, view[:, :dimensions]) for dimensions in DIMENSIONS)
    if documents.vectors is not None:
        centred = documents.vectors - documents.vectors.mean(axis=0, dtype=np.float32)
        principal_axes = np.linalg.eigh(centred.T @ centred)[1][:, -DIMENSIONS[0] :]
        yield from ((VECTOR_WEIGHT, view) for view in (centred @ principal_axes, centred))


def _correspondence(counts: sp.csr_matrix) -> np.ndarray:
    """Correspondence analysis, with the margins regularised so that rare words and short documents do not rule."""
    lengths, uses = (np.asarray(counts.sum(axis=axis)).ravel() for axis in (1, 0))
    scaled = sp.diags((lengths + lengths.mean()) ** -0.5) @ counts @ sp.diags((uses + 0.3 * uses.mean()) ** -0.5)
    vectors, values = _leading(scaled.tocsr(), DIMENSIONS[-1] + 1)
    return (vectors * values)[:, 1:]  # the first only tells the lengths


def _word_company(counts: sp.csr_matrix) -> np.ndarray:
    """Sums of word vectors from positive pointwise mutual information (Levy and Goldberg, 2014).

    Two short documents are then near if their words keep the same company, though they have none in common.
    """
    weighted = (counts @ sp.diags(np.log1p(counts.shape[0] / np.bincount(counts.indices)))).astype(np.float32).tocsr()
    key_words = heaviest(weighted, KEY_WORDS).sign()
    key_words.data /= np.sqrt(np.diff(key_words.indptr))[entry_rows(key_words)]
    pairs = (key_words.T @ key_words).tocsr()
    rows = entry_rows(pairs)
    pairs.data[rows == pairs.indices] = 1e-9
    margins = np.bincount(rows, pairs.data, pairs.shape[0])
    pairs.data[:] = np.maximum(np.log(pairs.data * margins.sum() / margins[rows] / margins[pairs.indices]), 0)
    vectors, values = _leading(pairs, DIMENSIONS[-1])
    sums = weighted @ (vectors * np.sqrt(values))
    sums /= np.sqrt(np.bincount(entry_rows(weighted), weighted.data**2, len(sums)))[:, None] + 1e-9
    return sums - sums.mean(axis=0)


def _leading(matrix: sp.csr_matrix, count: int, steps: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Left singular vectors and values, by randomised subspace iteration (Halko, Martinsson and Tropp, 2011).

    Unlike Lanczos's method, it finds a repeated value whole, as a graph in several pieces has. Values that lie close
    together need more `steps` between orthogonalisations.
    """
    matrix, width = matrix.astype(np.float32), min(count + max(20, count // 4), *matrix.shape)
    basis = np.random.default_rng(0).standard_normal((matrix.shape[0], width), np.float32)
    for _ in range(5):
        for _ in range(steps):
            basis = matrix @ (matrix.T @ basis)
        basis = np.linalg.qr(basis)[0]
    projected = matrix.T @ basis
    squares, rotation = np.linalg.eigh(projected.T @ projected)
    return basis @ rotation[:, ::-1][:, :count], np.sqrt(np.maximum(squares[::-1][:count], 0))


def _nearest(view: np.ndarray, neighbours: int) -> sp.csr_matrix:
    """(M, M) each document's cosines with itself and its nearest neighbours, and faintly with some others.

    Those decide which subjects go together when no neighbours join them.
    """
    view, rng, columns, cosines = view.astype(np.float32), np.random.default_rng(0), [], []
    weights = np.r_[np.ones(neighbours + 1), np.full(STRANGERS, FAINT)]
    for start in range(0, len(view), _ROWS):
        block = view[start : start + _ROWS] @ view.T
        nearest = np.argpartition(block, -neighbours - 1, axis=1)[:, -neighbours - 1 :]
        columns.append(np.hstack([nearest, rng.integers(len(view), size=(len(block), STRANGERS))]))
        cosines.append(weights * np.maximum(np.take_along_axis(block, columns[-1], axis=1), 0))
    offsets = np.arange(len(view) + 1) * len(weights)
    graph = sp.csr_matrix((np.vstack(cosines).ravel(), np.vstack(columns).ravel(), offsets), (len(view), len(view)))
    return graph + 1e-6 * sp.identity(len(view))
