"""Seeds for the themes that are plain in the whole collection, though no one partition showed them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cosac import SCAN_DOCUMENTS, cosac
from sddm_spark.history.inference import Reading
from sddm_spark.history.likeness import masses
from sddm_spark.numerics.geometry import largest

SCANS = 12
HOSTS, SMALLEST_HOST = 25, 600  # large topics to scan, and their least number of documents
WORDS = 10  # that may each seed a topic
OWNED = 0.4  # of a word's uses: if one topic has more, the word has a home
LEAST_DOCUMENTS = 10


def from_cones(counts: sp.csr_matrix, reading: Reading, is_short: bool, threads: int = 1) -> sp.csr_matrix:
    """Cones among the documents that are worst explained, those of one topic side by side; the largest first.

    A short document goes whole to one topic, so a thin theme can hide in a large one. Those are scanned too.
    """
    worst = np.argsort(reading.lift / np.diff(counts.indptr), kind="stable")
    worst = worst[: min(SCANS * SCAN_DOCUMENTS, max(len(worst) // 2, SCAN_DOCUMENTS))]
    worst = worst[np.argsort(reading.leading[worst], kind="stable")]
    scans = [np.sort(rows) for rows in np.array_split(worst, -(-len(worst) // SCAN_DOCUMENTS))]
    if is_short:
        sizes = np.bincount(reading.leading)
        hosts = largest(sizes * (sizes >= SMALLEST_HOST), HOSTS)
        scans += [np.flatnonzero(reading.leading == topic)[:SCAN_DOCUMENTS] for topic in hosts]
    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(lambda rows: cosac(counts[rows]), scans))
    seeds = sp.vstack([sp.diags(each.documents * each.length) @ each.topics for each in found], format="csr")
    return seeds[np.argsort(-masses(seeds), kind="stable")]


def from_words(counts: sp.csr_matrix, topics: sp.csr_matrix) -> tuple[np.ndarray, sp.csr_matrix]:
    """The words that documents most often dwell on and that no topic owns, and for each the sum of those documents.

    Such a word marks a theme that each age puts in its own terms, so that its documents form no cone.
    """
    width, lengths = counts.shape[1], np.asarray(counts.sum(axis=1))
    uses = np.bincount(counts.indices, counts.data, width)
    expected = np.repeat(lengths.ravel(), np.diff(counts.indptr)) * (uses / uses.sum())[counts.indices]
    is_dwelt_on = (counts.data >= 3) & (counts.data > 8 * expected)
    dwelling = sp.csr_matrix((is_dwelt_on.astype(np.float32), counts.indices, counts.indptr), counts.shape, copy=True)
    dwelling.eliminate_zeros()
    documents = np.bincount(dwelling.indices, minlength=width)
    is_homeless = topics.max(axis=0).toarray().ravel() < OWNED * uses
    words = largest(documents * is_homeless * (documents >= LEAST_DOCUMENTS), WORDS)
    return words, (dwelling[:, words].T @ counts).tocsr()
