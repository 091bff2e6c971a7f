"""The table `word_history`: each shown topic's words in every period in which it is there."""

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from sddm_spark.numerics.top_words import TOP_WORDS, distinctiveness
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays

if TYPE_CHECKING:
    from sddm_spark.history.tables import Story

MOST_ENTRIES = 1_000_000  # in all rows together, which each run writes again
LEAST_DOCUMENTS = 0.5  # of a topic in a period, for it to have a row


def word_history(story: "Story") -> pa.Table:
    """All of a topic's rows have the same words: as many as fit, those that were ever its most distinctive first."""
    documents, background = story.curves.documents[:, :-1], story.hindsight.topics.background
    is_there = (documents >= LEAST_DOCUMENTS) | (documents == documents.max(axis=0))
    room = max(MOST_ENTRIES // max(is_there.sum(), 1), 2 * TOP_WORDS)
    pieces = [pa.Table.from_batches([], SCHEMAS["word_history"])]
    periods, words = arrays.from_strings(story.hindsight.periods), arrays.from_strings(story.words)
    for topic, own in enumerate(story.wording.words):
        present = np.flatnonzero(is_there[:, topic])
        frequencies = story.wording.frequencies(topic, present)
        if not frequencies.any():  # the sample has none of its documents
            frequencies[:] = story.counts[topic, own].toarray() / story.counts[topic].sum()
        scores = distinctiveness(frequencies, background[own])
        best = np.argsort(-scores, axis=1, kind="stable")[:, :TOP_WORDS]
        kept = np.argsort(-np.sqrt(documents[present, topic]) @ np.maximum(scores, 0) ** 2, kind="stable")[:room]
        roots = np.sqrt(frequencies / np.maximum(frequencies.sum(axis=1, keepdims=True), 1e-300))
        drift = np.sqrt(np.maximum(1 - (roots[1:] * roots[:-1]).sum(axis=1), 0))
        columns = [
            arrays.from_numbers(np.full(len(present), story.ids[topic], np.int32)),
            periods.take(arrays.from_numbers(present)),
            arrays.from_numbers(story.curves.shares[present, topic]),
            arrays.from_numbers(np.r_[0, drift].round(6), valid=np.arange(len(present)) > 0),
            _lists(words.take(arrays.from_numbers(own[best].ravel())), len(present)),
            _lists(arrays.from_numbers(np.tile(own[kept], len(present)).astype(np.int32)), len(present)),
            _lists(arrays.from_numbers(frequencies[:, kept].ravel().round(6).astype(np.float32)), len(present)),
        ]
        pieces.append(pa.Table.from_arrays(columns, schema=SCHEMAS["word_history"]))
    return pa.concat_tables(pieces).combine_chunks()


def _lists(items: pa.Array, rows: int) -> pa.Array:
    return pa.ListArray.from_arrays(
        arrays.from_numbers(np.arange(rows + 1, dtype=np.int32) * (len(items) // rows)), items
    )
