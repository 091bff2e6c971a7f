"""Whether the documents bear a topic out."""

import numpy as np

from sddm_spark.history.documents import NEW, Documents, Options
from sddm_spark.history.inference import Reading
from sddm_spark.history.likeness import overlap

LEAST_SOURCES = 5  # that a topic must lead; fewer in a corpus of under 20
LEAST_GAIN = 100.0  # nats that it must add to the prediction of their words
NEW_PART = 0.0007  # of all topics' gain, which one that no partition showed must add as well
DISTINCTNESS = 2.0  # its sources, times the square of how far they are from a larger topic's
SMALL_CORPUS = 2000  # documents


def weak_topics(documents: Documents, reading: Reading, ids: np.ndarray, options: Options) -> np.ndarray:
    """The positions of the topics that fail a test, those with the fewest sources first."""
    size, sources = len(ids), np.unique(documents.sources, return_inverse=True)[1]
    pairs, pair = np.unique(sources * (size + 1) + reading.leading, return_inverse=True)

    def by_topic(values: np.ndarray) -> np.ndarray:
        return np.bincount(pairs % (size + 1), values, size + 1)[:size]

    support, least_sources = by_topic(np.ones(len(pairs))), np.clip((sources.max() + 1) // 4, 1, LEAST_SOURCES)
    gains = by_topic(np.minimum(np.bincount(pair, reading.gain), 2 * LEAST_GAIN / least_sources))
    least_gain = np.where(ids == NEW, max(LEAST_GAIN, NEW_PART * reading.gain.sum(dtype=np.float64)), LEAST_GAIN)
    overlaps = overlap(documents.counts, reading.leading, size) * (support[:, None] <= support)
    # A source's passages count for the square root of their number.
    distinctness = by_topic(np.sqrt(np.bincount(pair))) * (1 - np.minimum(overlaps.max(axis=1), 1)) ** 2
    # A forward topic has documents beyond those that are learned from.
    scale = options.granularity / np.where(ids == NEW, 1, max(options.part, 0.1))
    # And in a large corpus the matcher's confirmation is itself evidence that it is distinct.
    distinctness *= np.where(ids == NEW, 1, np.sqrt(max(len(documents) / SMALL_CORPUS, 1)))
    weak = np.flatnonzero(
        (support < least_sources) | (gains * scale < least_gain) | (distinctness * scale < DISTINCTNESS)
    )
    return weak[np.argsort(support[weak], kind="stable")]
