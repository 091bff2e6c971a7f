"""Read the data that people have. docs/inputs.md says what is accepted.

`open_source` gives the user's table, `resolve` settles how to read it, `count_rows` counts it, and `documents`
brings it to one shape.
"""

from sddm_spark.inputs.columns import NO_COLUMN, has_column
from sddm_spark.inputs.content import MAX_TEXT_BYTES, MAX_TOKENS
from sddm_spark.inputs.feeds import count_feed, open_feed, open_like_fit
from sddm_spark.inputs.losses import ADVICE, by_cause, refuse_losses
from sddm_spark.inputs.reading import BatchReader, documents
from sddm_spark.inputs.resolution import resolve
from sddm_spark.inputs.row_counts import RowCounts, advice_on_period, count_rows
from sddm_spark.inputs.sources import (
    check_source,
    is_small,
    needs_delta,
    needs_spark,
    open_described,
    open_source,
    source_vocabulary,
)
from sddm_spark.inputs.times.detection import settle_times

__all__ = [
    "ADVICE",
    "MAX_TEXT_BYTES",
    "MAX_TOKENS",
    "NO_COLUMN",
    "BatchReader",
    "RowCounts",
    "advice_on_period",
    "by_cause",
    "check_source",
    "count_feed",
    "count_rows",
    "documents",
    "has_column",
    "is_small",
    "needs_delta",
    "needs_spark",
    "open_described",
    "open_feed",
    "open_like_fit",
    "open_source",
    "refuse_losses",
    "resolve",
    "settle_times",
    "source_vocabulary",
]
