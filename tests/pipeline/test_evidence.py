"""The documents that a fit quotes: which part of each, and its link."""

import random

import pyarrow as pa
import pytest

from sddm_spark import SDDM, UserError
from tests import corpora
from tests.corpora import THEMES, by_theme, read

SETTINGS = corpora.COLUMNS | {"excerpt_chars": 100, "keep_clutter": "all"}


def documents(years=(2016, 2017)):
    """Each opens with over a hundred characters that say nothing. Those of the north have web addresses."""
    rows = corpora.rows({year: corpora.STORY[year] for year in years}, each=10)
    opening = (" ".join(random.Random(row[0]).choices(["the", "of", "and", "that", "with"], k=40)) for row in rows)
    table = corpora.table([(*row[:3], f"{start}. {row[3]}") for start, row in zip(opening, rows, strict=True)])
    links = [f"https://example.org/{row[0]}" if row[1] == "north" else f"javascript:{row[0]}" for row in rows]
    return table.append_column("url", pa.array(links))


@pytest.fixture(scope="module")
def linked():
    return SDDM(**SETTINGS, link_col="url", until=2016).fit(documents()).update(documents())


def test_four_documents_are_quoted_where_they_speak_of_the_topic_and_web_addresses_are_kept(linked):
    rows, themes = read(linked, "evidence"), {topic["topic_id"]: name for name, topic in by_theme(linked).items()}
    assert len(rows) == 4 * 4 * 2
    for row in rows:
        assert len(row["excerpt"]) <= 100
        assert sum(word in THEMES[themes[row["topic_id"]]] for word in row["excerpt"].strip("…").split()) >= 4
        assert row["link"] == (f"https://example.org/{row['document_id']}" if row["group"] == "north" else None)
    assert {row["period"] for row in rows if row["link"]} == {"2016", "2017"}


def test_links_change_no_fingerprint_and_a_model_without_them_can_take_them_up(linked):
    model = SDDM(**SETTINGS, until=2016).fit(documents())
    assert "link_col" not in read(model, "commits")[0]["settings"]
    model.update(documents(), link_col="url", on_late="fail")
    assert [row["fingerprint"] for row in read(model, "commits")] == [r["fingerprint"] for r in read(linked, "commits")]
    assert {row["period"] for row in read(model, "evidence") if row["link"]} == {"2017"}


def test_a_passage_is_quoted_from_itself_and_links_to_its_document():
    table = documents([2016]).group_by(["region", "year"]).aggregate([("text", "list")]).to_pandas()
    table = table.assign(text=table.pop("text_list").map(" ".join), id=["a", "b"], url=["http://a.org", "http://b.org"])
    rows = read(SDDM(**SETTINGS, link_col="url", passage_words=62).fit(table), "evidence")
    assert rows
    for row in rows:
        name, number = row["document_id"].split("#")
        passage = " ".join(table.set_index("id").text[name].split()[62 * (int(number) - 1) : 62 * int(number)])
        assert (row["excerpt"].strip("…") in passage, row["excerpt"][0], row["link"]) == (
            True,
            "…",
            f"http://{name}.org",
        )


def test_erasing_takes_a_copys_excerpt_and_a_link_that_has_an_erased_word(linked, tmp_path):
    model, table = linked.save(tmp_path / "model"), documents().to_pandas().set_index("id", drop=False)
    quoted = read(model, "evidence")[0]
    model.erase(table.loc[[quoted["document_id"]]].assign(id="another").reset_index(drop=True))
    assert quoted["document_id"] not in {row["document_id"] for row in read(model, "evidence")}

    table.loc[table.index[:1], "text"] += " zelda"
    table["url"] = "https://example.org/about-%5Aelda/" + table.id
    model = SDDM(**SETTINGS, link_col="url", min_df=0).fit(table.reset_index(drop=True))
    assert all(row["link"] for row in read(model, "evidence"))
    model.erase(table[:1].reset_index(drop=True))
    assert {row["link"] for row in read(model, "evidence")} == {None}


def test_a_column_of_links_must_be_there_and_be_text():
    for column, message in ("address", "no column 'address'. Give --link-col"), ("year", "not addresses"):
        with pytest.raises(UserError, match=message):
            SDDM(**SETTINGS, link_col=column).fit(documents())


def test_spark_quotes_and_links_alike_also_with_no_dates(spark):
    settings = SETTINGS | {"link_col": "url", "time_col": "none"}
    local, cluster = (SDDM(**settings, engine=engine).fit(documents([2016])) for engine in ("local", "spark"))
    assert corpora.contents(cluster, ["evidence"]) == corpora.contents(local, ["evidence"])
    assert any(row["link"] for row in read(cluster, "evidence"))
