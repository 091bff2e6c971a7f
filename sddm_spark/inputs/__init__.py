"""Read the data that people have. docs/inputs.md says what is accepted.

`open_source` gives the user's table, `resolve` settles how to read it, `survey` counts it, and `documents`
brings it to one shape. Importing this loads no heavy library.
"""

from sddm_spark.inputs.census import ADVICE, Survey, advice_on_period, refuse_losses, survey
from sddm_spark.inputs.columns import NO_COLUMN
from sddm_spark.inputs.content import with_content
from sddm_spark.inputs.rows import documents, resolve
from sddm_spark.inputs.sources import (
    check_source,
    is_small,
    needs_delta,
    open_described,
    open_source,
    source_vocabulary,
)
from sddm_spark.inputs.times import period_column

__all__ = [
    "ADVICE",
    "NO_COLUMN",
    "Survey",
    "advice_on_period",
    "check_source",
    "documents",
    "is_small",
    "needs_delta",
    "open_described",
    "open_source",
    "period_column",
    "refuse_losses",
    "resolve",
    "source_vocabulary",
    "survey",
    "with_content",
]
