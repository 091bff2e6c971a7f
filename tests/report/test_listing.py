from sddm_spark.report import overview


def test_the_overview_tells_the_largest_topics_lives_with_their_words_early_and_late(story):
    text = overview(story, 3)
    assert text.startswith("The largest 3 of 5 topics, 2001–2006:")
    assert text.split("\n")[-4:] == [
        "#3 climate carbon  (2001–2006; 30.0% in 2006)",
        "    2001 ▂▂▃▃█ 2006",
        "    early: climate, carbon, énergie",
        "    late:  climate, warming, énergie",
    ]
