"""The words and phrases that describe each topic, ranked."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.mentions import Mentions
from sddm_spark.curation.phrasebook import Phrasebook
from sddm_spark.curation.similarity import frequencies, probabilities, word_likeness
from sddm_spark.numerics.geometry import entry_rows, heaviest
from sddm_spark.text import arrays

CANDIDATES = 40  # a topic's most probable words, of which its terms are made
RIVALS = 3  # the nearest topics, from which a label should tell its own
PHRASE_WEIGHT = 3.5  # a phrase says more than one word does
PHRASE_SUPPORT = 2.0  # and its documents count for more, as others name the same thing by a part of it


class RankedTerms(NamedTuple):
    """A topic's terms.

    Attributes:
        general, particular: in order of how well they tell it from the collection, and from the nearest topics.
        support: from 0 to 1, the least of three parts: of its uses, those that are outside longer terms; and of the
            documents that the topic's commonest term has, as many as it has, both in all periods and in the last.
    """

    general: list[str]
    particular: list[str]
    support: dict[str, float]


def ranked_terms(
    counts: sp.csr_matrix, book: Phrasebook, emphasis: sp.csr_matrix | None = None, mentions: Mentions | None = None
) -> list[RankedTerms]:
    """For each row of (K, V) counts. A term scores its probability times the log of its words' lift: p log(p / f).

    Only its uses outside longer terms count, so a fragment gives way to the whole.
    """
    size, width = counts.shape
    counts = mentions.blended(counts) if mentions else counts
    topics = probabilities(counts)
    top = heaviest(topics, CANDIDATES)
    rows, overall = entry_rows(top), frequencies(counts)[top.indices]
    used, columns = np.unique(top.indices, return_inverse=True)
    by_word = topics[:, used].toarray()
    nearest = np.argsort(2 * np.eye(size) - word_likeness(counts), axis=1, kind="stable")[:, : min(RIVALS, size - 1)]
    in_rivals = by_word[nearest[rows], columns[:, None]].max(axis=1, initial=0)
    weights = 1 if emphasis is None else emphasis[:, used].toarray()[rows, columns]

    # The candidates are all the topics' words, and then their phrases. `places` has each one's words in `by_word`.
    phrase_owners, phrases, phrase_probabilities = _phrases_of_topics(counts, top, book)
    owners, terms = np.r_[rows, phrase_owners], np.r_[top.indices, width + phrases]
    uses, members = np.r_[top.data, phrase_probabilities], book.members[phrases]
    lengths = np.r_[np.ones(len(rows), int), np.diff(members.indptr)]
    places = np.repeat(owners, lengths), np.r_[columns, np.searchsorted(used, members.indices)]
    starts = arrays.offsets_from(lengths)[:-1]
    alone = np.minimum(book.alone[terms], book.alone_in(owners, terms, uses))

    def ranked(against: np.ndarray) -> list[np.ndarray]:
        # With a single topic there is no lift, and the small constant keeps the most probable words in front.
        lift = np.zeros_like(by_word)
        lift[rows, columns] = weights * (np.maximum(np.log(top.data / against), 0) + 0.05)
        mean_lift = np.add.reduceat(lift[places], starts) / lengths
        order = np.lexsort((terms, -uses * alone * mean_lift * np.where(lengths > 1, PHRASE_WEIGHT, 1), owners))
        return np.split(order, np.searchsorted(owners[order], np.arange(1, size + 1)))[:-1]

    support, texts = alone, book.texts[terms]
    if mentions:
        # A phrase has a word's documents, times the part of that word's uses that it makes up; the fewest of those.
        life, last = (uses * np.minimum.reduceat(by[places] / by_word[places], starts) for by in mentions.excess(used))
        worth = np.where(lengths > 1, PHRASE_SUPPORT, 1)
        in_life, in_last = _of_best(worth * life + 1, life, owners), _of_best(_at_most(worth * last), last, owners)
        support = np.minimum.reduce([alone, in_life, in_last])
    return [
        RankedTerms(texts[one].tolist(), texts[other].tolist(), dict(zip(texts[one], support[one], strict=True)))
        for one, other in zip(ranked(overall), ranked((overall + in_rivals) / 2), strict=True)
    ]


def _at_most(documents: np.ndarray) -> np.ndarray:
    """The 95% upper bound of a Poisson mean, nearly. So the few documents of one period seldom refute a term."""
    return (np.sqrt(documents + 1) + 0.75) ** 2


def _of_best(values: np.ndarray, rivals: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """Each value as a part, at most 1, of the largest of the `rivals` that have the same owner."""
    best = np.zeros(owners.max(initial=0) + 1)
    np.maximum.at(best, owners, rivals)
    return values / np.maximum(best[owners], values)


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
