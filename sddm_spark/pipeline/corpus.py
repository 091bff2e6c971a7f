"""A run's documents as word counts, which the executors keep, or the driver if they are few."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pyarrow as pa

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.local import LocalEngine
from sddm_spark.periods import WHOLE
from sddm_spark.pipeline import encoding
from sddm_spark.pipeline.copies import without_copies
from sddm_spark.pipeline.documents import documents_of
from sddm_spark.pipeline.embedding import encoding_progress
from sddm_spark.pipeline.overlap import stopping_on_failure
from sddm_spark.pipeline.phrases import Phrases
from sddm_spark.pipeline.run import Run
from sddm_spark.pipeline.sizes import PeriodSize, count_documents
from sddm_spark.pipeline.text_learner import TextLearner
from sddm_spark.pipeline.text_sample import TextSample
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays

# Word counts that take less than this part of --memory are worked on by the driver, where they cost less than
# Spark's jobs on them would. On their way there they need about six times their size of the JVM's default 1 GB.
_DRIVERS_PART = 1 / 3
_ROW_BYTES = 220  # an encoded row's hashes, signature and labels
_BYTES_A_WORD = 5


@contextmanager
def encoded_corpus(
    run: Run, spec: Specification, text: TextLearner, phrases: Phrases | None, periods: list[str]
) -> Iterator[tuple[Rows, dict[str, PeriodSize]]]:
    """The periods' documents, encoded once and with their copies marked, and how many there are."""
    engine = run.table.engine
    if not periods:
        yield engine.from_arrow(encoding.SCHEMA.empty_table()), {}
        return
    documents = documents_of(run.table, spec.settings, periods)
    if spec.settings.ignores_time:
        documents = documents.map(_as_one_period, documents.schema)
    rows = sum(run.counts.rows[period] for period in periods)
    with ExitStack() as stack:
        with run.stages("words", f"Counting the words of {rows:,} rows"), encoding_progress(documents, spec) as paced:
            encoded, memory = encoding.encode(paced, spec, phrases), spec.settings.memory << 20
            if engine.spark is not None and encoded_bytes(text.sample(periods), spec) < _DRIVERS_PART * memory:
                encoded = LocalEngine(memory=memory).from_arrow(encoded.collect())
            corpus = stack.enter_context(without_copies(stack.enter_context(encoded.kept()), spec))
            sizes = count_documents(corpus, len(run.counts.partitions))
        with stopping_on_failure(corpus.engine):
            yield corpus, sizes


def encoded_bytes(sample: TextSample, spec: Specification) -> int:
    """About how much the documents that the sample was drawn from will take once they are encoded."""
    settings = spec.settings
    passages = sample.bytes // (_BYTES_A_WORD * settings.passage_words) if settings.passage_words else 0
    rows, counts = sample.documents + passages, sample.bytes // (3 if arrays.is_text(sample.texts) else 2)
    return counts + rows * (_ROW_BYTES + spec.dimension) + min(rows * settings.excerpt_chars, sample.bytes)


def _as_one_period(batches: Batches) -> Batches:
    for batch in batches:
        columns = [pa.repeat(WHOLE, len(batch)) if name == "period" else batch[name] for name in batch.schema.names]
        yield pa.RecordBatch.from_arrays(columns, schema=batch.schema)
