"""Which documents are copies, and which share a source: what tasks do with their signatures.

Whether a document is dropped depends only on its own period, and its source on no later one.
"""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.cleaning.minhash import SIGNATURE
from sddm_spark.cleaning.similarity import cluster_hashes, clusters
from sddm_spark.text import arrays

# A period with more is taken in parts, divided by the first minimum. A template may then leave a text in each part.
MOST_COMPARED = 500_000
# A stock answer is short and is given several times, in a period of whose distinct texts few are like that.
STOCK_WORDS, STOCK_DOCUMENTS, STOCK_SHARE = 12, 3, 0.2

# `row` is a hash of a period and a key. Identical rows share one verdict, which has `is_repeated` if one must stay.
VERDICTS = pa.schema({"row": pa.int64(), "new_source": pa.int64(), "is_copy": pa.bool_(), "is_repeated": pa.bool_()})
SIGNED = pa.schema(
    {"period": pa.string(), "group": pa.int64(), "row": pa.int64(), "source": pa.int64(), "signature": pa.binary()}
)
JUDGED = pa.schema([*VERDICTS, ("period", pa.string()), ("source", pa.int64()), ("text", pa.int64())])

_PRIME = np.uint64(0x9E3779B97F4A7C15)


def row_hashes(batch: pa.RecordBatch) -> np.ndarray:
    return arrays.numbers(batch.column("key"), np.int64) ^ _label_hashes(batch.column("period"))


def usable(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """SIGNED, for the encoded rows that are not dropped already."""
    for batch in batches:
        groups, rows = map(arrays.from_numbers, (_label_hashes(batch.column("group")), row_hashes(batch)))
        period, source, signature = map(batch.column, ("period", "source", "signature"))
        signed = pa.RecordBatch.from_arrays([period, groups, rows, source, signature], SIGNED.names)
        yield signed.filter(pc.and_(pc.is_null(batch.column("drop")), pc.is_valid(signature)))


def within_periods(batches: Iterable[pa.RecordBatch], *, drops: bool, are_whole: bool) -> Iterator[pa.RecordBatch]:
    """JUDGED, from SIGNED rows that are sorted by period and signature.

    Args:
        drops: whether to drop copies, and not only to give them one source.
        are_whole: whether the rows are whole sources, and not passages or posts, which must keep to their own source.
    """
    for part in _parts(batches):
        signed = _signatures(part)
        group, row, source = (arrays.numbers(part.column(name), np.int64) for name in ("group", "row", "source"))
        # The first of a cluster stays: a text that was not cut short, then the longest.
        _, distinct, repeats = np.unique(row, return_index=True, return_counts=True)
        preferred = np.lexsort((~signed["words"][distinct], signed["cut"][distinct]))
        order, repeats = distinct[preferred], repeats[preferred]
        cluster, text = _clusters_of(signed[order])
        is_copy = np.ones(len(order), bool)
        is_copy[np.unique(group[order] ^ cluster, return_index=True)[1]] = False
        has_copies = np.bincount(cluster, is_copy | (repeats > 1))[cluster] > 0
        is_common = has_copies & (np.bincount(cluster, repeats)[cluster] >= STOCK_DOCUMENTS)
        is_copy |= _is_stock(cluster, signed["words"][order], is_common)
        # A copied text is its own source, which is then the same in a later update.
        new_source = np.where(has_copies & are_whole, text, source[order])
        flags = _booleans(is_copy & drops), _booleans((repeats > 1) & ~is_copy & drops)
        rows, new_sources, sources, texts = map(arrays.from_numbers, (row[order], new_source, source[order], text))
        periods = part.column("period")[: len(order)]
        yield pa.RecordBatch.from_arrays([rows, new_sources, *flags, periods, sources, texts], JUDGED.names)


def across_periods(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """VERDICTS for the rows that change, from JUDGED rows sorted by text and period: a text keeps its first source."""
    last_text, last_source = 0, 0
    for batch in filter(len, batches):
        texts = np.append(last_text, arrays.numbers(batch.column("text"), np.int64))
        sources = np.append(last_source, arrays.numbers(batch.column("new_source"), np.int64))
        first_of_text = np.maximum.accumulate(np.where(texts[1:] != texts[:-1], np.arange(1, len(texts)), 0))
        last_text, last_source = texts[-1], sources[first_of_text[-1]]
        new_source = arrays.from_numbers(sources[first_of_text])
        row, is_copy, is_repeated, source = map(batch.column, ("row", "is_copy", "is_repeated", "source"))
        changes = pc.or_(pc.not_equal(new_source, source), pc.or_(is_copy, is_repeated))
        yield pa.RecordBatch.from_arrays([row, new_source, is_copy, is_repeated], VERDICTS.names).filter(changes)


def _clusters_of(signed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each one's cluster, and that cluster's hash. Exact copies are compared with other texts only once."""
    _, first, text_of = np.unique(signed["exact"], return_index=True, return_inverse=True)
    distinct = signed[first]
    cluster = clusters(distinct)
    return cluster[text_of], cluster_hashes(distinct, cluster)[text_of]


def _is_stock(cluster: np.ndarray, words: np.ndarray, is_common: np.ndarray) -> np.ndarray:
    """Whether each is a stock answer. One of each wording of "No comment" would together still make a topic."""
    is_stock = (np.bincount(cluster, words > STOCK_WORDS)[cluster] == 0) & is_common
    return is_stock & (len(np.unique(cluster[is_stock])) <= STOCK_SHARE * len(np.unique(cluster)))


def _parts(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Each period's rows, in parts that do not depend on how the batches divide them."""
    held: list[pa.RecordBatch] = []
    size, last_period, last_minimum = 0, 0, 0
    for batch in filter(len, batches):
        periods, minima = _label_hashes(batch.column("period")), _signatures(batch)["minima"][:, 0]
        starts_period = periods != np.append(last_period, periods[:-1])
        may_divide = np.flatnonzero(minima != np.append(last_minimum, minima[:-1]))
        last_period, last_minimum = periods[-1], minima[-1]
        start = 0
        for period_end in [*np.flatnonzero(starts_period).tolist(), len(batch)]:
            while True:
                full = may_divide[np.searchsorted(may_divide, max(start, start + MOST_COMPARED - size)) :]
                end = min(int(full[0]), period_end) if len(full) else period_end
                held.append(batch[start:end])
                size, start = size + end - start, end
                if end < len(batch):
                    yield from _as_one(held)
                    held, size = [], 0
                if end == period_end:
                    break
    yield from _as_one(held)


def _as_one(batches: list[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    return filter(len, pa.Table.from_batches(batches).combine_chunks().to_batches() if batches else [])


def _signatures(batch: pa.RecordBatch) -> np.ndarray:
    return arrays.bytes_of(batch.column("signature").cast(pa.binary()))[0].view(SIGNATURE)


def _label_hashes(labels: pa.Array) -> np.ndarray:
    """An int64 for each period or group. Two checksums make it unlikely that any two of many groups share one."""
    coded = labels.dictionary_encode(null_encoding="encode")
    names = [name.encode() for name in arrays.strings_of(coded.dictionary)]
    sums = np.array([zlib.crc32(name, 1) << 32 | zlib.adler32(name) for name in names], np.uint64)
    return (sums * _PRIME).view(np.int64)[arrays.numbers(coded.indices, np.int32)]


def _booleans(values: np.ndarray) -> pa.Array:
    return arrays.from_numbers(values.view(np.uint8)).cast(pa.bool_())
