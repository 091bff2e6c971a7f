"""Fit a chosen number of subjects, or of themes, to the documents."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from sddm_spark.errors import UserError
from sddm_spark.history.kinds import judged_rows
from sddm_spark.history.sample import Sample, draws
from sddm_spark.history.totals import UNIT
from sddm_spark.numerics.grouping import summing
from sddm_spark.topic_model import spectral
from sddm_spark.topic_model.similarity import masses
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
    graph = spectral.neighbour_graph(documents[: spectral.enough(subjects)], subjects)
    (_, judged, places), room = judged_rows(sample), 0
    for tries_left in reversed(range(TRIES)):
        topics = model.of_clusters(documents, spectral.cut(graph, subjects + room), options)
        scores = styliness(judged, places, model(topics).assign(judged), topics.counts)
        if (found := int((scores > 1).sum())) == room or not tries_left:
            break
        room = found
    return topics, np.argsort(np.argsort(-scores, kind="stable")) < room


def chosen_themes(sample: Sample, proportions: sp.csr_matrix, count: int) -> np.ndarray:
    """(K,) for the subjects that have these parts of the sample, the cluster of documents that holds most of each.

    Every cluster gets at least one.
    """
    rows = np.argsort(draws(sample.keys), kind="stable")
    is_on_subjects = masses(proportions)[rows] >= min(UNIT / 2, np.median(masses(proportions)))
    rows = rows[is_on_subjects][: spectral.enough(count)]
    clusters = min(count, len(rows))
    labels = spectral.cut(spectral.neighbour_graph(sample.documents[rows], clusters), clusters)
    shared = (summing(labels, count) @ proportions[rows]).toarray()
    themes, (clusters_used, founders) = shared.argmax(axis=0), linear_sum_assignment(shared, maximize=True)
    themes[founders] = clusters_used
    return themes
