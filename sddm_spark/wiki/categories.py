"""Which groups each page is in: from the category graph, from a table, or from the page's own links."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from typing import cast

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.engines.spark import SparkEngine, SparkRows
from sddm_spark.errors import UserError
from sddm_spark.inputs import open_source
from sddm_spark.progress import log
from sddm_spark.settings import Settings
from sddm_spark.settings.wiki import WikiSettings
from sddm_spark.wiki.files import kept
from sddm_spark.wiki.graph import Graph, descend, graph_of_dumps, graph_of_pages, subcategories
from sddm_spark.wiki.site import Site

_ENGLISH_ROOT = "Main topic classifications"
_MOST_OWN_CATEGORIES = 500
_TABLE_COLUMNS = {"title": ("title", "pagetitle", "page", "article"), "category": ("category", "categories")}


@dataclass(frozen=True)
class Groups:
    """`members` has a sorted array `category`, and the `id` or the `title` to join it to a page by."""

    members: DataFrame
    names: list[str]
    origin: str


def find_groups(spark: SparkSession, pages: DataFrame, site: Site, wiki: WikiSettings, stack: ExitStack) -> Groups:
    """The groups from whichever source `wiki` names. What is worth keeping is kept until `stack` closes."""
    excluded = [site.category(name) for name in wiki.exclude_categories.split("|")]
    if wiki.category_table:
        table = open_source(SparkEngine(spark), wiki.category_table, Settings())
        return _from_table(cast(SparkRows, table).frame, site, excluded)
    if wiki.category_graph:
        graph = graph_of_dumps(spark, wiki.category_graph, pages)
        graph = Graph(stack.enter_context(kept(graph.links)), graph.names)
    else:
        graph = graph_of_pages(pages)
    edges = stack.enter_context(kept(graph.edges()))
    root = site.category(wiki.root_category or _ENGLISH_ROOT)
    if tops := [name for name in subcategories(edges, root) if name not in excluded]:
        members = descend(graph.links, edges, root, tops, wiki.category_depth)
        source = "the SQL dumps" if wiki.category_graph else "the pages' category links"
        return Groups(members, tops, f"the subcategories of {root}, to depth {wiki.category_depth} in {source}")
    if wiki.category_graph or wiki.root_category:
        raise UserError(
            f"The category {root!r} has no subcategories to use as groups. Name this wiki's root with "
            "--root-category, and see that --category-graph has the page dump, or the XML has the category pages."
        )
    log.warning(
        "The XML has no subcategories of %s, so the groups are the pages' own categories. For top-level ones, "
        "give --category-graph, --category-table or --root-category.",
        root,
    )
    return _from_own_links(pages, excluded)


def title_column(spelling: Column, site: Site) -> Column:
    """`Site.title`, for a column."""
    title = F.trim(F.regexp_replace(spelling, r"[_\s]+", " "))
    return F.concat(F.initcap(title.substr(1, 1)), title.substr(2, 1000)) if site.capitalised else title


def _from_own_links(pages: DataFrame, excluded: list[str]) -> Groups:
    """The most used categories. Among equals those listed first win, which leaves fewer pages without any."""
    links = pages.where(F.col("lost").isNull()).select("id", F.posexplode("links").alias("place", "name"))
    uses = links.where(~F.col("name").isin(excluded)).groupBy("name").agg(F.count("*").alias("pages"), F.min("place"))
    ranked = uses.orderBy(F.desc("pages"), "min(place)", "name").limit(_MOST_OWN_CATEGORIES)
    names = sorted(row.name for row in ranked.collect())
    members = _gathered(links.where(F.col("name").isin(names)), "id")
    return Groups(members, names, "the categories that most pages link to")


def _from_table(table: DataFrame, site: Site, excluded: list[str]) -> Groups:
    title, category = (_column(table, role) for role in _TABLE_COLUMNS)
    if table.select(category).dtypes[0][1].startswith("array"):
        category = F.explode(category)
    pairs = table.select(title.cast("string").alias("title"), category.alias("name"))
    prefix = "(?iu)^\\s*(?:" + "|".join(map(re.escape, sorted(site.category_prefixes))) + ")\\s*:"
    name = title_column(F.regexp_replace(F.col("name").cast("string"), prefix, ""), site)
    pairs = pairs.select(title_column(F.col("title"), site).alias("title"), name.alias("name"))
    pairs = pairs.where(~F.col("name").isin(["", *excluded]))
    names = sorted(row.name for row in pairs.select("name").distinct().collect())
    return Groups(_gathered(pairs, "title"), names, "those of the category table")


def _column(table: DataFrame, role: str) -> Column:
    columns = {re.sub(r"[\W_]", "", name).casefold(): name for name in table.columns}
    for name in _TABLE_COLUMNS[role]:
        if name in columns:
            return F.col("`" + columns[name].replace("`", "``") + "`")
    raise UserError(f"--category-table needs the columns title and category. It has: {', '.join(table.columns)}.")


def _gathered(pairs: DataFrame, key: str) -> DataFrame:
    return pairs.groupBy(key).agg(F.array_sort(F.collect_set("name")).alias("category"))
