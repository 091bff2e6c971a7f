import numpy as np

from sddm_spark.report import overview
from sddm_spark.report.axis import read_axis
from sddm_spark.report.listing import TOPIC_COLUMNS, topic_rows
from sddm_spark.report.terminal import sparkline, topics_table
from sddm_spark.report.topics import find_topic
from tests.report.models import story_model


def test_the_overview_tells_the_leading_changes_with_their_curves(story):
    assert overview(story, 2).split("\n") == [
        "6 topics, 2001–2007. What changed most:",
        "",
        "#13 pandemic, vaccine",
        "    2001 ▁▁▁▁██ 2007",
        "    It appeared in 2006 with 20.0% of the text, and took an average of 20.0% (2006–2007).",
        "",
        "#5 apartheid, sanctions",
        "    2001 ███▁▁▁ 2007",
        "    It died out in 2005, from an average of 30.0% of the text (2001–2003) to an average of 0%",
        "    (2005–2007).",
    ]


def test_the_overview_leaves_out_style_and_marks_written_names(annotated):
    lines = overview(annotated).split("\n")
    assert lines[0].startswith("5 topics and 1 of style")
    assert [line for line in lines if line.startswith(("#", "Theme", "*"))] == [
        "#13 =The <b>pandemic</b> 疫*",
        "Theme 4: Nature*",
        "#2 Commerce",
        "* Named by a language model.",
    ]


def test_lists_of_topics_mark_style_and_keep_written_names_apart(annotated):
    topics = [find_topic(annotated, topic_id) for topic_id in (5, 13, 2)]
    table = topics_table(annotated, read_axis(annotated), topics, None, None)
    assert "apartheid, sanctions (style)" in table
    assert table.endswith("\n* Named by a language model.")
    rows = topic_rows(annotated, topics)
    assert [list(row) for row in rows] == [TOPIC_COLUMNS] * 3
    assert [(row["kind"], row["name"], row["written_name"], row["written_theme"]) for row in rows] == [
        ("style", None, None, None),
        ("subject", None, "=The <b>pandemic</b> 疫", "Nature"),
        ("subject", "Commerce", "Overruled", None),
    ]


def test_with_no_event_the_overview_says_so_and_lists_the_largest_topics(tmp_path):
    text = overview(story_model(tmp_path, events=[]), 1)
    assert "Nothing changed" in text
    assert "trade, tariff" in text.split("\n")[-1]


def test_an_unknown_share_is_not_drawn_as_zero():
    assert sparkline(np.array([np.nan, 0, 0.5])) == "·▁█"
    assert sparkline(np.zeros(2)) == "▁▁"
