"""Score a stored model on a table of documents, of which only a bounded sample reaches the driver."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.numerics.packing import unpack
from sddm_spark.pipeline.encoding import encode
from sddm_spark.progress import log
from sddm_spark.scoring.columns import refuse_word_ids, with_times
from sddm_spark.scoring.topics import shown_topics
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64

if TYPE_CHECKING:
    from sddm_spark.scoring.measures import Scores

MOST_PREDICTED, MOST_COUNTED = 10_000, 100_000  # documents for the perplexities, and more for the words' statistics
_MOST_BYTES = 128 << 20  # of content in either sample
FEWEST_WORDS = 3  # for one part of a document to predict the other
_DRAWS = 1 << 40
_ITEM_BYTES = 8  # what a token or a count is taken to weigh
_WORDS = pa.schema({"order": pa.int64(), "words": pa.binary()})


class _Pool(NamedTuple):
    """Documents to sample. Each has a `draw` below _DRAWS, which depends on nothing but itself and the seed."""

    rows: Rows
    is_later: bool
    documents: int
    size: int
    first_draw: int


def evaluate(store: Store, table: Rows, **options: Any) -> "Scores":
    """Score the topics that the model shows, on the documents after the model's last period.

    If there are none, all documents are used, with a warning. `options` are those of `transform`.
    """
    from sddm_spark.scoring.measures import score

    spec, last = for_words(with_times(Specification.of(store), table, options)), store.periods()[-1]
    spec = replace(spec, settings=spec.settings.replace(min_words=max(spec.settings.min_words, FEWEST_WORDS)))
    topics, live = shown_topics(store, len(spec.words))
    pools = _pools(table, spec, last)
    if not pools:
        raise UserError(f"The input has no documents with anything in {spec.settings.text_col!r}. Check --text-col.")
    if True in pools:
        held_out = _sample(pools[True], MOST_PREDICTED, spec, f"Held out, as they are after {last}")
        reference = held_out[:0]
        if False in pools:
            reference = _sample(pools[False], MOST_COUNTED, spec, "Used for word frequencies and coherence")
    else:
        if spec.settings.time_col:
            seen = f"No document is after {last}, so the model has probably seen them, and the perplexities are too low"
        else:
            seen = "All documents are used. If the model has seen them, the perplexities are too low"
        log.warning("%s. For a fair score, fit with --until and evaluate on later documents.", seen)
        both = _sample(pools[False], MOST_COUNTED, spec, "Used")
        held_out, reference = both[:MOST_PREDICTED], both[MOST_PREDICTED:]
    if not held_out.nnz:
        raise UserError(
            f"No document to predict has {spec.settings.min_words} or more of the model's words. "
            "Check --text-col, and that the documents are in the model's language."
        )
    return score(topics, held_out, reference, live)


def for_words(spec: Specification) -> Specification:
    """The measures need no excerpts and no vectors."""
    settings = spec.settings.replace(excerpt_chars=0, embedder=None, embed=None, embedding_col=None)
    return replace(
        spec, settings=settings, rules={name: rule for name, rule in spec.rules.items() if name != "embedding"}
    )


def _pools(table: Rows, spec: Specification, last: str) -> dict[bool, _Pool]:
    """The documents that have content, by whether they are after the period `last`."""
    reader = inputs.BatchReader(table.schema, spec.settings)
    refuse_word_ids(reader, spec)
    schema = pa.schema([reader.schema.field("content"), ("is_later", pa.bool_()), ("draw", pa.int64())])
    rows = table.select(reader.columns).map(partial(_drawn, reader, last, spec.settings.seed), schema)
    pools: dict[bool, _Pool] = {}
    for is_later, documents, size, draw in rows.results(_totals):
        pool = pools.get(is_later, _Pool(rows, is_later, 0, 0, _DRAWS))
        pools[is_later] = _Pool(
            rows, is_later, pool.documents + documents, pool.size + size, min(pool.first_draw, draw)
        )
    return pools


def _drawn(reader: inputs.BatchReader, last: str, seed: int, batches: Batches) -> Batches:
    for batch in map(reader.read, batches):
        batch = batch.filter(pc.and_(pc.is_null(batch.column("drop")), pc.is_valid(batch.column("content"))))
        period, content = batch.column("period"), batch.column("content")
        draws = xxhash64(arrays.from_numbers(np.full(len(batch), seed, np.int32)), period, content) % _DRAWS
        is_later = pc.greater(period, last).fill_null(False)
        yield pa.RecordBatch.from_arrays([content, is_later, arrays.from_numbers(draws)], ["content", "later", "draw"])


def _totals(batches: Batches) -> Iterator[tuple[bool, int, int, int]]:
    for batch in batches:
        content, draws = batch.column("content"), arrays.numbers(batch.column("draw"), np.int64)
        sizes = arrays.lengths_of(content) * (1 if arrays.is_text(content) else _ITEM_BYTES)
        for is_later in False, True:
            if (own := arrays.numbers(batch.column("is_later"), np.uint8) == is_later).any():
                yield is_later, int(own.sum()), int(sizes[own].sum()), int(draws[own].min())


def _sample(pool: _Pool, most: int, spec: Specification, purpose: str) -> sp.csr_matrix:
    """Counts of at most `most` documents, cut and filtered as in the fit, in an order that they alone decide."""
    share = min(1, most / pool.documents, _MOST_BYTES / max(pool.size, 1))
    highest = max(int(share * _DRAWS), pool.first_draw)
    blank = [pa.field(name, pa.string()) for name in ("period", "group", "id", "drop")]
    schema = pa.schema([*blank, pool.rows.schema.field("content")])
    documents = pool.rows.map(partial(_documents, pool.is_later, highest, schema), schema)
    rows = encode(documents, spec).map(_usable_words, _WORDS).largest("order", most, ties="words")
    unit = "passages" if spec.settings.passage_words else "documents"
    origin = ", a reproducible sample" if share < 1 or len(rows) == most else ""
    log.info("%s: %s %s from %s rows%s.", purpose, f"{len(rows):,}", unit, f"{pool.documents:,}", origin)
    packed = rows["words"].to_pylist()
    offsets = arrays.offsets_from([len(words) // 4 for words in packed])
    return unpack(np.frombuffer(b"".join(packed), "<u4"), offsets, len(spec.words))


def _documents(is_later: bool, highest: int, schema: pa.Schema, batches: Batches) -> Batches:
    for batch in batches:
        wanted = pc.and_(pc.equal(batch.column("is_later"), is_later), pc.less_equal(batch.column("draw"), highest))
        content = batch.column("content").filter(wanted)
        yield pa.RecordBatch.from_arrays([*[pa.nulls(len(content), pa.string())] * 4, content], schema=schema)


def _usable_words(batches: Batches) -> Batches:
    """The lowest keys have the highest `order`."""
    for batch in batches:
        batch = batch.filter(pc.is_null(batch.column("drop")))
        yield pa.RecordBatch.from_arrays([pc.bit_wise_not(batch.column("key")), batch.column("words")], schema=_WORDS)
