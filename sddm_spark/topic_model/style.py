"""Tell style from subjects by how its words behave. No list of words is used, so it works in any language.

- A subject's words are bursty: a document that has one tends to repeat it. Those of a turn of phrase are not
  (Church and Gale, 1995; Katz, 1996).
- A formula, such as a greeting, has each of its words once: more evenly than if they were drawn at random.
- Apparatus, such as a title page or a list of references, keeps to the start or the end of its documents.

The limits were chosen on model-labelled topics of three corpora, which docs/subjects.md names.
"""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest
from sddm_spark.numerics.grouping import summing
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import Documents
from sddm_spark.topic_model.turnover import unevenness

FLAT = 0.72  # of the median topic's burstiness
TIMELY = 0.15  # the power of its unevenness over time by which that is raised: a subject is news at some time
FORMULAIC = 0.65  # of the repeats that chance would give within the topic's own documents
MARGINAL = 0.62  # at which 81% of a document's other passages lie to one side of the topic's
SHORTEST = 25  # words, in the median document. Shorter ones repeat too little to tell
FEWEST = 30  # documents, for a topic to be judged
WIDESPREAD = 0.5  # the least part of the uses of a style's words that lie outside it
KEY_WORDS = 20
PRESENT, MAINLY = 0.1, 0.3  # of a document, for it to have a topic, and to be that topic's own
_PRIOR_PASSAGES = 5  # in the middle of their documents, that are added to each topic's
_PRIOR_WORDS = 200  # of the whole collection, that are added to each period's


def styliness(
    documents: Documents, places: np.ndarray, proportions: sp.csr_matrix, topics: sp.csr_matrix
) -> np.ndarray:
    """(K,) above 1 for style: the factor by which each topic passes the nearest of the limits.

    Args:
        documents: with the whole document of each passage as its source.
        places: (M,) where each passage lies in its document, from 0 to 1.
        proportions: (M, K) the topics' parts of the documents.
        topics: (K, V) their word counts.
    """
    assert documents.periods is not None
    lengths, own = masses(documents.counts), proportions.multiply(proportions > MAINLY).tocsc()
    scores = _one_sidedness(documents.sources, places, own.sign()) / MARGINAL
    is_judged = masses((proportions > PRESENT).T) >= FEWEST
    if np.median(lengths) >= SHORTEST and is_judged.any():
        key_words = _key_words(topics, documents.frequencies)
        timeliness = np.maximum(unevenness(proportions, documents.periods), 0) + 0.1
        burstiness = key_words @ _burstiness(documents, lengths) * timeliness**TIMELY
        log_repeats, inside = _within_topics(documents.counts, lengths, own, key_words)
        flat = FLAT * np.median(burstiness[is_judged]) / np.maximum(burstiness, 1e-9)
        formulaic = FORMULAIC * np.exp(min(np.median(log_repeats[is_judged]), 0) - log_repeats)
        scores = np.maximum(scores, np.minimum(np.maximum(flat, formulaic), (1 - inside) / WIDESPREAD))
    return scores * is_judged


def _one_sidedness(wholes: np.ndarray, places: np.ndarray, is_own: sp.csc_matrix) -> np.ndarray:
    """(K,) from 0 to 1: the rank-biserial correlation between a passage's place and its being the topic's."""
    whole = np.unique(wholes, return_inverse=True)[1]
    own_passages = summing(whole, int(whole.max()) + 1) @ is_own
    at_most = masses(is_own.T) - own_passages.power(2).T @ (1 / np.bincount(whole))
    return np.abs(is_own.T @ (2 * places - 1)) / (at_most + _PRIOR_PASSAGES)


def _key_words(topics: sp.csr_matrix, background: np.ndarray) -> sp.csr_matrix:
    """(K, V) weights that sum to one: the words that add most to each topic's divergence from the background."""
    weights = (sp.diags(1 / masses(topics)) @ topics).astype(np.float32).tocsr()
    weights.data *= np.log(np.maximum(weights.data, 1e-30) / np.maximum(background[weights.indices], 1e-9))
    weights = heaviest(weights, KEY_WORDS)
    return (sp.diags(1 / masses(weights)) @ weights).tocsr()


def _burstiness(documents: Documents, lengths: np.ndarray) -> np.ndarray:
    """(V,) how much more often a document repeats each word than the word's rate in its period would make it.

    The two chances are compared by Cohen's h, which treats rare and common words alike.
    """
    assert documents.periods is not None
    counts, width = documents.counts, documents.counts.shape[1]
    rows, words, in_period = entry_rows(counts), counts.indices, summing(documents.periods, documents.periods.max() + 1)
    periods = documents.periods[rows]
    elsewhere = np.asarray((in_period @ counts).sorted_indices()[periods, words]).ravel() - counts.data
    other_words = (in_period @ lengths)[periods] - lengths[rows]
    rates = (elsewhere + _PRIOR_WORDS * documents.frequencies[words]) / (other_words + _PRIOR_WORDS)
    means = rates * np.maximum(lengths[rows] - 1, 1)
    by_chance = 1 - means / np.expm1(np.minimum(means, 50))  # that a Poisson count is above one, given that it is not 0
    having = np.bincount(words, minlength=width)
    observed, expected = (
        2 * np.arcsin(np.sqrt((np.bincount(words, repeats, width) + 0.25) / (having + 5)))
        for repeats in (counts.data > 1, by_chance)
    )
    return observed - expected


def _within_topics(
    counts: sp.csr_matrix, lengths: np.ndarray, own: sp.csc_matrix, key_words: sp.csr_matrix
) -> tuple[np.ndarray, np.ndarray]:
    """(K,) the log of the key words' repeats in each topic's own documents over chance's; and their part there."""
    is_own, sizes = own.T.sign().tocsr(), (sp.diags(lengths) @ own).tocsc()
    pairs = counts.copy()
    pairs.data *= pairs.data - 1
    topics, words = entry_rows(key_words), key_words.indices
    uses, repeats = (np.asarray((is_own @ each)[topics, words]).ravel() for each in (counts, pairs))
    by_chance = uses**2 * (masses(sizes.power(2).T) / masses(sizes.T) ** 2)[topics]
    inside = uses / np.maximum(np.bincount(counts.indices, counts.data, counts.shape[1])[words], 1)
    log_repeats = np.log((repeats + 2) / (by_chance + 2))
    return tuple(np.bincount(topics, key_words.data * each, own.shape[1]) for each in (log_repeats, inside))  # type: ignore[return-value]
