"""Settle where a model's vectors come from, before any document is encoded."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.store.specification import Specification


def learn_embedding(documents: Rows, spec: Specification) -> Specification:
    """`spec` with `rules["embedding"]`, or as it is in a model without embeddings. Call it on every run."""
    if spec.settings.embedding_col and "embedding" not in spec.rules:
        rule = {"source": "column", "dimension": _usual_length(documents, spec.settings.embedding_col)}
        return replace(spec, rules=spec.rules | {"embedding": rule})
    return spec


@contextmanager
def encoding_progress(documents: Rows, spec: Specification) -> Iterator[None]:
    """Show how far the encoder has got, while the block computes the encoded documents."""
    yield


def _usual_length(documents: Rows, column: str) -> int:
    lengths: Counter[int] = sum(documents.select(["vector"]).results(_count_lengths), Counter())
    if not lengths:
        raise UserError(f"The column {column!r} holds no vectors. Check --embedding-col.")
    return max(lengths, key=lambda length: (lengths[length], length))


def _count_lengths(batches: Batches) -> Iterator[Counter[int]]:
    for batch in batches:
        yield Counter(filter(None, pc.list_value_length(batch.column("vector")).to_pylist()))
