"""The month in which each page was viewed most, from page view dumps or saved AQS replies."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.wiki.aqs import Count, parse_replies
from sddm_spark.wiki.files import fault, list_files, name_of, read_named, union

if TYPE_CHECKING:
    import pyarrow as pa

# File names, in the syntax that Java and Python share. A dump's lines have no date, so its name must.
_DUMP = r"^(?!.*(?:\.(?:nd)?json|-automated|-spider))pageviews\D*(\d{4})-?(0[1-9]|1[0-2])(\d\d)?(-\d{6})?(?!\d)"
_REPLIES = {r"(?i)\.json(\.gz|\.bz2)?$": "true", r"(?i)\.(jsonl|ndjson)(\.gz|\.bz2)?$": "false"}  # read whole?

_LINE = r"^\S+ (\S+) (?:(?:(\d{1,18})|null) (?=[a-z]))?(?:desktop |mobile-web |mobile-app )?(\d{1,18})(?: \S*)?\s*$"
_HOURLY_SUFFIXES = {
    **{"wikipedia": "", "wikibooks": ".b", "wiktionary": ".d", "wikinews": ".n", "wikiquote": ".q"},
    **{"wikisource": ".s", "wikiversity": ".v", "wikivoyage": ".voy"},
}


def read_views(spark: SparkSession, location: str, project: str) -> DataFrame:
    """(page_id, title, month, series, views) for one wiki. `page_id` is null where the source has none."""
    names = [name_of(file) for file in list_files(spark, location)]
    patterns = [pattern for pattern in (_DUMP, *_REPLIES) if any(re.search(pattern, name) for name in names)]
    if not patterns:
        raise UserError(
            f"There are no page views at {location}. --views takes dumps under Wikimedia's names, such as "
            "pageviews-201712-user.bz2 or pageviews-20171201-000000.gz, or AQS replies as .json or .jsonl."
        )
    if others := [name for name in names if not any(re.search(pattern, name) for pattern in patterns)]:
        log.warning("--views leaves out %d of the files at %s, such as %s.", len(others), location, others[0])
    parts = [_from_dumps(read_named(spark, location, _DUMP), project)] if _DUMP in patterns else []
    replies = [read_named(spark, location, name, wholetext=_REPLIES[name]) for name in patterns if name in _REPLIES]
    if replies:
        parts.append(_from_replies(union(replies), project))
    titled = union(parts).withColumn("title", F.translate("title", "_", " "))
    return titled.groupBy("page_id", "title", "month", "series").agg(F.sum("views").alias("views"))


def peak_months(views: DataFrame, articles: DataFrame) -> DataFrame:
    """(id, month) for those `articles` (id, title) that were viewed. A tie goes to the earlier month.

    Views go to the article with their page id, which survives a renaming, or else to the one with their title.
    Series overlap, as a month's dump does with its days', so each is summed on its own and the largest counts.
    """
    by_id = articles.select(F.col("id").alias("page_id"), F.col("id").alias("same_id"))
    by_title = articles.groupBy("title").agg(F.max("id").alias("same_title"))
    # Null ids would all meet in one task, so each gets a number that no page has.
    spread = views.withColumn("page_id", F.coalesce("page_id", -1 - F.abs(F.hash("title").cast("long"))))
    matched = spread.join(by_id, "page_id", "left").join(by_title, "title", "left")
    known = matched.withColumn("id", F.coalesce("same_id", "same_title")).where("id IS NOT NULL AND views > 0")
    totals = known.groupBy("id", "month", "series").agg((-F.sum("views")).alias("rank"))
    return totals.groupBy("id").agg(F.min(F.struct("rank", "month"))["month"].alias("month"))


def _from_dumps(lines: DataFrame, project: str) -> DataFrame:
    """Monthly and daily lines are `wiki title [id] access views detail`, and hourly ones `wiki title views 0`."""
    language, _, family = project.partition(".")
    suffix = _HOURLY_SUFFIXES.get(family)
    codes = [project] if suffix is None else [project, language + suffix, f"{language}.m{suffix}"]
    ours = lines.where(F.substring_index("value", " ", 1).isin(codes) & F.col("value").rlike(_LINE))
    title, page_id, views = (F.regexp_extract("value", _LINE, group) for group in (1, 2, 3))
    year, month, day, hour = (F.regexp_extract("file", _DUMP, group) for group in (1, 2, 3, 4))
    quoted = title.rlike(r'^".*\\".*"$')  # how the dumps write a title that has quotes of its own
    return ours.select(
        F.when(page_id != "", page_id.cast("long")).alias("page_id"),
        F.when(quoted, F.regexp_replace(title, r'^"|"$|\\(.)', "$1")).otherwise(title).alias("title"),
        F.concat_ws("-", year, month).alias("month"),
        F.when(hour != "", "hours").when(day != "", "days").otherwise("months").alias("series"),
        views.cast("long").alias("views"),
    )


def _from_replies(texts: DataFrame, project: str) -> DataFrame:
    schema = "title string, month string, series string, views long, part string"
    counts = texts.select(F.col("value").cast("binary"), "file").mapInArrow(partial(_parse, project=project), schema)
    once = counts.groupBy("title", "month", "series", "part").agg(F.max("views").alias("views"))
    return once.select(F.lit(None).cast("long").alias("page_id"), "title", "month", "series", "views")


def _parse(batches: Iterator["pa.RecordBatch"], project: str) -> Iterator["pa.RecordBatch"]:
    import pyarrow as pa

    schema = pa.schema({name: pa.int64() if name == "views" else pa.string() for name in Count._fields})
    for batch in batches:
        counts: list[Count] = []
        for text, file in zip(*batch.to_pydict().values(), strict=True):
            try:
                counts.extend(parse_replies(text.decode(json.detect_encoding(text)), project))
            except ValueError as error:
                raise ValueError(fault(f"{file} is not an AQS reply: {error}. Fetch it again, or remove it.")) from None
        yield pa.RecordBatch.from_pylist([count._asdict() for count in counts], schema)
