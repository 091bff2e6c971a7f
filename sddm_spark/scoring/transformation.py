"""Add topic proportions to a table of documents: how each document meets the topics of its period."""

import math
from bisect import bisect_right
from collections import Counter
from typing import TYPE_CHECKING, Any

from sddm_spark.errors import UserError
from sddm_spark.inputs.sql import case, let, literal, lookup
from sddm_spark.progress import log
from sddm_spark.scoring.reading import contents, recipe_for
from sddm_spark.scoring.scorer import ADDED, Scorer
from sddm_spark.scoring.topics import COLUMNS, activity, confirmed_ids
from sddm_spark.store import Store
from sddm_spark.store.conf import setting
from sddm_spark.text.encoder import Encoder

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark.sql import DataFrame

TASK_BYTES = 16 << 20  # of topics; more than this travel through a shuffle, and not with the tasks
_BUCKET_DOCUMENTS = 5000, 50_000  # the least and the most that share one copy of a period's topics


def transform(store: Store, table: "DataFrame", **options: Any) -> "DataFrame":
    """Every row and column of `table`, with `topic_proportions` (a map by topic id) and `leading_topic`.

    `options` replace the model's `text_col`, `time_col`, `time_format` or `time_zone`.
    The times are read now, to learn which periods' topics are needed; the rest waits for an action.
    """
    from pyspark.sql.types import FloatType, IntegerType, MapType, StructField, StructType

    if clashes := [name for name in table.columns if name.lower() in ADDED]:
        raise UserError(f"The input already has a column {clashes[0]!r}, which would be added. Rename or drop it.")
    active = Counter(period for period, _ in activity(store))
    recipe, periods = recipe_for(store, table, options), list(active)
    rows = contents(table, recipe, ["struct(*) AS source"])
    sizes = _documents_by_period(rows, periods) if recipe.settings.time_col else Counter(periods[-1:])
    # Names by position suit any input, whatever its own columns are called.
    kept = [f"c{number}" for number in range(len(table.columns))]
    documents = rows.selectExpr(f"{_nearest(periods)} AS period", "content", "source.*")
    documents = documents.toDF("period", "content", *kept)
    topics, row_bytes = _if_small(store, {period: active[period] for period in sizes or periods[-1:]})
    if topics is None:
        weights = {period: active[period] * row_bytes for period in sizes}
        documents = _among_topics(documents, store.frame("trajectories"), sizes, weights)
    encoder = Encoder(recipe.words, recipe.settings, supplied=recipe.supplied)
    fields = [StructField(name, f.dataType, True, f.metadata) for name, f in zip(kept, table.schema, strict=True)]
    fields += map(StructField, ADDED, (MapType(IntegerType(), FloatType()), IntegerType()))
    scored = documents.mapInArrow(Scorer(encoder, confirmed_ids(store), kept, topics).__call__, StructType(fields))
    if ".connect." in type(table).__module__:
        # Spark Connect gives a UDF's strings an explicit collation, which other readers of Delta refuse.
        # A union has the types of its first side.
        added = "cast(NULL AS map<int, float>)", "cast(NULL AS int)"
        scored = table.toDF(*kept).limit(0).selectExpr("*", *added).union(scored)
    return scored.toDF(*table.columns, *ADDED)


def _documents_by_period(rows: "DataFrame", periods: list[str]) -> Counter[str]:
    """How many documents each of the model's periods will score."""
    sizes: Counter[str] = Counter()
    for period, count in rows.groupBy("period").count().collect():
        if period is None:
            log.warning("Rows with no readable time get the latest topics: %s. See --time-format.", f"{count:,}")
        sizes[periods[max(bisect_right(periods, period or periods[-1]) - 1, 0)]] += count
    return sizes


def _nearest(periods: list[str]) -> str:
    """SQL for the last of `periods` that is not after the row's; the first if all are, and the last if it has none."""
    first, last, listed = literal(periods[0]), literal(periods[-1]), ", ".join(map(literal, periods))
    earlier = f"coalesce(array_max(filter(array({listed}), known -> known <= own)), {first})"
    return let("own", "period", case([(f"own IS NULL OR own >= {last}", last), (f"own IN ({listed})", "own")], earlier))


def _if_small(store: Store, wanted: dict[str, int]) -> tuple["pa.Table | None", float]:
    """The topics of the periods in `wanted`, which gives their number, unless they are many; and the bytes of one."""
    last = store.read("trajectories", periods=[max(wanted)], columns=COLUMNS)
    row_bytes = last.nbytes / max(len(last), 1)
    if len(wanted) == 1:  # a shuffle would bring every task the same rows
        return last.combine_chunks(), row_bytes
    if row_bytes * sum(wanted.values()) > TASK_BYTES:
        return None, row_bytes
    return store.read("trajectories", periods=list(wanted), columns=COLUMNS).combine_chunks(), row_bytes


def _among_topics(
    documents: "DataFrame", trajectories: "DataFrame", sizes: Counter[str], weights: dict[str, float]
) -> "DataFrame":
    """Documents and topics in one table, in the order that `Scorer` wants.

    A large period is cut into buckets, each with a copy of its topics, so that many tasks share its documents.
    """
    from pyspark.sql import functions as F

    partitions = setting(documents.sparkSession, "spark.sql.shuffle.partitions") or ""
    least, most = _BUCKET_DOCUMENTS
    share = min(max(sizes.total() / (4 * int(partitions) if partitions.isdigit() else 800), least), most)
    buckets = {period: math.ceil(size / share) for period, size in sizes.items()}
    split = {period: count for period, count in buckets.items() if count > 1}
    count = f"coalesce({lookup(split, 'period')}, 1)" if split else "1"
    topics = trajectories.where(f"period IN ({', '.join(map(literal, sizes))})")
    topics = topics.selectExpr(*COLUMNS, f"explode(sequence(0, {count} - 1)) AS bucket")
    documents = documents.selectExpr("*", f"pmod(hash(cast(content AS string)), {count}) AS bucket")
    tasks = max(sizes.total() / share, sum(weights[period] * buckets[period] for period in sizes) / (4 * TASK_BYTES))
    both = documents.unionByName(topics, allowMissingColumns=True).repartition(math.ceil(tasks), "period", "bucket")
    return both.sortWithinPartitions("period", F.col("topic_id").asc_nulls_last())
