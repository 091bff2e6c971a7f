"""Give the topics of a yardstick that was learned afresh the ids that people already know them by."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sddm_spark.history.documents import NEW, Topics
from sddm_spark.history.learner import HEIR
from sddm_spark.history.likeness import likeness_between, masses, top_words
from sddm_spark.history.state import FIRST_GUIDE, FIRST_THIN, Hindsight

SAME = 0.5  # the cosine above which a thin theme that is found again keeps its id


def identified(topics: Topics, old: Hindsight | None) -> tuple[Topics, dict[int, int]]:
    """With an id for each topic that no partition showed; and the successors of the old topics that have gone.

    Such a topic keeps the id of the old one that it resembles. A new id comes from the topic's first word, so that it
    is the same whether the periods came in one run or in many.
    """
    ids, successors = topics.ids.copy(), {}
    if old and len(gone := np.flatnonzero(~np.isin(old.topics.ids, ids))):
        cosines = likeness_between(old.topics.counts[gone], topics.counts, topics.background)
        for row, topic in zip(*linear_sum_assignment(cosines * (ids == NEW), maximize=True), strict=True):
            if ids[topic] == NEW and cosines[row, topic] > SAME and old.topics.ids[gone[row]] > FIRST_GUIDE:
                ids[topic] = old.topics.ids[gone[row]]
        successors = {int(old.topics.ids[row]): own for row, own in zip(gone, cosines, strict=True)}
    taken = {*ids.tolist(), *(old.judged if old else ())}
    sizes, first_words = masses(topics.counts), top_words(topics.counts, topics.background, 1)
    for topic in sorted(np.flatnonzero(ids == NEW), key=lambda topic: -sizes[topic]):
        ids[topic] = FIRST_THIN + int(first_words[topic].sum())
        while ids[topic] in taken:
            ids[topic] += 1
        taken.add(int(ids[topic]))
    heirs = {topic: int(ids[own.argmax()]) for topic, own in successors.items() if own.max() > HEIR}
    return replace(topics, ids=ids), heirs
