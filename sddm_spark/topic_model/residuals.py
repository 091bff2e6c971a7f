"""Subjects that are too small for any sample, among the documents that the known topics explain badly.

Each function takes some of those documents, and what it returns can be put together in any order. So they can be
spread over many machines, and none needs to hold them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from sddm_spark.cones.cosac import cosac
from sddm_spark.numerics.geometry import entry_rows, heaviest, row_maxima, row_of, stricter, word_weights
from sddm_spark.numerics.grouping import summing
from sddm_spark.topic_model import em
from sddm_spark.topic_model.kernel import LEVELS, Lookup, Posterior
from sddm_spark.topic_model.parameters import RELATED
from sddm_spark.topic_model.similarity import WORDS, cosines, directions, masses
from sddm_spark.topic_model.topics import NEW, Documents, Topics, leading_topics

BADLY_EXPLAINED = 0.03  # the part of the documents that is searched
DOUBTFUL = 0.01  # the part that the smallest topics lead, which are set aside so that those are among them
GLIMPSE = 32  # of a document's distinct words, which are enough to tell that nothing explains it
LEAST_SOURCES = 30  # that a subject must lead. Among so many documents, a few are always alike
LEAST_GAIN = 0.5  # that it must add for each of their words, as a part of what a typical document has from its topics
LEAST_TYPICAL = 0.5  # nats a word that such a document is taken to have, even where topics explain next to nothing
LEAST_USE = 0.6  # of its commonest word, for each document. Unrelated stories have gain too, but share no word
MOST_CONES = 4000  # that are kept of a search, the largest first
_CELLS = 256  # into which sources are hashed to be counted: linear counting (Whang, Vander-Zanden and Taylor, 1990)
_NAT = 1 << 10  # gains are whole multiples of 1 / _NAT, so that their sums do not depend on the order of the documents


class Bars(NamedTuple):
    """In nats a distinct word: a glimpse's lift under which its document is searched, and a subject's least gain."""

    lift: float
    gain: float


class Cones(NamedTuple):
    """J cones, the largest first: their (J, V) heaviest words' counts, and (J,) a number of each one's own."""

    counts: sp.csr_matrix
    keys: np.ndarray


@dataclass(frozen=True)
class Sums:
    """What J candidate topics have from the documents that they lead, all in whole numbers.

    Attributes:
        halves: two of (J, V) word counts times LEVELS, each from half of the sources.
        cells: (J, _CELLS) whether any of their sources is in each cell.
        documents, entries: (J,) how many they are, and their distinct words.
        gain: (J,) the log-likelihood that each adds to the known topics'.
    """

    halves: tuple[sp.csr_matrix, sp.csr_matrix]
    cells: np.ndarray
    documents: np.ndarray
    entries: np.ndarray
    gain: np.ndarray

    def __add__(self, other: "Sums") -> "Sums":
        halves = self.halves[0] + other.halves[0], self.halves[1] + other.halves[1]
        totals = self.documents + other.documents, self.entries + other.entries, self.gain + other.gain
        return Sums(halves, self.cells | other.cells, *totals)

    def counts(self, *halves: int) -> sp.csr_matrix:
        """(J, V) the words from these halves."""
        total = sum((self.halves[half] for half in halves[1:]), self.halves[halves[0]])
        return (total.sorted_indices() / LEVELS).astype(np.float32)

    @property
    def sources(self) -> np.ndarray:
        """(J,) about how many there are, up to several times _CELLS."""
        return -_CELLS * np.log(np.maximum((~self.cells).sum(axis=1), 0.5) / _CELLS)

    @property
    def mean_gain(self) -> np.ndarray:
        return self.gain / _NAT / np.maximum(self.entries, 1)

    def earned(self, bars: Bars, background: np.ndarray) -> np.ndarray:
        """The positions of the candidates that are large enough, explain enough, and are about one thing."""
        use = row_maxima(without_strays(self.counts(0, 1), background)) / np.maximum(self.documents, 1)
        return np.flatnonzero((self.sources >= LEAST_SOURCES) & (self.mean_gain >= bars.gain) & (use >= LEAST_USE))


def lifts(counts: sp.csr_matrix, topics: Lookup) -> np.ndarray:
    """(M,) how much better than the background the topics predict each document, in nats a distinct word."""
    return _read(counts, topics, learning=False).lift / np.diff(counts.indptr).astype(np.float32)


def glimpses(counts: sp.csr_matrix) -> sp.csr_matrix:
    """Up to GLIMPSE of each document's entries, evenly spaced. A long document then costs no more than a short one."""
    lengths = np.diff(counts.indptr)
    taken, places = np.minimum(lengths, GLIMPSE), np.arange(GLIMPSE)
    entries = (counts.indptr[:-1, None] + places * lengths[:, None] // taken[:, None])[places < taken[:, None]]
    return sp.csr_matrix((counts.data[entries], counts.indices[entries], np.r_[0, np.cumsum(taken)]), counts.shape)


def bars_from(sample: sp.csr_matrix, topics: Lookup, granularity: float) -> Bars:
    """Both follow the collection, since headlines have several times the lift of speeches."""
    low, typical = np.quantile(lifts(glimpses(sample), topics), BADLY_EXPLAINED), np.median(lifts(sample, topics))
    return Bars(float(low), LEAST_GAIN * max(float(typical), LEAST_TYPICAL) / granularity)


def doubtful(leading: np.ndarray, is_revisable: np.ndarray) -> np.ndarray:
    """The positions of the K topics that lead the fewest of a sample's (M,) documents, where -1 is no topic.

    With so few, a topic may have lumped subjects together, or have filled up with other documents' stray words.
    """
    sizes = np.bincount(leading + 1, minlength=len(is_revisable) + 1)[1:]
    order = np.argsort(sizes, kind="stable")[:-1]
    smallest = order[np.cumsum(sizes[order]) <= DOUBTFUL * len(leading)]
    return smallest[is_revisable[smallest]]


def as_topics(found: sp.csr_matrix, doubted: Topics, granularity: float) -> Topics:
    """(J, V) subjects, each with the id of the `doubted` topic that it resembles and is to replace, or else NEW."""
    alike = cosines(found, doubted.background, doubted.counts)
    alike *= alike > stricter(RELATED, granularity)
    subjects, places = linear_sum_assignment(alike, maximize=True)
    is_pair, ids = alike[subjects, places] > 0, np.full(found.shape[0], NEW, np.int32)
    ids[subjects[is_pair]] = doubted.ids[places[is_pair]]
    return Topics(ids, found, doubted.background)


def without_strays(counts: sp.csr_matrix, background: np.ndarray) -> sp.csr_matrix:
    """What (J, V) counts have beyond the background. With its strays, a small topic would draw every document's."""
    excess = counts.data - masses(counts)[entry_rows(counts)] * background[counts.indices]
    return heaviest(
        sp.csr_matrix((excess.astype(np.float32), counts.indices, counts.indptr), counts.shape), len(background)
    )


def key_words(counts: sp.csr_matrix, background: np.ndarray) -> np.ndarray:
    """(M,) one word of each document, which two documents share about as often as their weighted words overlap.

    It is the winner of a race of exponential variables, the P-MinHash of Moulton and Jiang (2018). Sorted by it, a
    subject's documents fall into a few runs, however many others there are.
    """
    pace = word_weights(background) / np.random.default_rng(0).exponential(size=len(background))
    speeds = sp.csr_matrix((counts.data * pace[counts.indices], counts.indices, counts.indptr), counts.shape)
    return leading_topics(speeds, 0)


def cones_among(documents: Documents, known: Topics, bars: Bars) -> Cones:
    """The cones of one scan whose words are far enough from the background to show the gain, even on themselves."""
    documents = documents[documents.distinct(np.arange(len(documents)), np.inf)]
    found = cosac(documents.counts)
    words = heaviest(found.topics, WORDS)
    excess = words.data * np.log(words.data / np.maximum(known.background[words.indices], 1e-9))
    promising = np.flatnonzero(np.bincount(entry_rows(words), excess, words.shape[0]) > bars.gain)
    counts = (sp.diags(found.documents * found.length) @ words).astype(np.float32).tocsr()[promising]
    return Cones(counts, documents.sources[0] ^ promising)


def largest_cones(parts: Sequence[Cones], known: Topics, granularity: float) -> Cones:
    """Of those that resemble no known topic."""
    counts = sp.vstack([known.counts[:0], *(part.counts for part in parts)], format="csr")
    keys = np.concatenate([np.zeros(0, np.int64), *(part.keys for part in parts)])
    order = np.lexsort((keys, -masses(counts)))
    order = order[_is_novel(counts, known, granularity)[order]][:MOST_CONES]
    return Cones(counts[order], keys[order])


def unrelated(counts: sp.csr_matrix, known: Topics, granularity: float) -> np.ndarray:
    """The rows of (J, V) candidates that resemble no known topic, and no larger candidate that stays."""
    own, stays = directions(counts, known.background), _is_novel(counts, known, granularity)
    alike, order = (own @ own.T > stricter(RELATED, granularity)).tocsr(), np.argsort(-masses(counts), kind="stable")
    for row in order:
        if stays[row]:
            stays[row_of(alike, row)[0]] = False
            stays[row] = True
    return order[stays[order]]


def sums_of(documents: Documents, old_lifts: np.ndarray, models: Sequence[Lookup], known: int) -> Sums:
    """One step of EM for the candidates, which follow the `known` topics in each of the two `models`.

    Each half of the sources is read by its own model. If that was learned from the other half, the gain is
    cross-validated, and neither a document nor its copies can hold a candidate up.
    """
    size, cell = len(models[0].totals) - 1 - known, documents.sources % _CELLS
    cells, (led, entries, gain) = np.zeros((size, _CELLS), bool), np.zeros((3, size), np.int64)
    halves = []
    for half, model in enumerate(models):
        rows = np.flatnonzero(cell % 2 == half)
        counts = documents.counts[rows]
        posterior, lengths = _read(counts, model, learning=True), np.diff(counts.indptr)
        leading = np.where(posterior.leading < known + size, np.maximum(posterior.leading - known, -1), -1)
        slots = np.repeat(posterior.expected.argmax(axis=1), lengths)
        given = counts.data.astype(np.int64) * posterior.responsibilities[np.arange(counts.nnz), slots]
        by_candidate = summing(leading, size)
        halves.append(by_candidate @ sp.csr_matrix((given, counts.indices, counts.indptr), counts.shape))
        cells[leading[leading >= 0], cell[rows[leading >= 0]]] = True
        gain += by_candidate @ np.rint(_NAT * (posterior.lift - old_lifts[rows] * lengths)).astype(np.int64)
        entries += by_candidate @ lengths
        led += by_candidate.getnnz(axis=1)
    return Sums((halves[0], halves[1]), cells, led, entries, gain)


def _is_novel(counts: sp.csr_matrix, known: Topics, granularity: float) -> np.ndarray:
    alike = directions(counts, known.background) @ directions(known.counts, known.background).T
    return (alike > stricter(RELATED, granularity)).getnnz(axis=1) == 0


def _read(counts: sp.csr_matrix, topics: Lookup, learning: bool) -> Posterior:
    without_gain = em.blank(counts, learning)._replace(gain=np.zeros(0, np.float32))
    return em.e_step(counts, topics, without_gain, assess=True)
