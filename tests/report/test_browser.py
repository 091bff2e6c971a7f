"""The report as its reader meets it, in headless Chromium."""

import re

from playwright.sync_api import expect

from sddm_spark.report import write_report
from tests.report.models import MARKUP, PERIODS, STORY, random_model, story_model


def traces(page, chart):
    return page.locator(f"#{chart} .chart").evaluate("plot => plot.data")


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_it_opens_on_what_changed_and_can_look_further_back(visit, story_report):
    page = visit(story_report)
    for kind, link in {"born": "#13", "rising": "#3", "fading": "#5", "returning": "#8"}.items():
        expect(page.locator(f".{kind} a .id")).to_have_text([link])
        expect(page.locator(f".{kind} .chart")).to_be_in_viewport()
    page.get_by_label("Compare").select_option(label="Last 2 periods")
    assert page.inner_text("#compared").startswith("2005–2006 against 2002–2003")


def test_the_timeline_is_searched_filtered_and_ordered(visit, story_report):
    page = visit(story_report)
    rows = page.locator("#timeline a .id")
    expect(rows).to_have_text(["#2", "#5", "#8", "#3", "#13"])
    assert traces(page, "timeline")[0]["z"][2] == [0, 1, 0, 0, 0.5]
    for search, found in {"WARM": ["#3"], "Énergie clim": ["#3"], "疫": ["#13"], "#5": ["#5"], "arming": []}.items():
        page.fill("#search", search)
        expect(page.locator("#timeline mark")).to_have_count(int(search in ("WARM", "Énergie clim", "疫")))
        expect(rows).to_have_text(found)
    page.fill("#search", "")
    page.select_option("#group", label=MARKUP)
    page.select_option("#order", "size")
    page.check("#unconfirmed")
    expect(rows).to_have_text(["#2", "#5", "#13", "#8", "#21"])
    page.select_option("#group", label="north")
    expect(rows).to_have_count(6)
    assert traces(page, "timeline")[0]["customdata"][2] == [0.0667, 0.0667, 0.1333, 0.1333, 0.4]
    page.locator("#timeline .chart").click(position={"x": 40, "y": 60})
    expect(page.locator("#topic-heading")).to_have_text("#3climate carbon")


def test_a_topic_shows_its_share_words_groups_local_topics_and_examples(visit, story_report):
    page = visit(story_report, "#topic=3")
    assert traces(page, "share")[0]["y"] == STORY[3][1]
    assert {trace["name"]: trace["y"] for trace in traces(page, "words")}["warming"] == [0, 0, 0, 0, 0.3]
    assert traces(page, "groups")[0]["z"] == [[0.0667, 0.0667, 0.1333, 0.1333, 0.4], [0] * 5]
    expect(page.locator("#local-topics strong")).to_have_text(["north"])
    expect(page.locator("#local-topics .own")).to_have_text(["local"])
    expect(page.locator("#examples figcaption")).to_contain_text(["a-2006", "b-2006"])
    page.locator("#groups .chart").click(position={"x": 10, "y": 10})
    expect(page.locator("#examples figcaption")).to_contain_text(["a-2001", "b-2001"])


def test_markup_stays_text_in_titles_groups_words_documents_and_tooltips(visit, story_report):
    page = visit(story_report, "#topic=8")
    assert page.inner_text("h1") == MARKUP
    assert page.inner_text("blockquote") == f"In 2002 {MARKUP}"
    assert MARKUP in page.locator("#local-topics strong").all_text_contents()
    assert MARKUP in page.locator("#groups .name").all_text_contents()
    page.locator("#words .chart").hover(position={"x": 350, "y": 100})
    expect(page.locator("#words .hoverlayer")).to_contain_text("<i>grain</i>")
    page.locator("#groups .chart").hover(position={"x": 10, "y": 10})
    expect(page.locator("#groups .hoverlayer")).to_contain_text("<img src=x")
    assert page.locator("main img, main b, main i").count() == 0


def test_it_works_by_keyboard_on_a_narrow_screen(visit, story_report):
    page = visit(story_report)
    page.set_viewport_size({"width": 340, "height": 700})
    expect(page.locator("#timeline svg").first).not_to_have_css("width", re.compile(r"[3-9]\d\d"))
    assert fits_the_screen(page)
    page.keyboard.press("/")
    page.keyboard.type("t")
    expect(page.locator("#timeline a")).to_have_count(1)
    page.keyboard.press("Backspace")
    expect(page.locator("#timeline a")).to_have_count(5)
    for key in ["Tab"] * 4 + ["ArrowDown", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#topic-heading")).to_be_focused()
    assert page.url.endswith("#topic=5")
    assert fits_the_screen(page)
    for key in "Tab", "Space":
        page.keyboard.press(key)
    assert [trace["opacity"] == 1 for trace in traces(page, "words")] == [True, False, False]
    page.press("#period", "ArrowDown")
    expect(page.locator("#closeup-heading")).to_contain_text("2003")
    page.keyboard.press("Escape")
    expect(page.locator("#timeline a[href='#topic=5']")).to_be_focused()


def test_one_period_one_group_and_one_unconfirmed_topic_of_stems_make_a_page(visit, tmp_path):
    story = {0: (["tax", "bank", "economi"], [1.0], False)}
    store = story_model(tmp_path / "model", PERIODS[:1], {"all": 100}, story, settings='{"stem": true}')
    page = visit(write_report(store, tmp_path / "report.html"), "#topic=99")
    assert "only one period" in page.inner_text("#compared")
    expect(page.locator("#group")).to_be_hidden()
    page.fill("#search", "economy")
    page.locator("#timeline mark").click()
    expect(page.locator("#topic-facts")).to_contain_text("Unconfirmed")
    expect(page.locator("#groups-card")).to_be_hidden()


def test_300_topics_over_77_periods_are_all_shown_in_under_10_mb(visit, tmp_path):
    report = write_report(random_model(tmp_path / "model", topics=300, periods=77, groups=70), tmp_path / "r.html")
    assert report.stat().st_size < 10_000_000
    assert report.read_text(encoding="utf-8").count('id="closeups-') == 300
    page = visit(report)
    expect(page.locator("#timeline a")).to_have_count(300)
    assert "largest of 70 groups" in page.inner_text("#left-out")
    page.locator("#timeline .name").last.click()
    expect(page.locator("#groups-note")).to_contain_text("20 of 70 groups")
    expect(page.locator("#closeup-note")).to_contain_text("of the topic’s 77 periods")
