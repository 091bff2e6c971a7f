from contextlib import ExitStack

import pytest

from sddm_spark.errors import UserError
from sddm_spark.settings.wiki import WikiSettings
from sddm_spark.wiki import categories
from sddm_spark.wiki.site import Site
from tests.wiki.dumps import write_graph

ROOT = "Main topic classifications"
PARENTS = {
    ROOT: ["Arts"],  # a cycle through the root
    "Arts": [ROOT],
    "Science": [ROOT],
    "Reference works": [ROOT],
    "Children's music": ["Arts", "Acoustics"],
    "Acoustics": ["Science", "Children's music"],  # a cycle
    "Lullabies": ["Children's music"],
    "Too deep": ["Lullabies"],
}
ARTICLES = {1: ["Arts"], 2: ["Acoustics"], 3: ["Lullabies", "Orphans"], 4: ["Too deep"], 5: ["Reference works"]}
EXPECTED = {1: ["Arts"], 2: ["Arts", "Science"], 3: ["Arts"]}
NAMES = dict(enumerate(PARENTS, start=100))
LINKS = [(id, name) for id, names in [*ARTICLES.items(), *enumerate(PARENTS.values(), start=100)] for name in names]


def pages(spark, with_categories=False):
    rows = [(id, 0, f"Page {id}", links, None) for id, links in ARTICLES.items()]
    rows += [(id, 14, name, PARENTS[name], "not articles") for id, name in NAMES.items() if with_categories]
    columns = "id long, namespace int, title string, links array<string>, lost string"
    return spark.createDataFrame(rows, columns).localCheckpoint()


def groups(spark, with_categories=False, **wiki):
    with ExitStack() as stack:
        settings = WikiSettings(category_depth=2, **wiki)
        found = categories.find_groups(spark, pages(spark, with_categories), Site(), settings, stack)
        return found.names, {key: names for key, names in found.members.collect() if key not in NAMES}


@pytest.mark.parametrize(("layout", "page_dump"), [("old", False), ("new", True), ("both", True)])
def test_the_sql_graph_is_walked_to_a_bounded_depth_through_cycles(spark, tmp_path, layout, page_dump):
    folder = write_graph(tmp_path, layout, LINKS, NAMES if page_dump else None)
    assert groups(spark, not page_dump, category_graph=folder) == (["Arts", "Science"], EXPECTED)


def test_category_pages_in_the_xml_give_the_same_graph(spark):
    assert groups(spark, with_categories=True) == (["Arts", "Science"], EXPECTED)


def test_without_a_graph_the_pages_first_listed_categories_are_the_groups(spark, monkeypatch, caplog):
    monkeypatch.setattr(categories, "_MOST_OWN_CATEGORIES", 4)
    assert groups(spark)[1] == {1: ["Arts"], 2: ["Acoustics"], 3: ["Lullabies"], 4: ["Too deep"]}
    assert "the pages' own categories" in caplog.text


def test_a_table_may_spell_titles_and_categories_as_any_dump_does(spark, tmp_path):
    rows = [("élan_vital", ["Category:Life_sciences", "Arts", None]), ("Élan vital", ["arts", "Reference works", ""])]
    spark.createDataFrame(rows, "`Page Title` string, Category array<string>").write.parquet(str(tmp_path / "t"))
    assert groups(spark, category_table=str(tmp_path / "t"))[1] == {"Élan vital": ["Arts", "Life sciences"]}


def test_a_root_that_was_asked_for_must_exist(spark):
    with pytest.raises(UserError, match="'Sachsystematik' has no subcategories"):
        groups(spark, root_category="Sachsystematik")


def test_missing_dumps_are_named(spark, tmp_path):
    with pytest.raises(UserError, match="no categorylinks"):
        groups(spark, category_graph=str(tmp_path))
    write_graph(tmp_path, "new", LINKS, None)
    with pytest.raises(UserError, match="Add the linktarget dump"):
        groups(spark, category_graph=str(tmp_path / "*categorylinks*"))
