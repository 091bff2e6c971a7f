from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.wiki.files import faults_explained
from sddm_spark.wiki.views import peak_months, read_views
from tests.wiki.dumps import reply, write

_TITLES = st.lists(st.sampled_from([*"a7é語%:-", "null", "desktop", "en"]), min_size=1, max_size=3).map("".join)
_LINES = st.tuples(st.booleans(), _TITLES, st.none() | st.integers(1, 3), st.booleans(), st.integers(0, 10**10))


@settings(max_examples=5)
@given(lines=st.lists(_LINES, min_size=60, max_size=60))
def test_a_wiki_s_lines_are_summed_over_access_methods(spark, tmp_path_factory, lines):
    folder, monthly, hourly, expected = tmp_path_factory.mktemp("views"), "", "", Counter()
    for ours, title, id, mobile, views in lines:
        access = "mobile-web" if mobile else "desktop"
        monthly += f"en.{'wikipedia' if ours else 'wikibooks'} {title} {id or 'null'} {access} {views} A{views}\n"
        hourly += f"en{'.m' * mobile}{'' if ours else '.b'} {title} {views} 0\n"
        if ours:
            expected.update({(id, title, "2017-03", "months"): views, (None, title, "2017-12", "hours"): views})
    write(folder / "pageviews-201703-user.bz2", monthly)
    write(folder / "pageviews-20171231-230000.gz", hourly)
    read = read_views(spark, str(folder), "en.wikipedia").collect()
    assert {tuple(row[:4]): row.views for row in read} == dict(expected)


def test_a_page_gets_the_month_of_its_most_views(spark, tmp_path, caplog):
    january = ["Renamed 1 desktop 9", "Tie 2 desktop 5", "Twice 3 desktop 6", r'"\"Al\"_Y" null desktop 1']
    february = ["Old_name 1 desktop 6", "Renamed null mobile-app 6", "Tie 2 desktop 5", "Twice 3 desktop 8"]
    dumps = {
        "201701-user": january,
        "20170102-user": ["Twice 3 desktop 6", "Without_id desktop 2", "Recreated 99 desktop 1", "Unseen 8 desktop 0"],
        "201702-user": february,
        "201703-automated": ["Tie 2 desktop 999"],
    }
    for name, lines in dumps.items():
        write(tmp_path / "2017" / f"pageviews-{name}.bz2", "".join(f"en.wikipedia {line} A1\n" for line in lines))
    write(tmp_path / "Asked_for.json", reply("Asked_for", {"201704": 6, "201705": 8}, indent=2).encode("utf-16"))
    again = [reply("Asked_for", {"201704": 6}), reply("Asked_for", {"201704": 4}, access="desktop")]
    write(tmp_path / "again.jsonl", "\n".join(again))
    titles = ["Renamed", "Tie", "Twice", '"Al" Y', "Without id", "Recreated", "Asked for", "Unseen"]
    articles = spark.createDataFrame(list(enumerate(titles, start=1)), "id long, title string")
    months = peak_months(read_views(spark, str(tmp_path), "en.wikipedia"), articles).collect()
    assert {titles[id - 1]: int(month[5:]) for id, month in months} == {
        **{"Renamed": 2, "Twice": 2, "Asked for": 5},
        **{"Tie": 1, '"Al" Y': 1, "Without id": 1, "Recreated": 1},
    }
    assert "pageviews-201703-automated.bz2" in caplog.text


def test_a_dump_must_have_its_date_in_its_name(spark, tmp_path):
    with pytest.raises(UserError, match=r"such as pageviews-201712-user\.bz2"):
        read_views(spark, write(tmp_path / "views.txt", "en A 1 0\n"), "en.wikipedia")


def test_a_broken_reply_is_named(spark, tmp_path):
    write(tmp_path / "Opera.json", '{"items": [')
    with pytest.raises(UserError, match=r"^Opera\.json is not an AQS reply: Expecting"), faults_explained():
        read_views(spark, str(tmp_path), "en.wikipedia").count()
