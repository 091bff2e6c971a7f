"""Documents to packed word counts, on the executors."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, IntegralType, MapType

from sddm_spark.errors import UserError
from sddm_spark.settings.text import TextSettings
from sddm_spark.text import arrays
from sddm_spark.text.encoder import Encoder

MAX_TEXT_BYTES = 16 << 20
MAX_TOKENS = 2_000_000

ADVICE = {
    "no_known_words": "Check --text-col, and that the vocabulary and --language suit the documents.",
    "too_short": "Lower --min-words, or use a larger vocabulary.",
    "too_long": f"Split documents of over {MAX_TEXT_BYTES >> 20} MiB or {MAX_TOKENS:,} tokens into several rows.",
    "repeated_word": "Raise --max-repeats, or leave it out.",
    "unspaced_text": 'Set --language to zh, ja or th and install the "cjk" extra, or give a column of tokens.',
    "bad_counts": "Counts may not be negative, and word ids must be positions in the vocabulary, from 0.",
}

_SCHEMA = "period string, `group` string, id string, key bigint, words binary, excerpt string, `drop` string, mark int"
_COLUMNS = ["period", "group", "id", "key", "words", "excerpt", "drop", "mark"]


def encode(documents: DataFrame, words: list[str], settings: TextSettings, *, supplied: bool) -> DataFrame:
    """A row for each document or passage. A dropped one has its cause in `drop`, and null `words`.

    `words` is in the format of `numerics.packing`. `key` is a hash of the row's id, group, content and passage number.
    The sum of `mark` over a period is its fingerprint.
    """
    if not supplied:
        refuse_word_ids(documents)
    digest = F.xxhash64(_hashable(documents))
    drop = drop_cause(documents)
    inputs = documents.select(
        "period",
        "group",
        F.coalesce("id", F.lower(F.lpad(F.hex(digest), 16, "0"))).alias("id"),
        _key(documents).alias("key"),
        F.when(drop.isNull(), F.col("content")).alias("content"),
        drop.alias("drop"),
    )
    return inputs.mapInArrow(partial(_encode_batches, Encoder(words, settings, supplied=supplied)), _SCHEMA)


def fingerprints(documents: DataFrame) -> dict[str, int]:
    """For each period, a number that changes with any id, group or content, and not with their order."""
    sums = documents.where("period IS NOT NULL").groupBy("period").agg(F.sum(F.shiftright(_key(documents), 32)))
    return {row[0]: row[1] for row in sums.collect()}


def drop_cause(documents: DataFrame) -> Column:
    """The `drop` column, with oversized documents added before they can reach Python."""
    if isinstance(documents.schema["content"].dataType, (ArrayType, MapType)):
        too_long = F.size("content") > MAX_TOKENS
    else:
        too_long = F.octet_length("content") > MAX_TEXT_BYTES
    return F.coalesce("drop", F.when(too_long, "too_long"))


def refuse_word_ids(documents: DataFrame) -> None:
    kind = documents.schema["content"].dataType
    if isinstance(kind, MapType) and isinstance(kind.keyType, IntegralType):
        raise UserError("The documents are counts by word id, which need their word list. Give it with --vocabulary.")


def _key(documents: DataFrame) -> Column:
    return F.xxhash64("id", "group", F.xxhash64(_hashable(documents)))


def _hashable(documents: DataFrame) -> Column:
    """Spark refuses to hash a map, whose order means nothing."""
    is_map = isinstance(documents.schema["content"].dataType, MapType)
    return F.sort_array(F.map_entries("content")) if is_map else F.col("content")


def _encode_batches(encoder: Encoder, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for encoded in encoder.encode(batch.column("content")):
            rows = arrays.from_numbers(encoded.rows)
            period, group, ids, keys, earlier = (
                batch.column(name).take(rows) for name in ("period", "group", "id", "key", "drop")
            )
            is_first = np.diff(encoded.rows, prepend=-1) > 0
            marks = arrays.from_numbers((arrays.numbers(keys, np.int64) >> 32).astype(np.int32) * is_first)
            if encoded.numbers.any():
                numbers = encoded.numbers * arrays.numbers(pc.is_null(earlier), np.uint8)
                ids, keys = _passage_ids(ids, numbers), _passage_keys(keys, numbers)
            drop = pc.coalesce(earlier, encoded.drop.cast(earlier.type))
            columns = [period, group, ids, keys, encoded.words, encoded.excerpt, drop, marks]
            yield pa.RecordBatch.from_arrays(columns, _COLUMNS)


def _passage_ids(ids: pa.Array, numbers: np.ndarray) -> pa.Array:
    pairs = zip(arrays.strings_of(ids), numbers.tolist(), strict=True)
    return arrays.from_strings([f"{name}#{number}" if number else name for name, number in pairs])


def _passage_keys(keys: pa.Array, numbers: np.ndarray) -> pa.Array:
    """Output `number` of a SplitMix64 generator that is seeded with the document's key."""
    mixed = arrays.numbers(keys, np.int64).view(np.uint64) + numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return arrays.from_numbers(mixed.view(np.int64))
