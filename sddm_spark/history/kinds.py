"""Which of a model's topics are style, and not subjects."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from sddm_spark.history.sample import Sample, draws
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT
from sddm_spark.numerics.grouping import summing
from sddm_spark.text.passage_keys import passage_places
from sddm_spark.topic_model.style import styliness
from sddm_spark.topic_model.topics import Documents

JUDGED_ENTRIES = 1_500_000  # word counts that are read
SETTLED = 1.1  # the factor by which a topic that people have seen must pass the limit, to change its kind


def judged_rows(sample: Sample) -> tuple[np.ndarray, Documents, np.ndarray]:
    """Enough whole documents to judge by: their rows, their passages with the document as source, and their places."""
    wholes, places = passage_places(sample.keys)
    draw = draws(wholes)
    rows = np.flatnonzero(draw <= max(JUDGED_ENTRIES / sample.documents.counts.nnz, draw.min()))
    return rows, replace(sample.dated[rows], sources=wholes[rows]), places[rows]


def style_ids(state: Hindsight, known: Collection[int], curated: Collection[int]) -> list[int]:
    """Of the shown topics. A `known` one keeps its kind unless that is clearly wrong, and a `curated` one keeps it."""
    ids, shown = np.unique([*map(state.resolved, state.topics.ids.tolist())], return_inverse=True)
    (rows, documents, places), adding = judged_rows(state.sample), summing(shown, len(ids)).astype(np.float32)
    proportions = (state.learned_proportions[rows] @ adding.T / UNIT).tocsr()
    scores = styliness(documents, places, proportions, (adding @ state.topics.counts).tocsr())
    was_style = np.isin(ids, state.style or [])
    limits = np.where(np.isin(ids, list(known)), np.where(was_style, 1 / SETTLED, SETTLED), 1)
    return ids[np.where(np.isin(ids, list(curated)), was_style, scores > limits)].tolist()
