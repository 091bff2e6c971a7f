"""The category graph, and the walk down it from the top-level categories."""

from dataclasses import dataclass

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.errors import UserError
from sddm_spark.wiki.files import fault
from sddm_spark.wiki.losses import Loss
from sddm_spark.wiki.site import CATEGORY_NAMESPACE
from sddm_spark.wiki.sql_dumps import find_sql_dumps, read_sql_dump

_NEEDS_LINKTARGET = "This categorylinks dump names categories by id. Add the linktarget dump to --category-graph."


@dataclass(frozen=True)
class Graph:
    """`links` (id, parent) puts pages of any kind in categories; `names` (id, child) lists the category pages."""

    links: DataFrame
    names: DataFrame

    def edges(self) -> DataFrame:
        return self.links.join(self.names, "id", "inner").select("parent", "child")


def graph_of_pages(pages: DataFrame) -> Graph:
    """The graph that the pages' own wikitext spells out. It lacks the categories that templates add."""
    pages = pages.where(~F.col("lost").eqNullSafe(Loss.REPEATED))
    names = pages.where(F.col("namespace") == CATEGORY_NAMESPACE).select("id", F.col("title").alias("child"))
    return Graph(pages.select("id", F.explode("links").alias("parent")), names)


def graph_of_dumps(spark: SparkSession, location: str, pages: DataFrame) -> Graph:
    """The graph in the SQL dumps. Without a dump of `page`, the XML's category pages give the names."""
    dumps = find_sql_dumps(spark, location, ("categorylinks", "linktarget", "page"))
    if "categorylinks" not in dumps:
        raise UserError(f"There is no categorylinks.sql or .sql.gz dump at {location}. Check --category-graph.")
    layout = [column for column in ("cl_to", "cl_target_id") if column in dumps["categorylinks"].columns]
    links = read_sql_dump(spark, dumps["categorylinks"], ["cl_from", *(layout or ["cl_to"])])
    # While Wikimedia moved from cl_to to cl_target_id, a dump had both, and either may be empty.
    parent = F.when(F.col("cl_to") != "", F.col("cl_to")) if "cl_to" in layout else F.lit(None)
    if "cl_target_id" in layout and "linktarget" in dumps:
        targets = read_sql_dump(spark, dumps["linktarget"], ["lt_id", "lt_namespace", "lt_title"])
        targets = targets.where(F.col("lt_namespace") == str(CATEGORY_NAMESPACE))
        links = links.join(targets, F.col("cl_target_id") == F.col("lt_id"), "left")
        parent = F.coalesce(parent, F.col("lt_title"))
    elif layout == ["cl_target_id"]:
        raise UserError(_NEEDS_LINKTARGET)
    elif "cl_target_id" in layout:
        parent = F.coalesce(parent, F.raise_error(fault(_NEEDS_LINKTARGET)))
    links = links.select(F.col("cl_from").cast("long").alias("id"), _spaced(parent).alias("parent"))
    if "page" not in dumps:
        return Graph(links, graph_of_pages(pages).names)
    names = read_sql_dump(spark, dumps["page"], ["page_id", "page_namespace", "page_title"])
    names = names.where(F.col("page_namespace") == str(CATEGORY_NAMESPACE))
    return Graph(links, names.select(F.col("page_id").cast("long").alias("id"), _spaced("page_title").alias("child")))


def subcategories(edges: DataFrame, parent: str) -> list[str]:
    return sorted({row.child for row in edges.where(F.col("parent") == parent).collect()} - {parent})


def descend(links: DataFrame, edges: DataFrame, root: str, tops: list[str], depth: int) -> DataFrame:
    """(id, category): for each page, those of `tops` that reach it through at most `depth` subcategories.

    Each step keeps what was reached and adds its children, so a cycle adds nothing and the plan grows by one
    join a step. The root is never entered, or one stray link would put every page in a category.
    """
    children = edges.where(F.col("child") != root).groupBy("parent").agg(F.collect_set("child").alias("children"))
    start = links.sparkSession.range(1, numPartitions=1).select(F.explode(F.lit(tops)).alias("top"))
    reached = start.select("top", F.col("top").alias("parent"))
    for _ in range(depth):
        onward = F.concat(F.array("parent"), F.coalesce("children", F.array()))
        step = reached.join(children, "parent", "left").select("top", F.explode(onward).alias("parent"))
        reached = step.distinct()
    above = reached.groupBy("parent").agg(F.collect_list("top").alias("tops"))
    groups = F.array_sort(F.array_distinct(F.flatten(F.collect_list("tops"))))
    return links.join(above, "parent", "inner").groupBy("id").agg(groups.alias("category"))


def _spaced(title: Column | str) -> Column:
    return F.translate(title, "_", " ")
