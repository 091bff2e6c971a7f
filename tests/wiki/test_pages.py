import bz2
import random

import pytest

from sddm_spark.errors import UserError
from sddm_spark.wiki.files import faults_explained, read_text
from sddm_spark.wiki.losses import Loss
from sddm_spark.wiki.pages import find_dump, read_pages
from tests.wiki.dumps import BULGARIAN, export, page, write

PAGES = 1500


@pytest.fixture(scope="module")
def streams():
    """A dump as Wikimedia cuts it for a multistream file: the header, runs of 100 pages, and the footer."""
    rng = random.Random(0)
    pages = [page(id, f"Page {id}", rng.randbytes(rng.randint(1, 120)).hex()) for id in range(PAGES)]
    header, footer = export(["|"]).split("|")
    runs = ["".join(pages[start : start + 100]) for start in range(0, PAGES, 100)]
    return [part.encode() for part in (header, *runs, footer)]


@pytest.fixture
def split_at(spark):
    yield lambda size: spark.conf.set("spark.sql.files.maxPartitionBytes", str(size))
    spark.conf.unset("spark.sql.files.maxPartitionBytes")


@pytest.mark.parametrize("kind", ["plain", "bz2", "multistream"])
def test_one_file_is_shared_among_tasks_and_each_page_is_read_once(spark, tmp_path, streams, split_at, kind):
    path = tmp_path / ("pages.xml" if kind == "plain" else "pages.xml.bz2")
    parts = [bz2.compress(part, 1) for part in (streams if kind == "multistream" else [b"".join(streams)])]
    path.write_bytes(b"".join(streams if kind == "plain" else parts))
    # A multistream file is cut exactly where a stream starts.
    split_at(len(b"".join(parts[:4])) if kind == "multistream" else path.stat().st_size // 5)
    tasks = read_text(spark, str(path), lineSep="</page>").selectExpr("spark_partition_id()").collect()
    assert len(set(tasks)) >= 5
    pages = read_pages(spark, find_dump(spark, str(path))).select("id", "lost").collect()
    assert sorted(id for id, lost in pages if lost != Loss.REPEATED) == list(range(PAGES))
    assert len(pages) == PAGES or spark.version < "4"  # whose Hadoop may repeat a page


def test_a_folder_may_hold_overlapping_parts_and_other_files(spark, tmp_path, caplog):
    folder = tmp_path / "dumps [2017] 100%"
    write(folder / "enwiki-pages-articles1.xml-p1p2.bz2", export([page(1, "A", "Old."), page(2, "B", "Bee.")]))
    write(folder / "later" / "a.xml", export([page(1, "A", "New.", edited="2018-01-01")]).encode("utf-16"))
    write(folder / "cut.xml", export([page(3, "C", "{{a|" * 5000), page(4, "D")])[:-60])
    write(folder / "enwiki-abstract.xml.gz", "<feed>")
    write(folder / "enwiki-multistream-index.txt.bz2", "600:1:A\n")
    pages = read_pages(spark, find_dump(spark, str(folder))).select("text", "lost").collect()
    repeated, unusable = {("Old.", Loss.REPEATED)}, {("", Loss.TANGLED), ("", Loss.DAMAGED)}
    assert set(map(tuple, pages)) == {("New.", None), ("Bee.", None)} | repeated | unusable
    assert "enwiki-abstract.xml.gz is not page XML" in caplog.text


def test_the_real_bulgarian_dump_is_read_in_its_own_terms(spark):
    articles = read_pages(spark, find_dump(spark, str(BULGARIAN))).where("lost IS NULL").collect()
    assert [(row.title, row.links) for row in articles] == [("Григориански календар", ["Календари"])]
    assert "Категория" not in articles[0].text


def test_tables_and_missing_paths_are_not_dumps(spark, tmp_path):
    write(tmp_path / "pages.csv", "category,month,text\n")
    assert [find_dump(spark, str(source)) for source in (tmp_path, tmp_path / "*.xml", "schema.table")] == [None] * 3


def test_two_wikis_are_refused_since_their_ids_would_clash(spark, tmp_path):
    for language in ("de", "en"):
        write(tmp_path / f"{language}.xml", export([page(1, "A")], language))
    with pytest.raises(UserError, match=r"de\.wikipedia and en\.wikipedia"):
        find_dump(spark, str(tmp_path / "*.xml"))


def test_an_unfinished_download_is_refused(spark, tmp_path, streams):
    (tmp_path / "pages.xml.bz2").write_bytes(bz2.compress(b"".join(streams), 1)[:-5000])
    with pytest.raises(UserError, match="cut short"), faults_explained():
        read_pages(spark, find_dump(spark, str(tmp_path))).count()
