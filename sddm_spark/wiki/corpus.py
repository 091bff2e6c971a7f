"""Join pages, categories and page views into the paper's corpus, and account for every page."""

import difflib
from contextlib import ExitStack
from dataclasses import dataclass

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.errors import UserError
from sddm_spark.progress import Stages, log
from sddm_spark.settings.wiki import WikiSettings
from sddm_spark.wiki.categories import Groups, find_groups
from sddm_spark.wiki.files import faults_explained, kept
from sddm_spark.wiki.losses import Loss, account
from sddm_spark.wiki.pages import Dump, read_pages
from sddm_spark.wiki.saving import claim
from sddm_spark.wiki.views import peak_months, read_views


@dataclass(frozen=True)
class Built:
    """Where the tables are, and the number of pages under each `Loss`; those in the corpus are under None."""

    location: str
    held_out: str | None
    counts: dict[str | None, int]
    groups: str
    months: str

    def __str__(self) -> str:
        lines = [account(self.counts), f"Groups: {self.groups}.", f"Months: {self.months}.", f"Corpus: {self.location}"]
        return "\n".join(lines + ([f"Held out: {self.held_out}"] if self.held_out else []))


def build_corpus(spark: SparkSession, dump: Dump, wiki: WikiSettings, location: str, overwrite: bool = False) -> Built:
    """Save the corpus at `location`, and the held-out pages beside it. Nothing is written until all is read."""
    holding = bool(wiki.held_out_category or wiki.held_out_month)
    corpus, held_out = (claim(spark, place, overwrite) for place in (location, f"{location}_held_out"))
    stages = Stages()
    with faults_explained(), ExitStack() as stack:
        views = read_views(spark, wiki.views, dump.site.project) if wiki.views else None
        pages = stack.enter_context(kept(read_pages(spark, dump)))
        with stages("categories", f"Reading the pages and categories of {dump.site.project}"):
            groups = find_groups(spark, pages, dump.site, wiki, stack)
            category = _held_out_category(dump.site.category(wiki.held_out_category or ""), groups)
        if views is None:
            log.warning("Without --views, a page's month is that of its last edit, not that of its most views.")
        with stages("joins", "Giving each page its groups and month"):
            is_held_out = _is_held_out(category, wiki.held_out_month) if holding else F.lit(False)
            labels = stack.enter_context(kept(_label(pages, groups, views, is_held_out)))
            counts = _count(pages, labels)
            _refuse_empty(counts, wiki, dump.site.project)
        with stages("saving", f"Saving {counts[None]:,} pages"):
            documents = _articles(pages).select("id", "text").join(labels, "id", "inner")
            corpus.write(documents.where(F.col("lost").isNull()))
            if holding or held_out.taken:  # an earlier build's held-out pages may now be in the corpus
                aside = documents.where(F.col("lost") == Loss.HELD_OUT)
                held_out.write(aside.withColumn("category", F.array(F.lit(category))) if category else aside)
    months = "that of each page's " + ("last revision" if views is None else "most page views")
    return Built(
        location, held_out.location if holding else None, counts, f"{len(groups.names)}, {groups.origin}", months
    )


def _articles(pages: DataFrame) -> DataFrame:
    return pages.where(F.col("lost").isNull())


def _label(pages: DataFrame, groups: Groups, views: DataFrame | None, is_held_out: Column) -> DataFrame:
    """(id, title, category, month, lost) for each article. Texts stay out of these joins."""
    articles = _articles(pages).select("id", "title", F.substring("edited", 1, 7).alias("month"))
    if views is not None:
        articles = articles.drop("month").join(peak_months(views, articles), "id", "left")
    lost = (
        F.when(F.col("category").isNull(), Loss.NO_CATEGORY)
        .when(F.col("month").isNull(), Loss.NO_VIEWS)
        .when(is_held_out, Loss.HELD_OUT)
    )
    key = "id" if "id" in groups.members.columns else "title"
    return articles.join(groups.members, key, "left").select("id", "title", "category", "month", lost.alias("lost"))


def _count(pages: DataFrame, labels: DataFrame) -> dict[str | None, int]:
    outcomes = pages.select("lost").where(F.col("lost").isNotNull()).unionByName(labels.select("lost"))
    counts = {row["lost"]: row["count"] for row in outcomes.groupBy("lost").count().collect()}
    if damaged := counts.get(Loss.DAMAGED):
        log.warning("Pages with damaged XML: %d. If a file is cut short, the pages after the cut are missing.", damaged)
    return counts


def _held_out_category(name: str, groups: Groups) -> str | None:
    if name and name not in groups.names:
        near = ", ".join(difflib.get_close_matches(name, groups.names, n=5, cutoff=0)) or "none"
        raise UserError(f"--held-out-category {name!r} is not one of the groups. The nearest are: {near}.")
    return name or None


def _is_held_out(category: str | None, month: str | None) -> Column:
    """Such a page leaves its other groups too, or the model would have seen it."""
    in_category = F.array_contains("category", category) if category else F.lit(True)
    return in_category & (F.col("month") == month) if month else in_category


def _refuse_empty(counts: dict[str | None, int], wiki: WikiSettings, project: str) -> None:
    if None not in counts:
        cures = {
            Loss.HELD_OUT: "Hold out less.",
            Loss.NO_VIEWS: f"Check that --views covers these pages of {project}.",
            Loss.NO_CATEGORY: "Check that --category-graph or --category-table covers these pages.",
        }
        cure = next((cure for cause, cure in cures.items() if cause in counts), "Give a pages-articles dump.")
        raise UserError(f"No page is left for the corpus. {cure}\n{account(counts)}")
    if (wiki.held_out_category or wiki.held_out_month) and Loss.HELD_OUT not in counts:
        wanted = " in ".join(filter(None, (wiki.held_out_category, wiki.held_out_month)))
        raise UserError(f"No page belongs to {wanted}, so none can be held out. Change --held-out-month or -category.")
