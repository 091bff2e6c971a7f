"""Page XML files to a table of pages, parsed on the executors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store.locations import CATALOG
from sddm_spark.wiki.files import faults_explained, head, list_files, name_of, read_text, union
from sddm_spark.wiki.losses import Loss
from sddm_spark.wiki.site import Site, encoding_of, is_page_xml, site_of

if TYPE_CHECKING:
    import pyarrow as pa

_SCHEMA = "id long, namespace int, title string, edited string, links array<string>, text string, lost string"
_XML_NAME = re.compile(r"\.xml(-[^.]*)?(\.bz2|\.gz)?$", re.IGNORECASE)  # parts end like .xml-p1p41242.bz2
_BARE_NAME = re.compile(r"[^.]*(\.bz2|\.gz)?")


@dataclass(frozen=True)
class Dump:
    """The page XML of one wiki: each file, with its encoding."""

    files: dict[str, str]
    site: Site


def find_dump(spark: SparkSession, source: str) -> Dump | None:
    """The page XML at a path, below it or matching it; None if there is none. Other files may lie among it."""
    files = [] if source.startswith(CATALOG) or not source.strip() else list_files(spark, source)
    candidates = [file for file in files if _XML_NAME.search(name_of(file)) and not file.endswith("-rss.xml")]
    if len(files) == 1 and _BARE_NAME.fullmatch(name_of(files[0])):
        candidates = files
    encodings, sites = {}, []
    for file in candidates:
        with faults_explained():
            start = head(spark, file)
        text = start.decode(encoding_of(start), errors="replace")
        if is_page_xml(text):
            encodings[file] = encoding_of(start)
            sites.append(("<siteinfo>" in text, site_of(text)))
    if not encodings:
        return None
    for file in sorted(set(candidates) - set(encodings)):
        log.warning("%s is not page XML, and is left out.", name_of(file))
    described = [site for has_siteinfo, site in sites if has_siteinfo] or [sites[0][1]]
    if len(projects := sorted({site.project for site in described})) > 1:
        raise UserError(f"{source} holds the pages of {' and '.join(projects)}. Give the files of one wiki.")
    return Dump(encodings, described[0])


def read_pages(spark: SparkSession, dump: Dump) -> DataFrame:
    """A row for each `<page>`, with the columns of `page_xml.Page`. `lost` is null for a usable article.

    Of pages with one id the latest counts. Dumps may overlap, and Hadoop before 3.3.5, which Spark 3.5 has,
    repeats records at some bz2 split boundaries.
    """
    parts = []
    for encoding in sorted(set(dump.files.values())):
        files = [file for file, its_encoding in dump.files.items() if its_encoding == encoding]
        records = read_text(spark, files, lineSep="</page>", encoding=encoding).select(F.col("value").cast("binary"))
        parts.append(records.mapInArrow(partial(_parse, encoding=encoding, site=dump.site), _SCHEMA))
    latest_first = Window.partitionBy("id").orderBy(F.desc("edited"), F.desc(F.length("text")), "title")
    repeated = F.col("id").isNotNull() & (F.row_number().over(latest_first) > 1)
    return union(parts).withColumn("lost", F.when(repeated, Loss.REPEATED).otherwise(F.col("lost")))


def _parse(batches: Iterator["pa.RecordBatch"], encoding: str, site: Site) -> Iterator["pa.RecordBatch"]:
    import pyarrow as pa

    from sddm_spark.wiki.page_xml import Page, parse_page

    types = [pa.int64(), pa.int32(), pa.string(), pa.string(), pa.list_(pa.string()), pa.string(), pa.string()]
    schema = pa.schema(zip(Page._fields, types, strict=True))
    for batch in batches:
        pages = (parse_page(record.as_py(), encoding, site) for record in batch.column(0))
        yield pa.RecordBatch.from_pylist([page._asdict() for page in pages if page], schema)
