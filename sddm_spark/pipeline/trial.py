"""Try the stages that read text on a sample of the documents, for `sddm check`. Nothing is downloaded or stored."""

import statistics
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64

DOCUMENTS_TRIED = 10_000
_TEXTS_MEASURED = 1000


def trial_documents(documents: Rows, usable: int) -> Rows:
    """All of the `usable` documents, or about DOCUMENTS_TRIED of them, chosen by their hashes."""
    return documents.map(partial(_chosen, DOCUMENTS_TRIED / usable), documents.schema)


def count_causes(rows: Rows) -> Counter[str | None]:
    """Rows by their `drop`."""
    return sum(rows.select(["drop"]).results(_causes), Counter())


def typical_length(sample: pa.Array) -> int | None:
    """The median number of words between spaces, if the sample is text."""
    if not arrays.is_text(sample) or len(sample) == 0:
        return None
    return statistics.median_low(len(text.split()) for text in arrays.strings_of(sample[:_TEXTS_MEASURED]))


def _chosen(share: float, batches: Batches) -> Batches:
    for batch in batches:
        batch = batch.filter(batch.column("drop").is_null())
        if share < 1 and len(batch):
            hashes = xxhash64(batch.column("id"), batch.column("period"), batch.column("content"))
            batch = batch.filter(pa.array(hashes.view(np.uint64) < share * 2.0**64))
        yield batch


def _causes(batches: Batches) -> Iterator[Counter[str | None]]:
    causes: Counter[str | None] = Counter()
    for batch in batches:
        causes.update({entry["values"]: entry["counts"] for entry in pc.value_counts(batch.column("drop")).to_pylist()})
    yield causes
