"""A run's documents: as they were read, and as word counts that the executors keep."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import filtered
from sddm_spark.pipeline import encoding
from sddm_spark.pipeline.copies import without_copies
from sddm_spark.pipeline.embedding import encoding_progress
from sddm_spark.pipeline.phrases import Phrases
from sddm_spark.pipeline.run import WHOLE, Run
from sddm_spark.pipeline.sizes import PeriodSize, count_documents
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays


def documents_of(table: Rows, settings: Settings, periods: Sequence[str]) -> Rows:
    """The documents of these periods, which are in order. Rows without a period were counted with the input."""
    documents = inputs.documents(table, settings, first=periods[0], last=periods[-1])
    return documents.map(partial(_in_periods, periods), documents.schema)


@contextmanager
def encoded_corpus(
    run: Run, spec: Specification, phrases: Phrases | None, periods: Sequence[str]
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
            encoded = stack.enter_context(encoding.encode(paced, spec, phrases).kept())
            corpus = stack.enter_context(without_copies(encoded, spec))
            sizes = count_documents(corpus, len(run.counts.partitions))
        try:
            yield corpus, sizes
        except BaseException:
            engine.stop()  # other threads may be at work on later batches
            raise


def _in_periods(periods: Sequence[str], batches: Batches) -> Batches:
    wanted = arrays.from_strings(periods)
    for batch in batches:
        yield filtered(batch, pc.is_in(batch["period"], wanted))


def _as_one_period(batches: Batches) -> Batches:
    for batch in batches:
        columns = [pa.repeat(WHOLE, len(batch)) if name == "period" else batch[name] for name in batch.schema.names]
        yield pa.RecordBatch.from_arrays(columns, schema=batch.schema)
