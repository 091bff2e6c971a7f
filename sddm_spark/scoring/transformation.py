"""Add topic proportions to a table of documents. Nothing is shuffled or counted first, so the table may be a stream."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sddm_spark.engines.base import Engine, Rows
from sddm_spark.history.storing import stored_topics
from sddm_spark.pipeline.embedding import require_encoder
from sddm_spark.platforms import is_connect
from sddm_spark.progress import log
from sddm_spark.scoring.columns import with_options
from sddm_spark.scoring.scorer import ADDED, Scorer
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.tables import UNEXPLAINED

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


def transform(store: Store, table: Rows, **options: Any) -> Rows:
    """Every row and column of `table`, with `topic_proportions` (a map by topic id) and `leading_topic`.

    `options` replace the model's `text_col` or `embedding_col`. Those of times are accepted, and play no part.
    The model is read now, and the documents when the rows are used.
    """
    return table.map(_scorer(store, table.engine, table.schema, options).score, pa.schema([*table.schema, *ADDED]))


def transform_frame(store: Store, frame: "DataFrame", **options: Any) -> "DataFrame":
    """As `transform`, for a Spark DataFrame or stream. Its columns keep their own types and metadata."""
    from pyspark.sql import functions as F
    from pyspark.sql.types import FloatType, IntegerType, MapType, StructField, StructType

    from sddm_spark.engines.spark import SparkEngine
    from sddm_spark.engines.spark_arrow import by_position, readable

    scorer = _scorer(store, SparkEngine(frame.sparkSession), readable(frame)[1], options)
    columns = by_position(frame, len(frame.columns))
    fields = [StructField(field.name, field.dataType, True, field.metadata) for field in columns.schema]
    fields += map(StructField, ADDED.names, (MapType(IntegerType(), FloatType()), IntegerType()))
    scored = columns.mapInArrow(scorer.score, StructType(fields))
    if is_connect(frame):
        # Spark Connect gives a UDF's strings an explicit collation, which other readers of Delta refuse.
        # A union has the types of its first side.
        added = "cast(NULL AS map<int, float>)", "cast(NULL AS int)"
        scored = columns.where(F.lit(False)).selectExpr("*", *added).union(scored)
    return scored.toDF(*frame.columns, *ADDED.names)


def _scorer(store: Store, engine: Engine, schema: pa.Schema, options: Mapping[str, Any]) -> Scorer:
    spec = with_options(Specification.of(store), options)
    model, shown_as = stored_topics(store, len(spec.words))
    if (shown_as == UNEXPLAINED).all():
        log.warning("The model has no confirmed topic yet, so every document's topics are null.")
    require_encoder(engine, spec)
    return Scorer(schema, spec, model, shown_as)
