"""Fit a chosen number of subjects."""

import numpy as np

from sddm_spark.errors import UserError
from sddm_spark.history.kinds import judged_rows
from sddm_spark.history.sample import Sample
from sddm_spark.topic_model import spectral
from sddm_spark.topic_model.style import styliness
from sddm_spark.topic_model.topics import Documents, Options, TopicModel, Topics

TRIES = 3  # to make room for the clusters that turn out to be style


def chosen_topics(
    model: type[TopicModel], documents: Documents, sample: Sample, options: Options
) -> tuple[Topics, np.ndarray]:
    """`options.subjects` subjects of documents in random order, and any style beside them; and (K,) which are style."""
    subjects = options.subjects or 0
    if len(documents) < 2 * subjects:
        raise UserError(
            f"{len(documents):,} usable documents are too few for {subjects:,} subjects. "
            "Lower --topics, or give more documents."
        )
    graph = spectral.neighbour_graph(spectral.enough(documents, subjects), subjects)
    (_, judged, places), room = judged_rows(sample), 0
    for tries_left in reversed(range(TRIES)):
        topics = model.of_clusters(documents, spectral.cut(graph, subjects + room), options)
        scores = styliness(judged, places, model(topics).assign(judged), topics.counts)
        if (found := np.count_nonzero(scores > 1)) == room or not tries_left:
            break
        room = found
    return topics, np.argsort(np.argsort(-scores, kind="stable")) < room
