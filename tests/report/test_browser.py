"""The report as its reader meets it, in headless Chromium."""

from playwright.sync_api import expect

from sddm_spark.report import write_report
from tests.report.large_models import random_model
from tests.report.models import FLOODS, MARKUP, MERGED, STORY, format_1_model, story_model


def traces(page, chart):
    return page.locator(f"{chart} .chart").evaluate("plot => plot.data")


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_it_opens_on_the_changes_that_matter_and_leads_to_their_documents(visit, story_report):
    page = visit(story_report)
    expect(page.locator(".change .kind")).to_have_text(["born", "ended", "rose", "burst", "reworded"])
    climate = page.locator(".change[data-topic='3']")
    expect(climate.locator(".chart")).to_be_in_viewport()
    expect(climate).to_contain_text("“climate, carbon” rose from 3.0% to 21.0% of the text between 2003 and 2006.")
    expect(climate).to_contain_text("from 2002 to 2005. It was driven by the word carbon, and by the group north.")
    line, band, *_ = traces(page, ".change[data-topic='3']")
    assert (line["y"], band["fill"]) == (STORY[3][1], "toself")
    page.get_by_text("All 6 changes").click()
    expect(page.locator("#all-changes li")).to_have_count(6)
    page.get_by_label("Show").select_option(label="Since 2007")
    expect(page.locator("#nothing")).to_contain_text("Nothing changed since 2007")
    page.get_by_label("Show").select_option(label="Since 2005")
    page.locator(".change[data-topic='5'] .evidence").click()
    expect(page.locator("#examples figcaption")).to_contain_text(["a-5-2003", "b-5-2003"])
    expect(page.locator("#examples")).to_be_in_viewport()


def test_themes_unfold_to_topics_that_are_searched_filtered_and_ordered(visit, story_report):
    page = visit(story_report)
    ids = page.locator("#timeline a .id")
    expect(page.locator("#timeline summary bdi")).to_have_text(["Economy and power", MARKUP])
    expect(page.locator("#timeline summary .band")).to_have_count(2)
    expect(page.locator("#timeline summary .value").first).to_have_text("37.9%")
    expect(ids).to_have_count(0)
    page.locator("#timeline summary").last.click()
    expect(ids).to_have_text([f"#{FLOODS}", "#8", "#3", "#13"])
    searches = {"WARM": ["#3"], "Énergie clim": ["#3"], "疫": ["#13"], "#5": ["#5"], "arming": [], "constructor": []}
    for search, found in (searches | {"Why are the glaciers melting?": ["#3"]}).items():
        page.fill("#search", "trade")
        expect(ids).to_have_text(["#2"])
        page.fill("#search", search)
        expect(ids).to_have_text(found)
    expect(page.locator("#timeline mark")).to_have_text("glacier")
    page.fill("#search", "")
    page.select_option("#group", label=MARKUP)
    page.select_option("#order", "size")
    page.check("#unfold")
    expect(ids).to_have_text(["#2", "#5", "#13", "#8", f"#{FLOODS}"])


def test_two_groups_are_compared_over_all_topics_and_for_one(visit, story_report):
    page = visit(story_report)
    expect(page.locator("#differences h3")).to_have_text(["More in north", f"More in {MARKUP}"])
    expect(page.locator("#differences a .value")).to_have_text(["13.7%", "0%"])
    page.locator("#differences a").click()
    page.wait_for_selector("body[data-view='topic-3']")
    north, _, other, other_band = traces(page, "#compared")
    assert (north["y"], other["y"]) == ([0.04, 0.04, 0.12, 0.2, 0.28, 0.28], [0] * 6)
    assert other_band["y"][5] > 10 * other_band["y"][0]  # the last period has few documents
    page.locator("#topic").get_by_label("First group").select_option(label=MARKUP)
    page.go_back()
    expect(page.locator("#differences h3")).to_have_text([f"More in {MARKUP}"] * 2)
    expect(page.locator("#differences a")).to_have_count(0)


def test_the_map_lineage_guides_and_merges_lead_to_topics(visit, story_report):
    page = visit(story_report)
    expect(page.locator("#map circle")).to_have_count(len(STORY))
    page.locator("#map-keys button").first.hover()
    expect(page.locator("#map a:not(.dim) title")).to_have_text(
        ["trade, tariff (20.0%)", "apartheid, sanctions (17.9%)"]
    )
    expect(page.locator("#guides li")).to_contain_text([f"{MARKUP} matches nothing", "takes 2.0% of the text"])
    expect(page.locator("#lineage")).to_contain_text("pandemic, vaccine split from #8famine, drought in 2007")
    expect(page.locator("#merges code")).to_have_text(f"sddm topics MODEL --topic 8 --merge-into {FLOODS}")
    assert page.locator("main img, main b, main i").count() == 0
    assert not {"noise", "chair"} & set(page.text_content("main").replace(",", " ").split())
    page.locator(f"#map a[href='#topic={FLOODS}']").click()
    expect(page.locator("#topic-changes")).to_have_text("No change in it passed a test.")
    expect(page.locator("#topic-relations")).to_contain_text("may be the same as")
    expect(page.locator("#examples figcaption")).to_contain_text([f"a-{FLOODS}-2001"])
    expect(page.locator("#words-card")).to_be_hidden()


def test_a_topic_shows_its_history_words_and_documents_with_markup_as_text(visit, story_report):
    page = visit(story_report, f"#topic={MERGED}")
    assert page.inner_text("h1") == MARKUP
    assert traces(page, "#share")[0]["y"] == STORY[8][1]
    expect(page.locator("#topic-changes .kind")).to_have_text(["rose", "fell"])
    expect(page.locator("#examples blockquote")).to_have_text([f"In 2002 {MARKUP}", "On hunger"])
    expect(page.locator("#local-topics strong")).to_have_text(["north", MARKUP])
    expect(page.locator("#local-topics .own")).to_have_text(["local"] * 2)
    assert MARKUP in page.locator("#groups .name").all_text_contents()
    page.locator("#share .chart").click(position={"x": 130, "y": 200})
    expect(page.locator("#closeup-heading")).to_contain_text("2001")
    page.locator("#words .chart").hover(position={"x": 350, "y": 100})
    expect(page.locator("#words .hoverlayer")).to_contain_text("<i>grain</i>")
    assert page.locator("main img, main b, main i").count() == 0


def test_it_works_by_keyboard_on_a_narrow_screen(visit, story_report):
    page = visit(story_report, width=340)
    assert fits_the_screen(page)
    for key in "/", "Tab", "Tab", "Tab", "Tab", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#timeline a")).to_have_count(2)
    for key in "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#topic-heading")).to_be_focused()
    assert page.url.endswith("#topic=5")
    assert fits_the_screen(page)
    page.locator("#word-keys button").first.press("Space")
    assert [trace["opacity"] == 1 for trace in traces(page, "#words")] == [True, False, False]
    page.keyboard.press("Escape")
    expect(page.locator("#timeline a[href='#topic=5']")).to_be_focused()


def test_a_model_of_format_1_is_dotted_has_no_changes_and_names_the_cure(visit, tmp_path):
    page = visit(write_report(format_1_model(tmp_path / "model"), tmp_path / "report.html"))
    expect(page.locator("#notice code")).to_have_text("sddm update MODEL OLD_INPUT")
    expect(page.locator("#changes")).to_contain_text("No change has been tested")
    expect(page.locator("#timeline a .estimate")).to_have_count(4)
    expect(page.locator("#timeline .band")).to_have_count(0)
    page.locator("#timeline").get_by_text("Courts").click()
    expect(page.locator("#examples figure")).to_have_count(3)
    expect(page.locator("#topic-changes")).to_be_empty()


def test_one_numbered_period_and_one_group_of_stems_make_a_page(visit, tmp_path):
    store = story_model(tmp_path / "model", ["001"], {"north": 1}, period="number", stem=True)
    page = visit(write_report(store, tmp_path / "report.html"), "#topic=99")
    expect(page.locator("#nothing")).to_contain_text("Nothing changed")
    expect(page.locator("#group")).to_be_hidden()
    expect(page.locator("#two-groups")).to_be_hidden()
    page.fill("#search", "exporting")
    page.locator("#timeline mark").click()
    expect(page.locator("#topic-heading")).to_contain_text("trade, tariff")
    expect(page.locator("#groups-card")).to_be_hidden()


def test_any_two_of_200_groups_can_be_compared(visit, tmp_path):
    page = visit(write_report(random_model(tmp_path / "model", 20, 12, groups=200), tmp_path / "report.html"))
    expect(page.locator("#compare-fields select").first.locator("option")).to_have_count(200)
    page.get_by_label("Second group").select_option(label="group 199")
    expect(page.locator("#differences h3").last).to_have_text("More in group 199")
    page.locator(".change .evidence").first.click()
    expect(page.locator("#groups-note")).to_contain_text("12 of 200 groups")
