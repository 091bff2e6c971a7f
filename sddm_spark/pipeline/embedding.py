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

from sddm_spark.embeddings import encoder, files
from sddm_spark.embeddings.libraries import require_extra
from sddm_spark.embeddings.progress_bar import ProgressBar
from sddm_spark.embeddings.vectoriser import encoder_of, texts_of
from sddm_spark.embeddings.word_vectors import WordVectors, encode_words
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import sliced
from sddm_spark.engines.session import cores
from sddm_spark.errors import UserError
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays

_STEP_BYTES = 32 << 10  # of documents: a second or two of encoding, after which a run can be stopped
_TRIAL_CHARACTERS = 4000


def learn_embedding(documents: Rows, spec: Specification) -> Specification:
    """`spec` with `rules["embedding"]`, or as it is in a model without embeddings. Call it on every run.

    A first fit records the embedder and its revision. An update refuses any other, and encodes its new words.
    """
    settings, rule = spec.settings, spec.rules.get("embedding")
    if not settings.has_embeddings:
        return spec
    if settings.embedding_col:
        rule = _column_rule(documents, settings.embedding_col, rule)
    elif settings.embed == "words":
        rule = _with_words(rule or _embedder_rule(spec), spec.words)
    else:
        if pa.types.is_map(documents.schema.field("content").type):
            raise UserError("--embed documents needs text, and these documents are word counts. Use --embed words.")
        rule = rule or _embedder_rule(spec)
        encoder_of(rule)  # so that the driver reports a fault, before any work is done
    return replace(spec, rules=spec.rules | {"embedding": rule})


@contextmanager
def encoding_progress(documents: Rows, spec: Specification) -> Iterator[Rows]:
    """The documents to encode inside the block: spread over all tasks, and shown on a progress bar as they are read."""
    if spec.settings.embed != "documents":
        yield documents
        return
    engine = documents.engine
    sizes = list(documents.select(["content", "drop"]).results(_sizes))
    count, size = sum(part[0] for part in sizes), sum(part[1] for part in sizes)
    label = f"Encoding {count:,} documents with {spec.settings.embedder}"
    if engine.spark is None:
        with ProgressBar(label, size) as bar:
            yield documents.map(partial(_in_steps, bar.advance), documents.schema)
    else:
        trial = max((part[2] for part in sizes), key=len, default=None)
        seconds = size * _seconds_each(trial, spec) / engine.tasks if trial else 0
        with ProgressBar(label, size, seconds):
            yield documents.spread(engine.tasks)


def _embedder_rule(spec: Specification) -> dict[str, Any]:
    require_extra()
    found = files.find(str(spec.settings.embedder))
    return {
        "source": spec.settings.embed,
        "embedder": found.origin,
        "revision": found.commit or found.digest,
        "digest": found.digest,
        "dimension": encoder.load(found.origin, found.commit, found.digest, found).dimension,
    }


def _with_words(rule: dict[str, Any], words: list[str]) -> dict[str, Any]:
    known = WordVectors.from_json(rule["words"]) if "words" in rule else None
    new = words[len(known.table) :] if known else words
    if not new:
        return rule
    model = encoder_of(rule)
    with ProgressBar(f"Encoding {len(new):,} words with {rule['embedder']}", len(new)) as bar:
        encoded = encode_words(model, new, cores(), bar.advance)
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
    for batch in sliced(batches, _STEP_BYTES):
        yield batch
        advance(_size(_usable(batch)))
