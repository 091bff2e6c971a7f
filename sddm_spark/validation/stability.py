"""How often each topic and leading event comes back when a part of the sources is fitted again.

This is the cluster-wise stability of Hennig, "Cluster-wise assessment of cluster stability" (Computational Statistics
and Data Analysis 52, 2007), with subsets in place of the bootstrap, whose repeated documents a fit drops as copies.
"""

import logging
import numbers
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.history.alerts import DIRECTIONS
from sddm_spark.history.sample import draws
from sddm_spark.history.storing import load, stored_topics
from sddm_spark.history.totals import LEADS
from sddm_spark.inputs.reading import DocumentReader
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.pipeline.encoding import source_hashes
from sddm_spark.progress import log
from sddm_spark.scoring.by_topic import titled_topics, titles_of
from sddm_spark.scoring.columns import with_options
from sddm_spark.scoring.refitting import refitted
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.tables import UNEXPLAINED
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64
from sddm_spark.text.terms import term_ids
from sddm_spark.topic_model.topics import Documents, leading_topics

REFITS = 5
PART = 0.8  # of the sources, which a refit has
TWIN = 0.5  # the Jaccard index below which Hennig calls a cluster dissolved
AKIN = 1 / 3  # enough for an event: the index of two topics of one size that share half their documents
LEADING_EVENTS = 20
SLACK = 2  # periods by which an event's date may differ

_HEAD = {"topic_id": pa.int32(), "label": pa.string()}
_NAMED_BY = {"named_by": pa.string()}
TOPICS = pa.schema({**_HEAD, **dict.fromkeys(("stability", "overlap", "documents"), pa.float64()), **_NAMED_BY})
EVENTS = pa.schema({**_HEAD, "kind": pa.string(), "period": pa.string(), "stability": pa.float64(), **_NAMED_BY})

Row = dict[str, Any]


class Returns(NamedTuple):
    """Rows of TOPICS, the largest first; and of EVENTS, the most important first."""

    topics: pa.Table
    events: pa.Table


def stability(store: Store, table: Rows, refits: int | None = None, **options: Any) -> Returns:
    """`table` has the model's documents, and perhaps later ones. `options` are those of `evaluate`."""
    refits = REFITS if refits is None else refits
    if isinstance(refits, bool) or not isinstance(refits, numbers.Integral) or refits < 1:
        raise UserError(f"refits (--refits) must be a whole number, 1 or more, not {refits!r}.")
    spec = Specification.of(store)
    topics, periods = titled_topics(store), store.periods()
    if (hindsight := load(store, len(spec.words))) is None:
        raise UserError(f"The model has no history yet. Measure it with: sddm update {store.location} OLD_INPUT")
    spec, documents = _reading(spec, table, options), hindsight.sample.documents
    ids, led = _led(store, documents, spec.words)
    events = _leading_events(store, {topic.topic_id for topic in topics if not topic.is_style})
    overlaps, returns = np.zeros((refits, len(ids))), np.zeros((refits, len(events)))
    until = None if spec.settings.ignores_time else periods[-1]
    for number in range(refits):
        log.info("Refit %d of %d, on %.0f%% of the sources.", number + 1, refits, 100 * PART)
        seed = (spec.settings.seed + 1 + number) % 2**31
        with _quietly(), refitted(store, spec, _part_of(table, spec, seed), {"seed": seed, "until": until}) as other:
            other_ids, other_led = _led(other, documents, spec.words)
            jaccard, its_events = jaccard_indices(led, other_led), other.read("events").to_pylist()
        overlaps[number] = jaccard.max(axis=1, initial=0)
        for place, event in enumerate(events):
            akin = other_ids[jaccard[ids.searchsorted(event["topic_id"])] >= AKIN]
            returns[number, place] = any(o["topic_id"] in akin and is_same_event(event, o, periods) for o in its_events)
    titles = titles_of(store, topics)
    measures = zip(topics, (overlaps >= TWIN).mean(axis=0), overlaps.mean(axis=0), strict=True)
    by_topic = [
        titles[topic.topic_id] | {"stability": twins, "overlap": overlap, "documents": topic.documents}
        for topic, twins, overlap in sorted(measures, key=lambda row: -row[0].documents)
    ]
    by_event = [
        event | titles[event["topic_id"]] | {"stability": found}
        for event, found in zip(events, returns.mean(axis=0), strict=True)
    ]
    return Returns(pa.Table.from_pylist(by_topic, TOPICS), pa.Table.from_pylist(by_event, EVENTS))


def jaccard_indices(one: sp.csr_matrix, other: sp.csr_matrix) -> np.ndarray:
    """(K, J) the documents that two sets both have, over those that either has. The sets are (K, M) and (J, M) ones."""
    both = (one @ other.T).toarray()
    return both / np.maximum(np.diff(one.indptr)[:, None] + np.diff(other.indptr) - both, 1)


def is_same_event(one: Row, other: Row, periods: list[str]) -> bool:
    """Whether they go the same way, and begin within SLACK periods of each other or while the other is going on."""
    starts, ends = (np.searchsorted(periods, [one[name], other[name]]) for name in ("period", "until"))
    is_same_time = starts.max() <= max(starts.min() + SLACK, ends.min())
    return DIRECTIONS[one["kind"]] == DIRECTIONS[other["kind"]] and bool(is_same_time)


def _reading(spec: Specification, table: Rows, options: dict[str, Any]) -> Specification:
    """Another column of times may spell them in another way."""
    spec = with_options(spec, ({"time_format": None} if "time_col" in options else {}) | options)
    return replace(spec, settings=inputs.resolve(table, spec.settings))


def _part_of(table: Rows, spec: Specification, seed: int) -> Rows:
    table = table.select(DocumentReader(table.schema, spec.settings).columns)
    row_for_row = DocumentReader(table.schema, spec.settings.replace(group_col=None))
    return table.map(partial(_drawn, row_for_row, seed), table.schema)


def _drawn(reader: DocumentReader, seed: int, batches: Batches) -> Batches:
    for batch in batches:
        for read in reader.read(None, None, iter([batch])):
            sources = source_hashes(read, xxhash64(read.column("content")))
            yield batch.take(arrays.from_numbers(np.flatnonzero(draws(sources, seed + 1) < PART)))


def _led(store: Store, documents: Documents, words: list[str]) -> tuple[np.ndarray, sp.csr_matrix]:
    """The ids of a model's K topics, and (K, M) which of the documents each leads. Those are counted over `words`."""
    spec = Specification.of(store)
    model, shown_as = stored_topics(store, len(spec.words))
    own = places(words, spec.words)
    missing = np.flatnonzero(own < 0)  # it may have another form of the word, such as the plural
    for word, term in zip(missing, term_ids(spec, [words[word] for word in missing]), strict=True):
        own[word] = term.word_ids[0] if len(term.word_ids) == 1 else -1
    counts = (documents.counts @ summing(own, len(spec.words), np.ones(len(own), np.float32)).T).sorted_indices()
    ids = np.setdiff1d(shown_as, [UNEXPLAINED])
    proportions = (
        model.assign(replace(documents, counts=counts)) @ summing(places(shown_as.tolist(), ids.tolist()), len(ids)).T
    )
    return ids, summing(leading_topics(proportions.tocsr(), LEADS), len(ids))


def _leading_events(store: Store, topic_ids: set[int]) -> list[Row]:
    rows = [row for row in store.read("events").to_pylist() if row["topic_id"] in topic_ids and not row["caveat"]]
    return sorted(rows, key=lambda row: -row["importance"])[:LEADING_EVENTS]


@contextmanager
def _quietly() -> Iterator[None]:
    """A refit would repeat the fit's own progress and warnings."""
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
