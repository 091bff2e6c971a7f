"""Show how far the scoring of a table has got."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import BATCH_BYTES, sliced
from sddm_spark.pipeline.embedding import STEP_BYTES, require_encoder, workload
from sddm_spark.progress import estimated_bar, log, progress_bar
from sddm_spark.scoring.columns import with_options
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

_LABEL = "Scoring the documents"


@contextmanager
def paced(store: Store, table: Rows, options: Mapping[str, Any]) -> Iterator[Rows]:
    """The table to score inside the block. Only an embedder is slow enough to be worth counting the rows first."""
    spec, engine = with_options(Specification.of(store), options), table.engine
    reader = inputs.BatchReader(table.schema, spec.settings.replace(time_col=None))
    texts, is_slow = table.select(reader.columns), spec.settings.embed == "documents"
    require_encoder(engine, spec)
    if engine.spark is None:
        total = sum(texts.results(partial(map, len))) if is_slow and log.isEnabledFor(logging.INFO) else None
        with progress_bar(_LABEL, total, "documents") as advance:
            yield table.map(partial(_counted, advance, STEP_BYTES if is_slow else BATCH_BYTES), table.schema)
    elif is_slow:
        _, _, seconds = workload(texts.map(partial(map, reader.read), reader.schema), spec)
        with estimated_bar(_LABEL, seconds or 0):
            yield table.spread(engine.tasks)
    else:
        log.info(_LABEL)
        yield table


def _counted(advance: Callable[[int], None], step_bytes: int, batches: Batches) -> Batches:
    for batch in sliced(batches, step_bytes):
        yield batch
        advance(len(batch))
