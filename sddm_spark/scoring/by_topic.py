"""What the commands that go topic by topic share: the topics with their titles and words, and documents' counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.curation.stored import read_titles
from sddm_spark.engines.base import Batches
from sddm_spark.engines.batches import BATCH_BYTES, sliced
from sddm_spark.errors import UserError
from sddm_spark.history.storing import stored_topics
from sddm_spark.inputs import BatchReader
from sddm_spark.numerics.geometry import row_of
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.pipeline.embedding import STEP_BYTES
from sddm_spark.pipeline.encoding import whole_documents
from sddm_spark.report.topics import Topic, read_topics
from sddm_spark.scoring.columns import refuse_word_ids
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.tables import UNEXPLAINED
from sddm_spark.topic_model.topics import Documents


def titled_topics(store: Store) -> list[Topic]:
    """The topics that documents' proportions are of, in order of id."""
    topics = {topic.topic_id: topic for topic in read_topics(store)}
    shown_as = stored_topics(store, len(store.read("vocabulary")))[1]
    if not (ids := np.setdiff1d(shown_as, [UNEXPLAINED]).tolist()):
        raise UserError(f"The model at {store.location} shows no topics. Fit it to more documents, or unhide some.")
    return [topics[topic_id] for topic_id in ids]


def titles_of(store: Store, topics: Sequence[Topic]) -> dict[int, dict[str, Any]]:
    """By id, the columns that say which topic a row of results is about."""
    titles = read_titles(store)
    own = ((topic.topic_id, titles[topic.topic_id]) for topic in topics)
    return {topic: {"topic_id": topic, "label": title.text, "named_by": title.named_by} for topic, title in own}


def compared(topics: Sequence[Topic], style: bool) -> list[Topic]:
    """The subjects; and the topics of `style` too, if they are asked for."""
    if not (chosen := [topic for topic in topics if style or not topic.is_style]):
        raise UserError("All the model's topics are of style, and none is a subject. Give --style to compare them.")
    return chosen


def lifelong_words(store: Store, words: int) -> sp.csr_matrix:
    """(K, V) the word counts of `titled_topics`, over all periods."""
    model, shown_as = stored_topics(store, words)
    ids = [topic.topic_id for topic in titled_topics(store)]
    return (summing(places(shown_as.tolist(), ids), len(ids)) @ model.counts).tocsr()


def most_probable(topics: sp.csr_matrix, count: int) -> list[np.ndarray]:
    """Up to `count` word ids of each of (K, V) topics, the most probable first."""
    rows = (row_of(topics, topic) for topic in range(topics.shape[0]))
    return [words[np.lexsort((words, -probabilities))[:count]] for words, probabilities in rows]


class Counting:
    """Counts the words of a table's batches as the model does. `columns` are those that it reads."""

    def __init__(self, schema: pa.Schema, spec: Specification) -> None:
        spec = replace(spec, settings=spec.settings.replace(time_col=None))
        self._reader, self._documents = BatchReader(schema, spec.settings), whole_documents(spec)
        refuse_word_ids(self._reader, spec)
        self._batch_bytes = STEP_BYTES if spec.settings.embed == "documents" else BATCH_BYTES
        self.columns = self._reader.columns

    def sliced(self, batches: Batches) -> Batches:
        return sliced(batches, self._batch_bytes)

    def content(self, batch: pa.RecordBatch) -> pa.Array:
        """Null where it is of no use."""
        return _usable(self._reader.read(batch))

    def read(self, batch: pa.RecordBatch) -> tuple[pa.Array, Documents, np.ndarray]:
        """Each row's content, all the passages, and the row of each."""
        read = self._reader.read(batch)
        content = _usable(read)
        return content, *self._documents(content, read.column("vector") if "vector" in read.schema.names else None)


def _usable(read: pa.RecordBatch) -> pa.Array:
    rows = pc.if_else(read.column("drop").is_null(), pa.array(np.arange(len(read))), None)
    return read.column("content").take(rows)
