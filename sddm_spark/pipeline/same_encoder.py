"""Refuse an update whose own vectors plainly come from another encoder than the model's did."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import Sphere
from sddm_spark.errors import UserError
from sddm_spark.history.state import Hindsight
from sddm_spark.topic_model.topics import Documents, Topics
from sddm_spark.topic_model.vectors import led_by_words

COMPARED = 2000  # documents, of the new ones and of the old
LEAST_COMPARED = 20
AGREEING = 0.2  # the least cosine, among the old documents, from which anything can be told
PLAINLY = 0.25  # of that cosine, under which the new vectors are not of the same space


def refuse_other_encoder(stored: Hindsight, new: Documents, column: str) -> None:
    """A document's vector lies near that of the topic which its words belong to, whatever the period is about."""
    before, now = _agreement(stored.sample.documents, stored.topics), _agreement(new, stored.topics)
    if before is not None and now is not None and before >= AGREEING and now < PLAINLY * before:
        raise UserError(
            f"The vectors in {column!r} seem to come from another encoder than the model's: their cosine with the "
            f"topics of their own words is {now:.2f}, and was {before:.2f}. Compute them as the model's were "
            "computed, and give --from if this run has already added periods; or fit a new model."
        )


def _agreement(documents: Documents, topics: Topics) -> float | None:
    """The upper quartile of those cosines, so that many documents may be on new subjects. None if too few tell."""
    some = documents[:: len(documents) // COMPARED + 1]
    if some.vectors is None or topics.vectors is None:
        return None
    known = (some.counts @ sp.diags((topics.background > 0).astype(np.float32))).tocsr().sorted_indices()
    leading = led_by_words(replace(some, counts=known), topics)
    rows = np.flatnonzero(leading >= 0)
    if len(rows) < LEAST_COMPARED:
        return None
    cosines = Sphere(some.vectors[rows], topics.centre).cosines(topics.vectors)
    return float(np.quantile(cosines[np.arange(len(rows)), leading[rows]], 0.75))
