"""Take documents out of the sample that a model keeps.

Other tables may have a row for each of the sample's, so every row stays, with its hashes. An erased one is given the
words of another document of its period and of about its length, which surveys call hot-deck imputation.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.erasure.documents import Unwanted
from sddm_spark.history.sample import Sample

FEW_DOCUMENTS = 3  # a word or phrase that fewer of the others have is rare


def unwanted_rows(sample: Sample, unwanted: Unwanted) -> np.ndarray:
    """(M,) whether each has the key, the id or the very words of an unwanted document."""
    is_named = np.isin(sample.keys, unwanted.hashes) | np.isin(sample.documents.sources, unwanted.hashes)
    return is_named | np.isin(_digests(sample.documents.counts), _digests(unwanted.counts))


def rare_words(sample: Sample, rows: np.ndarray, unwanted: Unwanted) -> list[int]:
    """The ids of the words that the unwanted documents have, or had when they were fitted, and few others."""
    counts, others = sample.documents.counts, np.flatnonzero(~rows)
    digests = _digests(counts)
    kept, distinct = np.unique(digests[others], return_index=True)
    as_fitted = counts[np.flatnonzero(rows & ~np.isin(digests, kept))]  # not those that were erased before
    documents = np.bincount(counts[others[distinct]].indices, minlength=counts.shape[1])
    return [
        word
        for word in np.union1d(unwanted.counts.indices, as_fitted.indices).tolist()
        if documents[word] < FEW_DOCUMENTS
    ]


def imputed(sample: Sample, rows: np.ndarray) -> Sample:
    """With others' words and vectors in these rows, which are not all of them."""
    origins, lengths = np.arange(len(sample)), sample.lengths
    for period in np.unique(sample.periods[rows]):
        is_within = sample.periods == period
        erased, donors = np.flatnonzero(rows & is_within), np.flatnonzero(~rows & is_within)
        donors = donors if len(donors) else np.flatnonzero(~rows)
        erased, donors = (each[np.argsort(lengths[each], kind="stable")] for each in (erased, donors))
        nearest, order = np.searchsorted(lengths[donors], lengths[erased]), np.arange(len(erased))
        # No donor is used twice while there are enough, since many rows alike would make a topic.
        places = np.maximum.accumulate(nearest - order) + order
        origins[erased] = donors[np.minimum(places, len(donors) - len(erased) + order) % len(donors)]
    return replace(sample, documents=replace(sample.documents[origins], sources=sample.documents.sources))


def _digests(counts: sp.csr_matrix) -> np.ndarray:
    return counts.astype(np.int64) @ np.random.default_rng(0).integers(2**62, size=counts.shape[1])
