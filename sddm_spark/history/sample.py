"""The bounded sample of word counts that a model keeps, so that old periods can be measured again.

A document is in it if its draw, a hash of its source, is below its period's rate. So a source's passages stay
together, and the sample does not depend on the order of the rows.
"""

import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import widened
from sddm_spark.numerics.grouping import places
from sddm_spark.topic_model.topics import Documents

CAPACITY = 64 << 20  # bytes
DOCUMENT_BYTES = 160  # what a document is taken to weigh beside its words, which bounds the number of short ones


@dataclass(frozen=True)
class Sample:
    """M documents, in order of period, source and key.

    Attributes:
        rates: for each period, in order, the part of its sources that are here.
        periods, groups: (M,) positions in `rates` and in `group_names`.
        keys: (M,) each one's hash.
    """

    rates: dict[str, float]
    group_names: list[str]
    periods: np.ndarray
    groups: np.ndarray
    keys: np.ndarray
    documents: Documents

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: np.ndarray | slice) -> "Sample":
        parts = {name: getattr(self, name)[rows] for name in ("periods", "groups", "keys", "documents")}
        return replace(self, **parts)

    @cached_property
    def lengths(self) -> np.ndarray:
        counts = self.documents.counts
        return np.add.reduceat(counts.data, counts.indptr[:-1]).astype(np.int64) if len(self) else np.zeros(0, np.int64)

    @property
    def stands_for(self) -> np.ndarray:
        """(M,) how many of its period's documents each one represents."""
        return 1 / np.array(list(self.rates.values()))[self.periods]

    @property
    def units(self) -> np.ndarray:
        """(M,) a rising number for each source in each period: what varies independently."""
        starts = np.ones(len(self), bool)
        starts[1:] = (np.diff(self.periods) != 0) | (self.documents.sources[1:] != self.documents.sources[:-1])
        return np.cumsum(starts) - 1

    @property
    def dated(self) -> Documents:
        return replace(self.documents, periods=self.periods)

    def is_within(self, periods: Collection[str]) -> np.ndarray:
        """(M,) whether each is of one of these periods."""
        return np.array([period in periods for period in self.rates], bool)[self.periods]

    def rows_in(self, other: "Sample") -> np.ndarray:
        """(M,) the row of the other sample that has the same document in the same period, or -1."""
        own, theirs = self._dated_keys(), other._dated_keys()
        order = np.append(np.argsort(theirs, kind="stable"), -1)
        found = order[np.searchsorted(theirs[order[:-1]], own)]
        return np.where(np.append(theirs, 0)[found] == own, found, -1)

    def _dated_keys(self) -> np.ndarray:
        return self.keys ^ np.array([zlib.crc32(period.encode()) for period in self.rates], np.int64)[self.periods]

    def weights(self) -> dict[str, float]:
        """The bytes that all of each period's documents would take."""
        width = 0 if self.documents.vectors is None else self.documents.vectors.shape[1]
        sizes = 4 * np.diff(self.documents.counts.indptr) + DOCUMENT_BYTES + width
        held = np.bincount(self.periods, sizes, len(self.rates))
        return {period: size / rate for (period, rate), size in zip(self.rates.items(), held.tolist(), strict=True)}

    def thinned(self, rates: dict[str, float]) -> tuple["Sample", np.ndarray]:
        """Only these periods, at no more than these rates; and which documents stay."""
        limits = np.array([min(rates.get(period, 0), rate) for period, rate in self.rates.items()])
        kept = draws(self.documents.sources) < limits[self.periods]
        rates = {period: limit for period, limit in zip(self.rates, limits.tolist(), strict=True) if period in rates}
        smaller = self if kept.all() else self[kept]
        return replace(smaller, rates=rates, periods=places(list(self.rates), list(rates))[smaller.periods]), kept


def draws(hashes: np.ndarray, seed: int = 0) -> np.ndarray:
    """A number in [0, 1) for each int64."""
    mixed = hashes.view(np.uint64) + np.uint64(seed * 0x9E3779B97F4A7C15 % 2**64)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return (mixed >> np.uint64(11)) / 2**53


def rates_for(weights: dict[str, float]) -> dict[str, float]:
    """Rates that bring the periods' bytes within the capacity, thinning the largest first."""
    room, level = float(CAPACITY), np.inf
    for taken, weight in enumerate(sorted(weights.values())):
        if weight > room / (len(weights) - taken):
            level = room / (len(weights) - taken)
            break
        room -= weight
    return {period: min(1.0, level / max(weight, 1)) for period, weight in weights.items()}


def combined(samples: Sequence[Sample], width: int) -> tuple[Sample, np.ndarray]:
    """The samples as one, over `width` words; and each of its documents' position among theirs, end to end."""
    rates = dict(sorted(item for sample in samples for item in sample.rates.items()))
    names = sorted({name for sample in samples for name in sample.group_names})
    filled = [sample for sample in samples if len(sample)]
    if not filled:
        nothing = np.zeros(0, np.int64)
        documents = Documents(sp.csr_matrix((0, width), dtype=np.float32), nothing)
        return Sample(rates, names, nothing, nothing, nothing, documents), nothing
    periods = np.concatenate([places(list(sample.rates), list(rates))[sample.periods] for sample in filled])
    groups = np.concatenate([places(sample.group_names, names)[sample.groups] for sample in filled])
    keys = np.concatenate([sample.keys for sample in filled])
    documents = stacked([sample.documents for sample in filled], width)
    whole, step, sources = Sample(rates, names, periods, groups, keys, documents), np.diff(periods), documents.sources
    rising = (sources[1:] > sources[:-1]) | ((sources[1:] == sources[:-1]) & (keys[1:] >= keys[:-1]))
    if ((step > 0) | ((step == 0) & rising)).all():
        return whole, np.arange(len(keys))
    order = np.lexsort((keys, sources, periods))
    return whole[order], order


def stacked(parts: Sequence[Documents], width: int) -> Documents:
    counts = [widened(part.counts, width) for part in parts]
    vectors = None if parts[0].vectors is None else np.concatenate([part.vectors for part in parts])
    sources = np.concatenate([part.sources for part in parts])
    return Documents(sp.vstack(counts, format="csr") if len(parts) > 1 else counts[0], sources, vectors)
