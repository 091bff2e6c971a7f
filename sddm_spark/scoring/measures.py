"""How good a set of topics is. docs/scoring.md defines each measure."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.optimize import nnls

from sddm_spark.numerics.geometry import largest, row_of
from sddm_spark.numerics.jit import one_thread
from sddm_spark.numerics.top_words import TOP_WORDS
from sddm_spark.scoring.proportions import Mixture, normalised

_SHARED_BY_DUPLICATES = 8
_BLOCK = 2000  # documents whose proportions are held at once


@dataclass(frozen=True)
class Scores:
    """Lower is better for the perplexities and `duplicates`, and higher for `npmi` and `diversity`."""

    topics: int
    live_topics: int
    documents: int
    perplexity: float
    geometric_perplexity: float
    npmi: float
    diversity: float
    duplicates: float


def score(
    topics: np.ndarray | sp.spmatrix, held_out: sp.csr_matrix, reference: sp.csr_matrix, live: np.ndarray | None = None
) -> Scores:
    """Score (K, V) topics on two sets of documents by words, which should not overlap.

    `held_out` is predicted. `reference`, usually the fitted documents, gives the word frequencies that smooth the
    topics; if it is empty, the revealed halves of `held_out` do. Coherence is counted in both sets.
    The mask `live` restricts every measure but `duplicates`, since a copy of a dead topic is still a copy.
    """
    topics = normalised(topics)
    chosen = np.arange(topics.shape[0]) if live is None else np.flatnonzero(live)
    revealed, hidden = halves(held_out)
    frequencies = np.asarray((reference if reference.nnz else revealed).sum(axis=0, dtype=np.float64)).ravel() + 1
    mixture = Mixture(topics[chosen], frequencies / frequencies.sum())
    top = top_words(topics)
    return Scores(
        topics=topics.shape[0],
        live_topics=len(chosen),
        documents=held_out.shape[0],
        perplexity=completion_perplexity(mixture, revealed, hidden),
        geometric_perplexity=geometric_perplexity(mixture, held_out),
        npmi=npmi(top[chosen], [reference, held_out]),
        diversity=len(np.unique(top[chosen].indices)) / top[chosen].nnz,
        duplicates=duplicates(top),
    )


def halves(counts: sp.csr_matrix) -> tuple[sp.csr_matrix, sp.csr_matrix]:
    """Deal each occurrence of a word to one of two matrices, by a seeded coin."""
    first = counts.sorted_indices().astype(np.float32)
    first.data[:] = np.random.default_rng(0).binomial(first.data.astype(np.int64), 0.5)
    first.eliminate_zeros()
    return first, counts - first


def completion_perplexity(mixture: Mixture, revealed: sp.csr_matrix, hidden: sp.csr_matrix) -> float:
    """Fit each document's proportions to its revealed words, and predict its hidden ones."""
    blocks = _blocks(hidden)
    return _perplexity(sum(mixture.log_likelihood(mixture.predictive(revealed[b]), hidden[b]) for b in blocks), hidden)


def geometric_perplexity(mixture: Mixture, counts: sp.csr_matrix) -> float:
    """The paper's measure: the same words give the proportions, by `project`, and are then predicted."""
    blocks = (counts[block] for block in _blocks(counts))
    return _perplexity(sum(mixture.log_likelihood(project(mixture.topics, rows), rows) for rows in blocks), counts)


def project(topics: sp.csr_matrix, counts: sp.csr_matrix) -> np.ndarray:
    """(D, K) weights of the point in the topics' convex hull that is nearest to each document's word frequencies.

    In coordinates of the topics' span, let A's columns run from the document to each topic. The u >= 0 that
    minimises |Au|^2 + (sum(u) - 1)^2 is then a multiple of those weights (Lawson and Hanson's least distance problem).
    """
    topics = topics.astype(np.float64)
    size = topics.shape[0]
    with one_thread():
        squares, axes = np.linalg.eigh((topics @ topics.T).toarray())
        spanned = squares > 1e-12 * squares[-1]
        lengths, axes = np.sqrt(squares[spanned]), axes[:, spanned]
        corners, points = (axes * lengths).T, (normalised(counts) @ topics.T).toarray() @ (axes / lengths)
        system, target = np.ones((len(lengths) + 1, size)), np.append(np.zeros(len(lengths)), 1)
        weights = np.empty((len(points), size))
        for d, point in enumerate(points):
            system[:-1] = (corners - point[:, None]) / lengths.mean()
            weights[d] = nnls(system, target, maxiter=100 * size)[0]
    return weights / weights.sum(axis=1, keepdims=True)


def top_words(topics: sp.csr_matrix) -> sp.csr_matrix:
    """(K, V), with a one for each of a topic's ten most probable words."""
    top = topics.copy()
    for k in range(top.shape[0]):
        probabilities = row_of(top, k)[1]
        chosen = largest(probabilities, TOP_WORDS)
        probabilities[:] = 0
        probabilities[chosen] = 1
    top.eliminate_zeros()
    return top


def npmi(top: sp.csr_matrix, collections: list[sp.csr_matrix]) -> float:
    """The mean over topics of the normalised pointwise mutual information of their top words' pairs.

    A pair with a word that no document has tells nothing, and is left out. NaN if that leaves no pair.
    """
    words = np.unique(top.indices)
    present = sp.vstack([counts[:, words] > 0 for counts in collections]).tocsc()
    means = []
    for k in range(top.shape[0]):
        own = present[:, np.searchsorted(words, row_of(top, k)[0])].astype(np.float64)
        joint = (own.T @ own).toarray() / present.shape[0]
        alone = joint.diagonal()
        first, second = np.nonzero(np.triu(np.outer(alone, alone), 1))
        if len(first):
            both = np.clip(joint[first, second], 1e-12, 1 - 1e-12)
            means.append(np.mean(np.log(alone[first] * alone[second]) / np.log(both) - 1))
    return float(np.mean(means)) if means else np.nan


def duplicates(top: sp.csr_matrix) -> float:
    """The share of topics that have eight of their top words in common with another."""
    shared = (top @ top.T).tocoo()
    copies = shared.row[(shared.data >= _SHARED_BY_DUPLICATES) & (shared.row != shared.col)]
    return len(np.unique(copies)) / top.shape[0]


def _blocks(counts: sp.csr_matrix) -> list[slice]:
    return [slice(start, start + _BLOCK) for start in range(0, counts.shape[0], _BLOCK)]


def _perplexity(log_likelihood: float, counts: sp.csr_matrix) -> float:
    words = counts.data.sum(dtype=np.float64)
    return float(np.exp(-log_likelihood / words)) if words else np.nan
