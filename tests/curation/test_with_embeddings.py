import pytest

from sddm_spark import SDDM
from sddm_spark.embeddings.files import SUGGESTED
from tests.corpora import COLUMNS, THEMES, by_theme
from tests.curation.planted import curve, rows
from tests.embeddings.test_fit import headlines


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    guides = tmp_path_factory.mktemp("guides") / "guides.toml"
    guides.write_text('Juries = ["jury"]')
    settings = {"embedder": SUGGESTED, "embed": "documents", "guide": str(guides)}
    return SDDM(**COLUMNS, **settings).fit(headlines([2020, 2021], list(THEMES)))


def test_a_search_finds_a_topic_by_meaning_alone_and_nonsense_does_not(embedded):
    assert (
        embedded.search("an orchestra playing classical songs")[0]["topic_id"]
        == by_theme(embedded)["music"]["topic_id"]
    )
    assert embedded.search("xqzzy wibble") == []


def test_a_guide_has_a_share_among_embeddings(embedded):
    [guide] = rows(embedded, "guides")
    assert (curve(embedded, guide["topic_id"]) > 0.02).all()
    assert sum(row["share"] for row in rows(embedded, "history")) == pytest.approx(2)
