"""The topics that were found without guidance, and turn out to be a guide's own subject."""

import numpy as np

from sddm_spark.curation.similarity import word_likeness
from sddm_spark.history.tables import Story
from sddm_spark.numerics.geometry import unit

SAME_WORDS, STEADY = 0.8, 0.93  # nearly the same words, and a curve of about the same shape
SIMILAR_WORDS, PARALLEL = 0.55, 0.97  # or similar words, and the same rises and falls


def same_subjects(story: Story) -> dict[int, int]:
    """For each such topic, the guide that it is shown as part of. Adding it must leave the guide's curve its shape."""
    ids, anchors = story.ids.tolist(), story.hindsight.anchors
    guides = [row for row, topic in enumerate(ids) if topic in anchors]
    if not guides:
        return {}
    likeness, shares = word_likeness(story.counts)[:, guides], story.curves.shares
    weights, found = story.curves.sources, {}
    for row, topic in enumerate(ids):
        guide, alike = guides[likeness[row].argmax()], likeness[row].max()
        if topic in anchors or alike < SIMILAR_WORDS:
            continue
        curves = np.array([shares[:, guide], shares[:, guide] + shares[:, row]])
        moves = curves - np.average(curves, axis=1, weights=weights)[:, None]
        cosine, correlation = (np.dot(*unit(each * np.sqrt(weights))) for each in (curves, moves))
        if correlation >= PARALLEL or (alike >= SAME_WORDS and cosine >= STEADY):
            found[topic] = ids[guide]
    return found
