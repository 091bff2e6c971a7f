"""How often each document uses each word as part of each topic."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.effects.covariates import SOURCE, Covariate, sources_of
from sddm_spark.engines.base import Batches
from sddm_spark.history.storing import stored_topics
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.scoring.by_topic import Counting, most_probable
from sddm_spark.scoring.proportions import normalised
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.text.hashing import xxhash64

WORDS = 500  # of each topic that are compared. The rest are counted together, in one more slot
_LEAST_USES = 0.5  # of a topic's words, for a document to count as having it
SCHEMA = pa.schema(
    [
        *SOURCE,
        ("topic", pa.int32()),
        ("side", pa.int32()),
        ("document", pa.int64()),
        ("slots", pa.list_(pa.int32())),
        ("uses", pa.list_(pa.float32())),
    ]
)


class WordUses:
    """Makes a row of SCHEMA for each document and topic. `document` is a hash of the content.

    Each word is divided among its passage's topics, in proportion to the topic's share times the word's probability
    in it, as in the E-step of a topic model. What no shown topic explains has the topics' mean for its words.

    Attributes:
        topics: (K, V) the shown topics' probabilities, in order of id.
        words: for each topic, the word in each of its slots.
    """

    def __init__(self, store: Store, spec: Specification, schema: pa.Schema, topic_ids: Sequence[int]) -> None:
        self.counting = Counting(schema, spec)
        self._model, shown_as = stored_topics(store, len(spec.words))
        merging = summing(places(shown_as.tolist(), topic_ids), len(topic_ids))
        counts = merging @ self._model.counts
        self._merging, self.topics = merging.T.tocsr(), normalised(counts)
        self.background = np.asarray(counts.sum(axis=0)).ravel() / counts.sum() + 1e-12
        self.words = most_probable(self.topics, WORDS)

    def rows(
        self, by: Covariate, sides: Sequence[str], source: Field | None, wanted: Sequence[int], batches: Batches
    ) -> Batches:
        """For the documents of the two sides, and the topics at the `wanted` positions."""
        for batch in self.counting.sliced(batches):
            side = pc.index_in(by.read(batch), pa.array(sides))
            batch, side = batch.filter(side.is_valid()), side.drop_null()
            if not len(batch):
                continue
            content, passages, documents = self.counting.read(batch)
            shares = sp.csc_matrix(self._model.assign(passages) @ self._merging)
            heads = [*sources_of(batch, source), side, pa.array(xxhash64(content))]
            for topic, uses in self._uses(passages.counts, shares, wanted):
                uses = summing(documents, len(batch)) @ uses
                kept = np.flatnonzero(np.asarray(uses.sum(axis=1)).ravel() >= _LEAST_USES)
                if len(kept):
                    uses, (*sources, own_side, document) = uses[kept], (head.take(kept) for head in heads)
                    offsets = pa.array(uses.indptr, pa.int32())
                    values = pa.array(uses.indices, pa.int32()), pa.array(uses.data.astype(np.float32))
                    lists = [pa.ListArray.from_arrays(offsets, each) for each in values]
                    topics = pa.array(np.full(len(kept), topic, np.int32))
                    yield pa.RecordBatch.from_arrays([*sources, topics, own_side, document, *lists], schema=SCHEMA)

    def _uses(
        self, counts: sp.csr_matrix, shares: sp.csc_matrix, wanted: Sequence[int]
    ) -> Iterator[tuple[int, sp.csr_matrix]]:
        """(passages, WORDS + 1) for each wanted topic."""
        passages = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
        numbered = sp.csr_matrix((np.arange(counts.nnz), counts.indices, counts.indptr), counts.shape)
        unexplained = np.maximum(1 - np.asarray(shares.sum(axis=1)).ravel(), 1e-3)
        chances = unexplained[passages] * self.background[counts.indices]
        parts = {}
        for topic in np.flatnonzero(np.diff(shares.indptr)).tolist():
            share = shares[:, topic].toarray().ravel()
            entries = numbered[np.flatnonzero(share)].data
            chance = share[passages[entries]] * self.topics[topic].toarray().ravel()[counts.indices[entries]]
            chances[entries] += chance
            parts[topic] = entries, chance
        for topic in sorted(parts.keys() & set(wanted)):
            entries, chance = parts[topic]
            slots = np.full(counts.shape[1], WORDS)
            slots[self.words[topic]] = np.arange(len(self.words[topic]))
            where = passages[entries], slots[counts.indices[entries]]
            uses = counts.data[entries] * chance / chances[entries]
            yield topic, sp.csr_matrix((uses, where), (counts.shape[0], WORDS + 1))


def uses_in(batch: pa.RecordBatch) -> sp.csr_matrix:
    """(rows, WORDS + 1), of a batch of SCHEMA."""
    (slots, rows), uses = arrays.items(batch.column("slots")), batch.column("uses").flatten()
    return sp.csr_matrix((arrays.numbers(uses), (rows, slots.to_numpy())), (len(batch), WORDS + 1))
