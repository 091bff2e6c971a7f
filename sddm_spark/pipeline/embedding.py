"""Settle where a model's vectors come from, and pace the encoding of documents."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.embeddings.executors import require_on_executors
from sddm_spark.embeddings.loading import encoder_of, new_rule
from sddm_spark.embeddings.vectoriser import texts_of
from sddm_spark.embeddings.word_vectors import WordVectors, encode_words
from sddm_spark.engines.base import Batches, Engine, Rows
from sddm_spark.engines.batches import sliced
from sddm_spark.engines.session import cores
from sddm_spark.errors import UserError
from sddm_spark.progress import estimated_bar, progress_bar
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays

STEP_BYTES = 32 << 10  # of documents: a second or two of encoding, after which a run can be stopped
_TRIAL_CHARACTERS = 4000


def with_embedder(documents: Rows, spec: Specification) -> Specification:
    """`spec` with its embedder recorded, if it has one. It reads no document, so call it before any work is done.

    A first fit records the embedder and its revision. An update refuses any other.
    """
    settings = spec.settings
    if not settings.embedder:
        return spec
    if settings.embed == "documents" and pa.types.is_map(documents.schema.field("content").type):
        raise UserError("--embed documents needs text, and these documents are word counts. Use --embed words.")
    rule = spec.rules.get("embedding") or {"source": settings.embed, **new_rule(str(settings.embedder))}
    spec = replace(spec, rules=spec.rules | {"embedding": rule})
    require_encoder(documents.engine, spec)
    return spec


def require_encoder(engine: Engine, spec: Specification) -> None:
    """If the model encodes documents, refuse now unless the driver and the executors can load its embedder."""
    if spec.settings.embed == "documents":
        encoder_of(spec.rules["embedding"])
        require_on_executors(engine, spec.rules["embedding"])


def learn_embedding(documents: Rows, spec: Specification) -> Specification:
    """`spec` with what the documents add to `rules["embedding"]`: their own vectors' length, or new words' vectors."""
    settings, rule = spec.settings, spec.rules.get("embedding")
    if settings.embedding_col:
        rule = _column_rule(documents, settings.embedding_col, rule)
    elif settings.embed == "words":
        rule = _with_words(spec.rules["embedding"], spec.words)
    return replace(spec, rules=spec.rules | {"embedding": rule}) if rule else spec


@contextmanager
def encoding_progress(documents: Rows, spec: Specification) -> Iterator[Rows]:
    """The documents to encode inside the block: spread over all tasks, and shown on a progress bar as they are read."""
    if spec.settings.embed != "documents":
        yield documents
        return
    count, size, seconds = workload(documents, spec)
    label = f"Encoding {count:,} documents with {spec.settings.embedder}"
    if seconds is None:
        with progress_bar(label, size) as advance:
            yield documents.map(partial(_in_steps, advance), documents.schema)
    else:
        with estimated_bar(label, seconds):
            yield documents.spread(documents.engine.tasks)


def workload(documents: Rows, spec: Specification) -> tuple[int, int, float | None]:
    """How many documents there are to encode, and their size; on Spark, also the seconds that all its tasks need."""
    sizes = list(documents.select(["content", "drop"]).results(_sizes))
    count, size = sum(part[0] for part in sizes), sum(part[1] for part in sizes)
    if documents.engine.spark is None:
        return count, size, None
    trial = max((part[2] for part in sizes), key=len, default=None)
    return count, size, size * _seconds_each(trial, spec) / documents.engine.tasks if trial else 0


def _with_words(rule: dict[str, Any], words: list[str]) -> dict[str, Any]:
    known = WordVectors.from_json(rule["words"]) if "words" in rule else None
    new = words[len(known.table) :] if known else words
    if not new:
        return rule
    model = encoder_of(rule)
    with progress_bar(f"Encoding {len(new):,} words with {rule['embedder']}", len(new)) as advance:
        encoded = encode_words(model, new, cores(), advance)
    vectors = known.extended(encoded) if known else WordVectors.of(encoded)
    return rule | {"words": vectors.as_json(), "dimension": vectors.table.shape[1]}


def _column_rule(documents: Rows, column: str, rule: dict[str, Any] | None) -> dict[str, Any]:
    """The vectors' commonest length is the model's. An update must have some of that length."""
    lengths: Counter[int] = sum(documents.select(["vector"]).results(_vector_lengths), Counter())
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    if rule and lengths and rule["dimension"] not in lengths:
        raise UserError(
            f"The vectors in {column!r} have {usual} numbers, and the model's have {rule['dimension']}. "
            "Compute them as the model's were computed, or fit a new model."
        )
    if not rule and usual < 2:
        raise UserError(f"The column {column!r} holds no vectors of two or more numbers. Check --embedding-col.")
    return rule or {"source": "column", "dimension": usual}


def _vector_lengths(batches: Batches) -> Iterator[Counter[int]]:
    lengths: Counter[int] = Counter()
    for batch in batches:
        lengths.update(filter(None, pc.list_value_length(batch.column("vector")).to_pylist()))
    yield lengths


def _usable(batch: pa.RecordBatch) -> pa.Array:
    return batch.column("content").filter(pc.is_null(batch.column("drop")))


def _size(content: pa.Array) -> int:
    return int(arrays.lengths_of(content).sum())


def _sizes(batches: Batches) -> Iterator[tuple[int, int, pa.Array]]:
    """A task's number of documents, their bytes or tokens, and a few short ones on which to time the encoder."""
    count, size, trial = 0, 0, pa.nulls(0)
    for content in filter(len, map(_usable, batches)):
        count, size = count + len(content), size + _size(content)
        if not len(trial):
            trial = content.take(arrays.from_numbers(arrays.lengths_of(content[:10]).argsort()[:8]))
    yield count, size, trial


def _seconds_each(trial: pa.Array, spec: Specification) -> float:
    """What a byte or token costs on one of the driver's cores."""
    model, texts = encoder_of(spec.rules["embedding"]), texts_of(trial)
    start = time.perf_counter()
    for text in texts:
        model.encode(text[:_TRIAL_CHARACTERS])
    part = sum(min(len(text), _TRIAL_CHARACTERS) for text in texts) / max(sum(map(len, texts)), 1)
    return (time.perf_counter() - start) / max(part * _size(trial), 1)


def _in_steps(advance: Callable[[int], None], batches: Batches) -> Batches:
    for batch in sliced(batches, STEP_BYTES):
        yield batch
        advance(_size(_usable(batch)))
