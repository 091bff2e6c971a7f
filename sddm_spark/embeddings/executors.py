"""Find out, before any work is done, whether Spark's executors can load a model's encoder."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa

from sddm_spark.embeddings.loading import Rule, encoder_of
from sddm_spark.engines.base import Engine
from sddm_spark.errors import UserError

_FAULTS = pa.schema({"fault": pa.string()})


def require_on_executors(engine: Engine, rule: Rule) -> None:
    """Each worker that is asked keeps the encoder for its later tasks."""
    if engine.spark is None:
        return
    if faults := engine.generate(range(engine.tasks), partial(_fault, rule), _FAULTS).collect()["fault"].to_pylist():
        raise UserError(f"Spark's executors cannot load the embedder, though the driver can. {min(faults)}")


def _fault(rule: Rule, _: int) -> Iterator[pa.RecordBatch]:
    """As a row, since Spark would try a task that raised again, and each try may wait for the network."""
    try:
        encoder_of(rule)
    except UserError as fault:
        yield pa.RecordBatch.from_pydict({"fault": [str(fault)]}, _FAULTS)
