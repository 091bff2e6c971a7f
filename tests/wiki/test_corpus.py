import pyarrow.parquet as pq
import pytest

from sddm_spark.errors import UserError
from sddm_spark.settings.wiki import WikiSettings
from sddm_spark.wiki.corpus import build_corpus
from sddm_spark.wiki.losses import Loss, account
from sddm_spark.wiki.pages import find_dump
from tests.commands import ROOT
from tests.wiki.dumps import ENGLISH, export, page, reply, write

PAGES = [
    page(1, "Opera", "''Sung'' drama.[[Category:Arts]][[Category:History]]"),
    page(2, "Fresco", "Wet plaster.[[Category:Arts]][[Category:History]]"),
    page(3, "Rome", "A city.[[Category:History]]", edited="2016-05-01"),
    page(4, "Unread", "Nobody looks.[[Category:Arts]]"),
    page(5, "Atlas", "Maps.[[Category:Reference works]]"),
    page(6, "Operas", "#REDIRECT [[Opera]]"),
    page(7, "Talk:Opera", ns=1),
]
PEAKS = {"Opera": "201703", "Fresco": "201712", "Rome": "201712", "Atlas": "201701"}


@pytest.fixture
def build(spark, tmp_path):
    dump = find_dump(spark, write(tmp_path / "pages.xml", export(PAGES)))
    return lambda **wiki: build_corpus(spark, dump, WikiSettings(**wiki), str(tmp_path / "corpus"), overwrite=True)


def rows(location):
    return sorted(tuple(row.values()) for row in pq.read_table(location).to_pylist())


def test_every_page_is_saved_held_out_or_counted_and_a_rebuild_replaces_both_tables(build, tmp_path, caplog):
    replies = [reply(title, {"201706": 1, month: 9}) for title, month in PEAKS.items()]
    views = write(tmp_path / "views.jsonl", "\n".join(replies))
    built = build(views=views, held_out_category="arts", held_out_month="2017-12")
    assert rows(built.location) == [
        (1, "Opera", ["Arts", "History"], "2017-03", "Sung drama."),
        (3, "Rome", ["History"], "2017-12", "A city."),
    ]
    assert rows(built.held_out) == [(2, "Fresco", ["Arts"], "2017-12", "Wet plaster.")]
    lost = [Loss.NOT_ARTICLE, Loss.REDIRECT, Loss.NO_CATEGORY, Loss.NO_VIEWS, Loss.HELD_OUT]
    assert built.counts == {None: 2} | dict.fromkeys(lost, 1)
    assert " ".join(str(built).split()).startswith("7 pages read 0 damaged XML")
    assert "last edit" not in caplog.text

    rebuilt = build()
    assert [row[3] for row in rows(rebuilt.location)] == ["2017-08", "2017-08", "2016-05", "2017-08"]
    assert rows(built.held_out) == []
    assert "last edit" in caplog.text
    assert "last revision" in str(rebuilt)


@pytest.mark.parametrize(
    ("wiki", "message"),
    [
        ({"held_out_category": "Art"}, "The nearest are: Arts"),
        ({"held_out_month": "1999-01"}, "No page belongs to 1999-01"),
        ({"exclude_categories": "Arts|History|Reference_works"}, r"(?s)No page is left.*-5  in no category"),
    ],
)
def test_a_build_that_cannot_be_what_was_meant_writes_nothing(build, tmp_path, wiki, message):
    with pytest.raises(UserError, match=message):
        build(**wiki)
    assert [path.name for path in tmp_path.iterdir()] == ["pages.xml"]


def test_the_manual_shows_the_true_account_of_the_english_sample(spark, tmp_path):
    built = build_corpus(spark, find_dump(spark, str(ENGLISH)), WikiSettings(), str(tmp_path / "corpus"))
    assert f"```\n{account(built.counts)}\n```" in (ROOT / "docs/wikipedia.md").read_text()
