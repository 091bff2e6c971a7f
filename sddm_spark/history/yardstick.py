"""The topics that measure documents, as the table `yardstick` and back."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.history.state import Anchors, Hindsight
from sddm_spark.history.trajectory_sums import word_matrix
from sddm_spark.numerics.geometry import row_of
from sddm_spark.tables import SCHEMAS, UNEXPLAINED
from sddm_spark.text import arrays
from sddm_spark.topic_model.guides import Guided
from sddm_spark.topic_model.models import model_of
from sddm_spark.topic_model.tiny import with_tiny_topics
from sddm_spark.topic_model.topics import Assigner, Topics


def assembled(topics: Topics, anchors: Anchors, guide_counts: sp.csr_matrix | None, found_tiny: list[int]) -> Assigner:
    """The learned topics, whose ids must rise, with the guides beside them."""
    model = with_tiny_topics(model_of(topics), found_tiny)
    return Guided(model, anchors, guide_counts) if anchors and guide_counts is not None else model


def assigner_of(hindsight: Hindsight) -> Assigner:
    return assembled(hindsight.topics, hindsight.anchors, hindsight.guide_counts, hindsight.found_tiny)


def yardstick_table(hindsight: Hindsight, shown_as: Mapping[int, int]) -> pa.Table:
    """The background's row, the learned topics' and then the guides'."""
    topics, guides = hindsight.topics, list(hindsight.anchors)
    ids = [UNEXPLAINED, *topics.ids.tolist(), *guides]
    blocks = [sp.csr_matrix(topics.background[None]), topics.counts, *([hindsight.guide_counts] if guides else [])]
    counts = sp.vstack(blocks, format="csr", dtype=np.float32)
    offsets = arrays.from_numbers(counts.indptr.astype(np.int32))
    vectors: Sequence = [] if topics.vectors is None else [topics.centre, *topics.vectors]
    columns = {
        "topic_id": ids,
        "shown_as": [shown_as.get(topic, topic) for topic in ids],
        "word_ids": pa.ListArray.from_arrays(offsets, arrays.from_numbers(counts.indices.astype(np.int32))),
        "word_counts": pa.ListArray.from_arrays(offsets, arrays.from_numbers(counts.data)),
        "vector": [*vectors, *[None] * (len(ids) - len(vectors))],
        "anchors": [hindsight.anchors.get(topic) for topic in ids],
        "hybrid": [topics.hybrid] * len(ids),
        "found_tiny": np.isin(ids, hindsight.found_tiny),
    }
    return pa.table(columns, SCHEMAS["yardstick"])


def parts_of(rows: pa.Table, width: int) -> tuple[Topics, Anchors, sp.csr_matrix, list[int]]:
    """From the table: the arguments of `assembled`, over `width` words."""
    rows = rows.sort_by("topic_id").combine_chunks()
    ids, terms = np.array(rows["topic_id"].to_pylist(), np.int32), rows["anchors"].to_pylist()
    counts = word_matrix(rows["word_ids"], rows["word_counts"], width)
    is_guide = np.array([anchors is not None for anchors in terms])
    learned = np.flatnonzero(~is_guide)[1:]
    background = np.zeros(width, np.float32)
    words, frequencies = row_of(counts, 0)
    background[words] = frequencies
    topics = Topics(ids[learned], counts[learned], background)
    if rows["vector"][0].is_valid:
        vectors = arrays.numbers(rows["vector"].chunk(0).flatten(), np.float32).reshape(len(learned) + 1, -1)
        topics = Topics(topics.ids, topics.counts, background, vectors[1:], vectors[0], rows["hybrid"][0].as_py())
    anchors = {int(ids[row]): terms[row] for row in np.flatnonzero(is_guide)}
    return topics, anchors, counts[is_guide], rows["topic_id"].filter(rows["found_tiny"]).to_pylist()
