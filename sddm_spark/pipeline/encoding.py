"""Documents to packed word counts, on the executors."""

from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import embeddings
from sddm_spark.cleaning import Cleaner, signatures
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.history.sample import draws
from sddm_spark.pipeline.phrases import Phrases
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.encoder import Encoder
from sddm_spark.text.hashing import xxhash64
from sddm_spark.text.passage_keys import passage_keys
from sddm_spark.text.passages import cut, prepared_slices
from sddm_spark.text.rules import NAME
from sddm_spark.topic_model.topics import Documents

ADVICE = {
    "no_known_words": "Check --text-col, and that the vocabulary and --language suit the documents.",
    "too_short": "Lower --min-words, or use a larger vocabulary.",
    "repeated_word": "Raise --max-repeats, or leave it out.",
    "unspaced_text": 'Set --language to zh, ja or th and install the "cjk" extra, or give a column of tokens.',
    "bad_counts": "Counts may not be negative, and word ids must be positions in the vocabulary, from 0.",
    **embeddings.ADVICE,
}

SCHEMA = pa.schema(
    {
        "period": pa.string(),
        "group": pa.string(),
        "id": pa.string(),
        "key": pa.int64(),
        "source": pa.int64(),
        "draw": pa.float64(),
        "words": pa.binary(),
        "bytes": pa.int32(),
        "excerpt": pa.string(),
        "drop": pa.string(),
        "mark": pa.int32(),
        "signature": pa.binary(),
        "vector": pa.binary(),
        "phrases": pa.binary(),
    }
)
_MARKS = pa.schema({"period": pa.string(), "mark": pa.int64()})


def encode(documents: Rows, spec: Specification, phrases: Phrases | None = None) -> Rows:
    """A row of SCHEMA for each document or passage. A dropped one has its cause in `drop`, and null `words`.

    `words` is in the format of `numerics.packing`. `key` is a hash of the row's id, group, content and passage number.
    `source` is as `source_hashes` gives it. The sum of `mark` over a period is its fingerprint.
    `phrases` has the occurrences of those given, for `count_phrases`. `bytes` is the length of `words`, and `draw`
    decides whether the source is in the history's sample: with those, an engine need not send a pass every row's words.
    """
    if not spec.supplied:
        refuse_word_ids(documents)
    return documents.map(_Reader(spec, phrases).encode, SCHEMA)


def whole_documents(spec: Specification) -> Callable[[pa.Array, pa.Array | None], tuple[Documents, np.ndarray]]:
    """A picklable function of (content, vectors or None): every passage, unfiltered, and the row of each."""
    return _Reader(spec).whole


def passages_of(batch: pa.RecordBatch, cleaner: Cleaner, spec: Specification) -> Iterator[tuple[int, int, pa.Scalar]]:
    """For each row that `encode` makes of these usable documents: its document's place, its `key`, its content."""
    keys = _keys(batch, xxhash64(batch.column("content")))
    for start, content in prepared_slices(cleaner.clean(batch.column("content")), spec.word_rules):
        passages = cut(content, spec.settings.passage_words)
        rows = start + passages.rows
        own = passage_keys(keys[rows], passages.numbers) if passages.numbers.any() else keys[rows]
        yield from zip(rows.tolist(), own.tolist(), passages.content, strict=True)


def fingerprints(documents: Rows) -> dict[str, int]:
    """For each period, a number that changes with any id, group or content, and not with their order."""
    sums = documents.select(["period", "group", "id", "content"]).map(_marks, _MARKS).summed(["period"]).collect()
    return dict(zip(sums["period"].to_pylist(), sums["mark"].to_pylist(), strict=True))


def document_ids(batch: pa.RecordBatch, digests: np.ndarray | None = None) -> pa.Array:
    """The ids by which a model cites these documents: their own, or else the `digests` of their content."""
    if not (ids := batch.column("id").cast(pa.string())).null_count:
        return ids
    return pc.coalesce(ids, _hexadecimal(xxhash64(batch.column("content")) if digests is None else digests))


def source_hashes(batch: pa.RecordBatch, digests: np.ndarray) -> np.ndarray:
    """An int64 for each document's unit of chance: its `source`, or else its id, or else its content's digest."""
    hashes = np.where(arrays.is_valid(batch.column("id")), xxhash64(batch.column("id")), digests)
    if "source" not in batch.schema.names:
        return hashes
    named = batch.column("source")  # hashed twice over, since a thread often has the id of its first post
    return np.where(arrays.is_valid(named), xxhash64(named, named), hashes)


def without_passage(cited: pa.ChunkedArray, settings: Settings) -> pa.ChunkedArray:
    """The ids of the documents that these ids, perhaps of passages, are from."""
    return pc.replace_substring_regex(cited, r"#\d+$", "") if settings.passage_words else cited


def usable_content(batch: pa.RecordBatch) -> pa.Array:
    """The content of the rows that are not dropped."""
    content, causes = batch.column("content"), batch.column("drop")
    return content if causes.null_count == len(causes) else content.filter(pc.is_null(causes))


def refuse_word_ids(documents: Rows) -> None:
    if arrays.is_by_word_id(documents.schema.field("content").type):
        raise UserError("The documents are counts by word id, which need their word list. Give it with --vocabulary.")


class _Reader:
    """All that an executor does to a document's content. Threads may share one."""

    def __init__(self, spec: Specification, phrases: Phrases | None = None) -> None:
        self.cleaner = Cleaner(spec.settings, spec.rules.get("cleaning"))
        rule, sequences = spec.rules.get(NAME), phrases.sequences if phrases else None
        self.encoder = Encoder(spec.words, spec.settings, supplied=spec.supplied, rule=rule, phrases=sequences)
        self.vectoriser = embeddings.Vectoriser(spec)

    def whole(self, content: pa.Array, vectors: pa.Array | None = None) -> tuple[Documents, np.ndarray]:
        passages, counts = self.encoder.passage_counts(self.cleaner.clean(content))
        given = None if vectors is None else vectors.take(arrays.from_numbers(passages.rows))
        embedded = self.vectoriser.matrix(passages.content, counts, given)
        return Documents(counts, xxhash64(content)[passages.rows], embedded), passages.rows

    def encode(self, batches: Batches) -> Iterator[pa.RecordBatch]:
        for batch in filter(len, batches):
            yield from self._encode(batch)

    def _encode(self, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
        digests = xxhash64(batch.column("content"))
        keys, causes = _keys(batch, digests), batch.column("drop").cast(pa.string())
        sources, ids = source_hashes(batch, digests), document_ids(batch, digests)
        dropped = arrays.is_valid(causes)
        cleaned = self.cleaner.clean(_blanked(batch.column("content"), dropped))
        for encoded in self.encoder.encode(cleaned):
            rows, places = encoded.rows, arrays.from_numbers(encoded.rows)
            is_first = np.diff(rows, prepend=-1) > 0
            numbers = encoded.numbers * ~dropped[rows]
            is_cut = encoded.numbers.any()
            given = batch.column("vector").take(places) if "vector" in batch.schema.names else None
            vectors, vector_causes = self.vectoriser.encode(encoded.content, encoded.words, given)
            words = _blanked(encoded.words, arrays.is_valid(vector_causes))
            columns = {
                "period": batch.column("period").take(places),
                "group": batch.column("group").take(places),
                "id": _passage_ids(ids.take(places), numbers) if is_cut else ids.take(places),
                "key": arrays.from_numbers(passage_keys(keys[rows], numbers) if is_cut else keys[rows]),
                "source": arrays.from_numbers(sources[rows]),
                "draw": arrays.from_numbers(draws(sources[rows])),
                "words": words,
                "bytes": pc.binary_length(words),
                "excerpt": encoded.excerpt,
                "drop": pc.coalesce(causes.take(places), encoded.drop, vector_causes),
                "mark": arrays.from_numbers((keys[rows] >> 32) * is_first),
                "signature": signatures(encoded.content),
                "vector": vectors,
                "phrases": encoded.phrases,
            }
            yield pa.RecordBatch.from_arrays([columns[field.name].cast(field.type) for field in SCHEMA], schema=SCHEMA)


def _blanked(content: pa.Array, unwanted: np.ndarray) -> pa.Array:
    """With nulls in place of the unwanted rows."""
    return content.take(arrays.from_numbers(np.arange(len(content)), valid=~unwanted)) if unwanted.any() else content


def _keys(batch: pa.RecordBatch, digests: np.ndarray) -> np.ndarray:
    return xxhash64(batch.column("id"), batch.column("group"), arrays.from_numbers(digests))


def _marks(batches: Batches) -> Iterator[pa.RecordBatch]:
    for batch in filter(len, batches):
        marks = arrays.from_numbers(_keys(batch, xxhash64(batch.column("content"))) >> 32)
        periods = batch.column("period").cast(pa.string())
        yield pa.RecordBatch.from_arrays([periods, marks], schema=_MARKS).filter(pc.is_valid(periods))


def _hexadecimal(numbers: np.ndarray) -> pa.Array:
    digits = numbers.astype(">i8").tobytes().hex().encode()
    return arrays.from_bytes(pa.string(), digits, 16 * np.arange(len(numbers) + 1))


def _passage_ids(ids: pa.Array, numbers: np.ndarray) -> pa.Array:
    suffixes = arrays.from_numbers(numbers, valid=numbers > 0).cast(pa.string())
    return pc.coalesce(pc.binary_join_element_wise(ids, suffixes, arrays.from_strings(["#"])[0]), ids)
