"""Which words a topic's documents use in each period: its words over time, and rewordings."""

from typing import NamedTuple

import numpy as np

from sddm_spark.history.sample import Sample
from sddm_spark.numerics.jit import compiled
from sddm_spark.statistics.word_shifts import WordShift, word_shifts
from sddm_spark.topic_model.kernel import SMOOTHING

WORDS = 120  # of each topic that are followed
MOST_SPANS = 400  # a longer stream's periods are pooled into this many
SHOWN = 6
REACH = 3.0  # periods over which a neighbour's weight in a period's words falls by e


class Uses(NamedTuple):
    """(J, spans, 1 + WORDS) counts among the documents that each topic leads. Column 0 is for all other words."""

    sources: np.ndarray
    tokens: np.ndarray


class Wording:
    """How each of J topics uses its main words over time.

    Args:
        leading: (M,) each of the sample's documents' topic, or -1.
        words: each topic's word ids to follow.
    """

    def __init__(self, sample: Sample, leading: np.ndarray, words: list[np.ndarray]) -> None:
        counts, periods = sample.documents.counts, len(sample.rates)
        self.words, self._stride = words, -(-periods // MOST_SPANS)
        columns = np.zeros((len(words), counts.shape[1]), np.uint8)
        for topic, own in enumerate(words):
            columns[topic, own] = 1 + np.arange(len(own))
        spans, shape = (sample.periods // self._stride).astype(np.int64), (len(words), -(-periods // self._stride))
        self._uses = Uses(np.zeros((*shape, WORDS + 1), np.int32), np.zeros((*shape, WORDS + 1), np.float32))
        rows = counts.indptr.astype(np.int64), counts.indices.astype(np.int32, copy=False), counts.data
        _count(*rows, leading.astype(np.int64), spans, sample.units, columns, self._uses)

    def frequencies(self, topic: int, periods: np.ndarray) -> np.ndarray:
        """(periods, words) in the topic's documents. A period with few of them borrows from its neighbours."""
        tokens, spans = self._uses.tokens[topic].astype(np.float64), periods // self._stride
        nearby = np.maximum(np.exp(-np.abs(spans[:, None] - np.arange(len(tokens))) / REACH), 1e-12) @ tokens
        smoothed = tokens[spans] + SMOOTHING * nearby / np.maximum(nearby.sum(axis=1, keepdims=True), 1e-300)
        return (smoothed / np.maximum(smoothed.sum(axis=1, keepdims=True), 1))[:, 1 : len(self.words[topic]) + 1]

    def rewordings(self, topic: int, start: int, end: int, level: float, overdispersion: float) -> list[WordShift]:
        """Between two periods, with positions of periods and ids of words. Sources count over the overdispersion."""
        uses = self._uses.sources[topic, :, 1:] / overdispersion
        found = word_shifts(uses, -(-start // self._stride), end // self._stride, level)
        dates, own = ("start", "period", "end", "earliest", "latest"), self.words[topic]
        return [
            shift._replace(
                **{name: getattr(shift, name) * self._stride for name in dates},
                came=own[shift.came[:SHOWN]],
                went=own[shift.went[:SHOWN]],
            )
            for shift in found
        ]


@compiled
def _count(
    offsets: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    leading: np.ndarray,
    spans: np.ndarray,
    units: np.ndarray,
    columns: np.ndarray,
    uses: Uses,
) -> None:
    all_sources, all_tokens = uses.sources, uses.tokens
    counted_for = np.zeros((len(columns), WORDS + 1), np.int64)
    for d in range(len(leading)):
        topic = leading[d]
        if topic >= 0:
            own, seen = columns[topic], counted_for[topic]
            sources, tokens = all_sources[topic, spans[d]], all_tokens[topic, spans[d]]
            for i in range(offsets[d], offsets[d + 1]):
                column = own[words[i]]
                sources[column] += seen[column] != units[d] + 1
                tokens[column] += counts[i]
                seen[column] = units[d] + 1
