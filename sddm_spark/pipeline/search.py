"""Search all of a run's documents for the subjects that its sample is too small to show.

The executors keep the documents that the known topics explain badly, sort them so that those of a subject meet, and
scan them with CoSAC. The cones are then learned and tested by EM. The driver only ever has topics and sums.
"""

import operator
from collections.abc import Collection, Iterator, Sequence
from functools import partial, reduce
from itertools import groupby

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.cones.cosac import SCAN_DOCUMENTS
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import divided, merged
from sddm_spark.history.sample import draws
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.geometry import heaviest
from sddm_spark.numerics.jit import one_thread
from sddm_spark.numerics.packing import pack
from sddm_spark.pipeline.hindsight_passes import Groups, pieces, within
from sddm_spark.pipeline.sampling import counts_of
from sddm_spark.text import arrays
from sddm_spark.topic_model import em, residuals
from sddm_spark.topic_model.parameters import PASSES, SMALLEST_COUNT
from sddm_spark.topic_model.residuals import Bars, Cones, Sums
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.smoother import weighty
from sddm_spark.topic_model.topics import Documents, Topics, leading_topics

BUCKET = 3 * SCAN_DOCUMENTS  # badly explained documents that one task scans in a row, on average
GAUGING = 5000  # documents of the sample, from which the bars are set

_SCANS_HELD = 100
_ORDER = {"word": pa.int32(), "lift": pa.float32(), "key": pa.int64(), "source": pa.int64()}
_SCHEMA = pa.schema({"bucket": pa.int32(), **_ORDER, "words": pa.binary()})


def small_subjects(
    corpus: Rows, groups: Groups, state: Hindsight, settled: Collection[int], granularity: float
) -> Topics | None:
    """The subjects that a search of these periods finds, or None if it finds none.

    A subject is a NEW topic, or the better words of one that is not among the `settled` ids.
    """
    sample, topics = state.sample, state.topics
    leading = leading_topics(state.learned_proportions, LEADS * UNIT)
    doubted = residuals.doubtful(leading, ~np.isin(topics.ids, list(settled)))
    known = topics[np.delete(np.arange(len(topics)), doubted)]
    rows = np.flatnonzero(sample.is_within(groups))
    # Topics are learned from the lowest draws, and explain those documents better than any others.
    gauged = sample.documents.counts[rows[np.argsort(draws(sample.keys[rows]), kind="stable")[-GAUGING:]]]
    bars = residuals.bars_from(gauged, em.lookup_of(known.counts, known.background), granularity)

    buckets = int(residuals.BADLY_EXPLAINED * sample.stands_for[rows].sum() / BUCKET) + 1
    screened = within(corpus, groups).coalesced().map(partial(_badly_explained, groups, known, bars, buckets), _SCHEMA)
    with screened.gathered(["bucket"], list(_ORDER)).kept() as documents:
        found = _subjects_among(documents, known, bars, granularity)
    if not found.shape[0]:
        return None
    learned_part = masses(topics.counts).sum() / (sample.stands_for @ sample.lengths)
    found = _to_scale(residuals.without_strays(found, topics.background), learned_part)
    return residuals.as_topics(found, topics[doubted], granularity)


def _subjects_among(documents: Rows, known: Topics, bars: Bars, granularity: float) -> sp.csr_matrix:
    cones = residuals.largest_cones(
        [*documents.results(partial(_scanned, known, bars, granularity))], known, granularity
    )
    found = cones.counts[residuals.unrelated(cones.counts, known, granularity)]
    readers = [found, found]
    for _ in range(PASSES):
        if not found.shape[0]:
            break
        sums = reduce(operator.add, documents.coalesced().results(partial(_summed, known, readers)))
        earned, counts = sums.earned(bars, known.background), sums.counts(0, 1)
        staying = earned[residuals.unrelated(counts[earned], known, granularity)]
        found, readers = counts[staying], [sums.counts(1)[staying], sums.counts(0)[staying]]
    return found


def _to_scale(counts: sp.csr_matrix, learned_part: float) -> sp.csr_matrix:
    """A topic's weight is its prior, so one that has all its documents' words must be cut to the others' part."""
    counts = weighty(counts * np.float32(min(learned_part, 1)))
    return heaviest(counts, counts.shape[1], above=SMALLEST_COUNT)


def _badly_explained(groups: Groups, known: Topics, bars: Bars, buckets: int, batches: Batches) -> Batches:
    topics = em.lookup_of(known.counts, known.background)
    for piece in pieces(groups, dict.fromkeys(groups, 1.0), known.counts.shape[1], True, batches):
        rows = np.flatnonzero(residuals.lifts(residuals.glimpses(piece.documents.counts), topics) <= bars.lift)
        counts, keys, sources = piece.documents.counts[rows], piece.keys[rows], piece.documents.sources[rows]
        words = residuals.key_words(counts, known.background).astype(np.int32)
        numbers = words % buckets, words, residuals.lifts(counts, topics), keys, sources
        packed = arrays.from_bytes(pa.binary(), pack(counts.indices, counts.data), 4 * counts.indptr)
        yield pa.RecordBatch.from_arrays([*map(arrays.from_numbers, numbers), packed], schema=_SCHEMA)


def _scanned(known: Topics, bars: Bars, granularity: float, batches: Batches) -> list[Cones]:
    kept: list[Cones] = []
    with one_thread():
        for rows in _scans(batches):
            kept.append(residuals.cones_among(_documents(rows, known), known, bars))
            if len(kept) > _SCANS_HELD:
                kept = [residuals.largest_cones(kept, known, granularity)]
    return [residuals.largest_cones(kept, known, granularity)]


def _scans(batches: Batches) -> Iterator[pa.RecordBatch]:
    """Each bucket's sorted rows, cut at every SCAN_DOCUMENTS from its first, wherever the batches end."""
    for _, parts in groupby(divided("bucket", batches), key=operator.itemgetter(0)):
        held = pa.Table.from_batches([], _SCHEMA)
        for _, part in parts:
            held = pa.Table.from_batches([*held.to_batches(), part])
            while len(held) >= SCAN_DOCUMENTS:
                yield from held.slice(0, SCAN_DOCUMENTS).combine_chunks().to_batches()
                held = held.slice(SCAN_DOCUMENTS)
        yield from filter(len, held.combine_chunks().to_batches())


def _summed(known: Topics, readers: Sequence[sp.csr_matrix], batches: Batches) -> list[Sums]:
    """`readers` has the candidates' words for each half of the sources."""
    models = [em.lookup_of(sp.vstack([known.counts, weighty(own)], format="csr"), known.background) for own in readers]
    total: list[Sums] = []
    for rows in merged(batches):
        lifts = arrays.numbers(rows.column("lift"), np.float32)
        total = [reduce(operator.add, [*total, residuals.sums_of(_documents(rows, known), lifts, models, len(known))])]
    return total


def _documents(rows: pa.RecordBatch, known: Topics) -> Documents:
    counts = counts_of(rows.column("words"), known.counts.shape[1])
    return Documents(counts, arrays.numbers(rows.column("source"), np.int64))
