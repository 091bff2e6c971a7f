"""From a period's matched topics to their finished word probabilities."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.linking.seeds import Seeds
from sddm_spark.numerics.geometry import row_of
from sddm_spark.numerics.selection import falling_rows
from sddm_spark.numerics.top_words import distinctive
from sddm_spark.topic_model.online import Learner, Usage

MEMORY = 6  # periods for which a topic's last row is remembered
DECAY = 0.8
SATURATION = 30_000  # words: a topic with many of its own needs little of its past
SMOOTHING = 300  # words of background in every topic
SHARPEN = 1.5
COMMON = 3  # a word is common at this many times the frequency of the typical word in the text
FLOOR = 0.3  # the least part of a word's count that sharpening leaves
WARM_UP_PASSES = 6
WARM_UP_ENTRIES = 500_000
LEAST_DOCUMENTS = 2  # that must need an unmatched topic for it to be active
SMALLEST_COUNT = 0.07
SMALLEST_UNTRUSTED = 0.5  # most unconfirmed topics never return, so their rows are kept short
SMALLEST_PROBABILITY = 1e-5


@dataclass(frozen=True)
class Refined:
    """The K topics that are active in a period.

    Attributes:
        topics: (K, V) word probabilities, each row stored in falling order.
        masses: (K,) how many words stand behind each row, from this period and earlier ones.
        drift: (K,) the Hellinger distance from each one's last row; NaN if there is none in memory.
    """

    topic_ids: np.ndarray
    topics: sp.csr_matrix
    masses: np.ndarray
    drift: np.ndarray
    top_words: list[np.ndarray]


class _Row(NamedTuple):
    words: np.ndarray
    probabilities: np.ndarray
    mass: float
    step: int


@dataclass
class Refiner:
    """All that it remembers is the last periods' rows, so an update can restore it from the tables.

    With `learn` off, as in the paper, the seeds are the finished topics.
    """

    learn: bool
    _rows: dict[int, _Row] = field(default_factory=dict)
    _step: int = 0

    def refine(self, counts: sp.csr_matrix, groups: np.ndarray, seeds: Seeds) -> tuple[Refined, Usage]:
        """A period's topics, from (M, V) counts in random order. `Usage` has a column for each of the seeds."""
        if self.learn:
            topics, active, usage, background = self._learned(counts, groups, seeds)
        else:
            topics, active = seeds.counts.toarray(), seeds.matched
            usage, background = measure(seeds.counts, counts, groups), _frequencies(_word_sums(counts))
        rows = np.flatnonzero(active)
        ids, masses = seeds.topic_ids[rows], topics.sum(axis=1, dtype=np.float64)[rows]
        matrix = self._stored(topics, rows, masses, seeds.trusted[rows])
        drift = [
            self._drift(topic, topics[row], mass) for topic, row, mass in zip(ids.tolist(), rows, masses, strict=True)
        ]
        return Refined(ids, matrix, masses, np.array(drift), distinctive(matrix, background)), usage

    def remember(self, topic_ids: np.ndarray, topics: sp.csr_matrix, masses: np.ndarray) -> None:
        """Take in a period's rows."""
        self._step += 1
        self._rows = {topic: row for topic, row in self._rows.items() if self._step - row.step < MEMORY}
        for k, topic in enumerate(topic_ids.tolist()):
            words, probabilities = row_of(topics, k)
            self._rows[topic] = _Row(words.copy(), probabilities.copy(), float(masses[k]), self._step)

    def _learned(
        self, counts: sp.csr_matrix, groups: np.ndarray, seeds: Seeds
    ) -> tuple[np.ndarray, np.ndarray, Usage, np.ndarray]:
        """(C, V) word counts, which of them are active, their usage, and the background."""
        table = self._past(seeds.topic_ids, counts.shape[1])
        masses = table.sum(axis=0)
        background = _frequencies(_word_sums(counts) + table.sum(axis=1))
        common = _common(background)
        # The last rows were sharpened. Undoing that keeps it from compounding over the periods.
        table += np.minimum(np.outer(common, masses), np.float32(1 / FLOOR - 1) * table)
        table += SMOOTHING * background[:, None]

        new_part = (masses[seeds.trusted] == 0).mean() if seeds.trusted.any() else 0
        table, usage = _read_from_seeds(table, background, counts, groups, seeds, round(WARM_UP_PASSES * new_part))

        needs_its_topic = usage.gain > np.log(counts.shape[0]) + 2  # more than any of so many would gain by chance
        needing = np.bincount(usage.leading[needs_its_topic], minlength=table.shape[1])
        topics = np.ascontiguousarray(table.T)
        sharpened = np.maximum(topics - np.outer(topics.sum(axis=1), common), np.float32(FLOOR) * topics)
        return sharpened, seeds.matched | (needing >= LEAST_DOCUMENTS), usage, background

    def _stored(self, topics: np.ndarray, rows: np.ndarray, masses: np.ndarray, trusted: np.ndarray) -> sp.csr_matrix:
        """These rows of (C, V) word counts as probabilities in falling order, without their smallest."""
        least = np.maximum(np.where(trusted, SMALLEST_COUNT, SMALLEST_UNTRUSTED), SMALLEST_PROBABILITY * masses)
        cuts = np.minimum(least, topics.max(axis=1)[rows] / 50) if self.learn else np.zeros(len(rows))
        values, words, offsets = falling_rows(topics, rows, cuts)
        if self.learn:
            sums = np.add.reduceat(values, offsets[:-1], dtype=np.float64)
            values /= np.repeat(sums.astype(np.float32), np.diff(offsets))
        return sp.csr_matrix((values, words, offsets), (len(rows), topics.shape[1]))

    def _past(self, topic_ids: np.ndarray, words: int) -> np.ndarray:
        """(V, C) what each topic keeps of its last row."""
        table = np.zeros((words, len(topic_ids)), np.float32)
        for column, topic in enumerate(topic_ids.tolist()):
            if row := self._rows.get(topic):
                table[row.words, column] = row.probabilities * np.float32(
                    DECAY * row.mass / (1 + row.mass / SATURATION)
                )
        return table

    def _drift(self, topic: int, counts: np.ndarray, mass: float) -> float:
        if (last := self._rows.get(topic)) is None:
            return np.nan
        overlap = np.sqrt(last.probabilities * np.maximum(counts[last.words], 0)).sum(dtype=np.float64) / np.sqrt(mass)
        return float(np.sqrt(max(1 - overlap, 0)))


def measure(topics: sp.csr_matrix, counts: sp.csr_matrix, groups: np.ndarray) -> Usage:
    """How documents use fixed (K, V) topics. Each document's part is the same whatever others come with it."""
    table = np.ascontiguousarray(topics.T.toarray(), np.float32)
    background = table.mean(axis=1) + np.float32(1e-9)
    table += np.float32(0.01) * background[:, None]
    return Learner(table, background, np.ones(table.shape[1], bool)).read(counts, groups, learn=False)


def _read_from_seeds(
    table: np.ndarray, background: np.ndarray, counts: sp.csr_matrix, groups: np.ndarray, seeds: Seeds, passes: int
) -> tuple[np.ndarray, Usage]:
    """The (V, C) table once it has learned from the documents, after `passes` over the first of them.

    The seeds' counts guide the reading, and are taken out again as the documents come to stand in for them.
    """
    warm_up = counts[: max(1, int(np.searchsorted(counts.indptr, WARM_UP_ENTRIES)) - 1)]
    learner = Learner(table, background, seeds.trusted, warm_up if passes else None)
    entries = seeds.counts.tocoo()
    spots, sampled_part = (entries.col, entries.row), min(1, counts.shape[0] / seeds.documents)
    lent = entries.data * np.float32(sampled_part)
    learner.table[spots] += lent
    warm_part = warm_up.shape[0] / counts.shape[0] if passes else 0
    for number in range(passes):
        learner.read(warm_up, groups[: warm_up.shape[0]])
        if number == 0:
            learner.table[spots] -= warm_part * lent
    usage = learner.read(counts, groups)
    learner.table[spots] -= (1 - warm_part) * lent
    return learner.table, usage


def _common(background: np.ndarray) -> np.ndarray:
    """(V,) the probability that sharpening takes from each word, so that no topic is led by words that all share."""
    return SHARPEN * background * background / (background + np.float32(COMMON * (background @ background)))


def _word_sums(counts: sp.csr_matrix) -> np.ndarray:
    return np.bincount(counts.indices, counts.data, counts.shape[1])


def _frequencies(sums: np.ndarray) -> np.ndarray:
    return (sums / sums.sum()).astype(np.float32)
