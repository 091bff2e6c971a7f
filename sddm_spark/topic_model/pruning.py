"""Drop the topics that the documents do not bear out, and those that would take an established topic's place."""

import numpy as np

from sddm_spark.topic_model.parameters import (
    CONFIRMED_GAIN,
    DISTINCTNESS,
    GAIN_LIMITS,
    LEAST_GAIN,
    LEAST_SOURCES,
    MOST_TAKEN,
    RELATED,
    SMALL_CORPUS,
)
from sddm_spark.topic_model.similarity import cosines, overlap
from sddm_spark.topic_model.smoother import Smoother
from sddm_spark.topic_model.topics import NEW
from sddm_spark.topic_model.turnover import contemporaneity


def drop_weak(smoother: Smoother, stands_for: float = 1.0) -> int:
    """Drop the weak topics, the smallest first. Returns how many went.

    One that resembles another joins it, and that one is spared, as it may be weak only because they share a subject.
    `stands_for` is the ratio of all the documents that could be learned from to the smoother's.
    """
    size, alike = len(smoother), cosines(smoother.counts, smoother.background)
    np.fill_diagonal(alike, -1)
    target, spared = np.arange(size), smoother.is_established
    for topic in _weak_topics(smoother, stands_for):
        staying = target == np.arange(size)
        if not spared[topic] and staying.sum() > 1:
            nearest = int(np.where(staying, alike[topic], -1).argmax())
            is_related = alike[topic, nearest] > RELATED
            target[topic] = nearest if is_related else size
            spared[nearest] |= is_related
    return smoother.regroup(target)


def usurpers(before: np.ndarray, after: np.ndarray, sizes: np.ndarray) -> list[int]:
    """The new topics that must go for each of K old ones to keep most of its documents.

    Args:
        before, after: the leading topics of some old documents, or -1. New topics are numbered from K.
        sizes: (K,) how many documents each old topic led.
    """
    moved = (before >= 0) & (after >= len(sizes))
    taken = np.zeros((len(sizes), after.max(initial=0) + 1))
    np.add.at(taken, (before[moved], after[moved]), 1 / sizes[before[moved]])
    found = []
    while taken.sum(axis=1).max(initial=0) > MOST_TAKEN:
        found.append(int(taken[taken.sum(axis=1).argmax()].argmax()))
        taken[:, found[-1]] = 0
    return found


def _weak_topics(smoother: Smoother, stands_for: float) -> np.ndarray:
    """The positions of the topics that fail a test, those with the fewest sources first."""
    documents, posterior, options, size = smoother.documents, smoother.posterior, smoother.options, len(smoother)
    sources, is_new = np.unique(documents.sources, return_inverse=True)[1], smoother.ids == NEW
    pairs, pair = np.unique(sources * (size + 1) + posterior.leading, return_inverse=True)

    def by_topic(values: np.ndarray) -> np.ndarray:
        return np.bincount(pairs % (size + 1), values, size + 1)[:size]

    support, least_sources = by_topic(np.ones(len(pairs))), np.clip((sources.max() + 1) // 4, 1, LEAST_SOURCES)
    gains = by_topic(np.minimum(np.bincount(pair, posterior.gain), 2 * CONFIRMED_GAIN / least_sources))
    least_gain = np.clip(LEAST_GAIN * stands_for * len(documents), *GAIN_LIMITS)
    least_gain = np.where(is_new, least_gain, min(least_gain, CONFIRMED_GAIN))

    is_rival = (support[:, None] <= support) | (smoother.is_established & (support >= least_sources))
    # Two topics of different times are no chance parts of one, however alike their words.
    at_one_time = contemporaneity(posterior.leading, smoother.periods, support)
    nearest = np.minimum((overlap(documents.counts, posterior.leading, size) * at_one_time * is_rival).max(axis=1), 1)
    distinctness = by_topic(np.sqrt(np.bincount(pair))) * (1 - nearest) ** 2  # passages count by their square root
    # The larger the corpus, the more that chance can part a topic; and the more a partition's evidence is worth.
    growth = np.sqrt(max(stands_for * len(documents) / SMALL_CORPUS, 1))
    least_distinctness = DISTINCTNESS * np.where(np.isin(smoother.ids, smoother.seeded_ids), 1 / growth, growth)
    scale = options.granularity / np.where(is_new, 1, max(options.part, 0.1))  # a confirmed one has other documents

    is_weak = (support < least_sources) | (gains * scale < least_gain) | (distinctness * scale < least_distinctness)
    weak = np.flatnonzero(is_weak)
    return weak[np.argsort(support[weak], kind="stable")]
