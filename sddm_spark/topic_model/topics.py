"""Documents and topics as the model sees them, and what a model can do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import row_maxima

NEW = -1  # the id, while topics are learned, of one that the matcher did not confirm


@dataclass(frozen=True)
class Documents:
    """M documents or passages.

    Attributes:
        counts: (M, V) float32 word counts.
        sources: (M,) int64, equal for the passages of one document, and for one document in several groups.
        vectors: (M, D) int8 embeddings, 127 for 1; None in a model without them.
        periods: (M,) each one's period, by position. Learning needs them, and measuring does not.
    """

    counts: sp.csr_matrix
    sources: np.ndarray
    vectors: np.ndarray | None = None
    periods: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, rows: np.ndarray | slice) -> "Documents":
        optional = (None if each is None else each[rows] for each in (self.vectors, self.periods))
        return Documents(self.counts[rows], self.sources[rows], *optional)

    @property
    def frequencies(self) -> np.ndarray:
        """(V,) each word's part of all their words."""
        sums = np.bincount(self.counts.indices, self.counts.data, self.counts.shape[1])
        return sums / max(sums.sum(), 1)

    def distinct(self, rows: np.ndarray, entries: float) -> np.ndarray:
        """The first of these rows, up to so many word counts, with one for a document in several groups or periods."""
        rows = rows[: np.searchsorted(np.cumsum(np.diff(self.counts.indptr)[rows]), entries) + 1]
        salts = np.random.default_rng(0).integers(2**40, size=self.counts.shape[1])
        digests = self.counts[rows].astype(np.int64) @ salts
        return rows[np.sort(np.unique(digests ^ self.sources[rows], return_index=True)[1])]


@dataclass(frozen=True)
class Topics:
    """K topics as they are learned and stored. Several may be the wordings, at different times, of one that is shown.

    Attributes:
        ids: (K,)
        counts: (K, V) word counts.
        background: (V,) word frequencies, against which the topics stand out.
        vectors: (K, D) directions among the embeddings, or None.
        centre: (D,) the point from which those are seen, or None.
        hybrid: whether the words lead, and the vectors only help them.
    """

    ids: np.ndarray
    counts: sp.csr_matrix
    background: np.ndarray
    vectors: np.ndarray | None = None
    centre: np.ndarray | None = None
    hybrid: bool = False

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: np.ndarray) -> "Topics":
        vectors = None if self.vectors is None else self.vectors[rows]
        return replace(self, ids=self.ids[rows], counts=self.counts[rows], vectors=vectors)

    def beside(self, ids: np.ndarray, counts: sp.csr_matrix) -> "Topics":
        """These topics' words, and then the others'."""
        both = sp.vstack([self.counts, counts], format="csr", dtype=np.float32)
        return Topics(np.r_[self.ids, ids].astype(np.int32), both, self.background)


class Learned(NamedTuple):
    """Topics; and for each seed that became part of another topic, that one's id."""

    topics: Topics
    joined: dict[int, int]


@dataclass(frozen=True)
class Options:
    """How to learn.

    Attributes:
        part: the part of the model's documents that are learned from.
        revise: whether topics may be added, joined and dropped.
        established: the ids that people already know, which are never dropped or joined.
        partial: whether the seeds come from periods that the documents lack, and so must keep their own words too.
        subjects: how many there are to be, if not as many as are found.
        grow: whether an update may add to those.
    """

    granularity: float = 1.0
    threads: int = 1
    part: float = 1.0
    revise: bool = True
    established: frozenset[int] = field(default_factory=frozenset)
    partial: bool = False
    subjects: int | None = None
    grow: bool = False

    @property
    def admits(self) -> bool:
        """Whether a subject that is found may be added."""
        return self.subjects is None or self.grow

    @property
    def discovers(self) -> bool:
        """Whether subjects are also sought beyond the trajectories."""
        return self.revise and self.admits


@dataclass(frozen=True)
class Update:
    """The M documents from which a model is extended. Old and new rows are each in random order.

    Attributes:
        new: the rows that the topics have not met.
        old: a random sample of the others.
        leading: (M,) the topic that led each old one, by position, or -1.
        counted: (M,) whether it is in the part of the documents from which old topics have their words.
        thorough: whether the old ones are to be searched for topics too.
        maturity: the first fit's documents as a part of all. A model that began small has little to hold on to.
    """

    documents: Documents
    new: np.ndarray
    old: np.ndarray
    leading: np.ndarray
    counted: np.ndarray
    thorough: bool
    maturity: float

    def background(self, topics: Topics) -> np.ndarray:
        """(V,) the topics' own, moved toward the new documents' word frequencies by their part of the words."""
        new = self.documents[self.new]
        part = new.counts.data.sum(dtype=np.float64) / self.documents.counts.data.sum(dtype=np.float64)
        return ((1 - part) * topics.background + part * new.frequencies).astype(np.float32)


class Assigner(Protocol):
    """The K topics by which every period is measured: their (K,) rising ids, (K, V) word counts and any vectors."""

    topic_ids: np.ndarray
    counts: sp.csr_matrix
    vectors: np.ndarray | None

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """(M, K) the part of each document's words that each topic explains. The rest of a row is unexplained.

        A row depends on no other document, and not on its date.
        """


class TopicModel(ABC):
    """Topics that measure documents and learn from them. Words and vectors are its implementations."""

    def __init__(self, topics: Topics) -> None:
        self.topics, self.topic_ids, self.counts, self.vectors = topics, topics.ids, topics.counts, topics.vectors

    @abstractmethod
    def assign(self, documents: Documents) -> sp.csr_matrix:
        """As `Assigner.assign`."""

    @classmethod
    @abstractmethod
    def fit(cls, documents: Documents, seeds: Topics, options: Options) -> Learned:
        """The topics of dated documents in random order, starting from the filter's."""

    @classmethod
    @abstractmethod
    def of_clusters(cls, documents: Documents, labels: np.ndarray, options: Options) -> Topics:
        """A NEW topic for each cluster of the first documents, which have these `labels`."""

    @abstractmethod
    def extend(self, update: Update, seeds: Topics, options: Options) -> Learned:
        """These topics with the new documents' words added, and after them the new topics that earn a place."""

    @abstractmethod
    def words_given(self, documents: Documents) -> sp.csr_matrix:
        """(K, V) what these documents give to the topics' word counts."""


def leading_topics(proportions: sp.csr_matrix, least: float) -> np.ndarray:
    """(M,) each row's largest column, the first of equals, or -1 if it has none of at least `least`."""
    lengths, largest = np.diff(proportions.indptr), row_maxima(proportions)
    is_largest, filled = proportions.data == np.repeat(largest, lengths), np.flatnonzero(lengths)
    columns, leading = np.where(is_largest, proportions.indices, proportions.shape[1]), np.full(len(lengths), -1)
    leading[filled] = np.minimum.reduceat(columns, proportions.indptr[filled])
    return np.where(largest >= least, leading, -1)
