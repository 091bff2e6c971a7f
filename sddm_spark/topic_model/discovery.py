"""Let CoSAC propose the topics that are plain in many periods together, though no one partition showed them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cosac import SCAN_DOCUMENTS, cosac
from sddm_spark.numerics.geometry import largest, stricter
from sddm_spark.topic_model.kernel import Posterior
from sddm_spark.topic_model.parameters import SAME
from sddm_spark.topic_model.similarity import cosines, masses
from sddm_spark.topic_model.topics import Options, Topics

SCANS = 12  # of the worst explained documents; and twice as many of the largest topics
WHOLE = 0.9  # of a document, for a topic to take it whole
SMALLEST_HOST = 600  # such documents, for a subject among them to be large enough to find


def proposals(counts: sp.csr_matrix, posterior: Posterior, known: Topics, options: Options) -> sp.csr_matrix:
    """(J, V) the cones among documents in random order that repeat no `known` topic or larger cone."""
    scans = [*_worst_explained(counts, posterior), *_largest_topics(posterior)]
    with ThreadPoolExecutor(options.threads) as pool:
        found = list(pool.map(lambda rows: cosac(counts[rows]), scans))
    seeds = sp.vstack([sp.diags(each.documents * each.length) @ each.topics for each in found], format="csr")
    seeds = seeds[np.argsort(-masses(seeds), kind="stable")]
    alike = cosines(seeds, known.background, sp.vstack([known.counts, seeds], format="csr"))
    repeats = np.tril(alike > stricter(SAME, options.granularity), len(known) - 1).any(axis=1)
    return seeds[np.flatnonzero(~repeats)[: max(len(known), 100)]]


def _worst_explained(counts: sp.csr_matrix, posterior: Posterior) -> list[np.ndarray]:
    """The worse half of the documents, as far as the scans reach, with those of one topic side by side."""
    worst = np.argsort(posterior.lift / np.diff(counts.indptr), kind="stable")
    worst = worst[: min(SCANS * SCAN_DOCUMENTS, max(len(worst) // 2, SCAN_DOCUMENTS))]
    worst = worst[np.argsort(posterior.leading[worst], kind="stable")]
    return [np.sort(rows) for rows in np.array_split(worst, -(-len(worst) // SCAN_DOCUMENTS))]


def _largest_topics(posterior: Posterior) -> list[np.ndarray]:
    """The documents that a large topic takes whole. A subject can hide among them, and still seem well explained."""
    is_whole = posterior.expected.max(axis=1) > WHOLE * posterior.expected.sum(axis=1)
    sizes = np.bincount(posterior.leading, is_whole)
    hosts = largest(sizes * (sizes >= SMALLEST_HOST), 2 * SCANS)
    return [np.flatnonzero(posterior.leading == topic)[:SCAN_DOCUMENTS] for topic in hosts]
