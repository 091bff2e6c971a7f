import numpy as np

from sddm_spark.report import overview
from sddm_spark.report.terminal import sparkline
from tests.report.models import story_model


def test_the_overview_tells_the_leading_changes_with_their_curves(story):
    assert overview(story, 2).split("\n") == [
        "6 topics, 2001–2007. What changed most:",
        "",
        "#13 pandemic, vaccine",
        "    2001 ▁▁▁▁██ 2007",
        "    It appeared in 2006 and took 20.0% of the text.",
        "",
        "#5 apartheid, sanctions",
        "    2001 ███▁▁▁ 2007",
        "    It died out in 2005, from 30.0% of the text.",
    ]


def test_with_no_event_the_overview_says_so_and_lists_the_largest_topics(tmp_path):
    text = overview(story_model(tmp_path, events=[]), 1)
    assert "Nothing changed" in text
    assert "trade, tariff" in text.split("\n")[-1]


def test_an_unknown_share_is_not_drawn_as_zero():
    assert sparkline(np.array([np.nan, 0, 0.5])) == "·▁█"
    assert sparkline(np.zeros(2)) == "▁▁"
