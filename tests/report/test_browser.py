"""The report as its reader meets it, in headless Chromium."""

from playwright.sync_api import expect

from sddm_spark.report import write_report
from tests.report.large_models import random_model
from tests.report.models import FLOODS, MARKUP, MERGED, STORY, format_1_model, story_model
from tests.report.reading import settled, shares


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_it_opens_on_the_changes_that_matter_and_leads_to_their_documents(visit, story_report):
    page = visit(story_report)
    expect(page.locator(".change .kind")).to_have_text(["born", "ended", "rose", "burst", "reworded"])
    climate = page.locator(".change[data-of=topic-3]")
    expect(climate.locator(".plot")).to_be_in_viewport()
    expect(climate).to_contain_text(
        "“climate, carbon” rose from 3.0% of the text in 2001 to an average of 21.0% (2006–2007)."
    )
    expect(climate).to_contain_text("as late as 2005. It was driven by the word carbon, and by the group north.")
    assert shares(page, ".change[data-of=topic-3]") == {"All documents": STORY[3][1]}
    page.get_by_text("All 6 changes").click()
    expect(page.locator("#all-changes li")).to_have_count(6)
    page.select_option("#spans", label="Last year")
    expect(page.locator("#nothing")).to_contain_text("Nothing changed in 2007")
    page.select_option("#from", label="2005")
    page.locator(".change[data-of=topic-5] .evidence").click()
    expect(page.locator("#examples figcaption")).to_contain_text(["a-5-2003", "b-5-2003"])
    expect(page.locator("#examples")).to_be_in_viewport()
    expect(page.locator("#closeup-heading")).to_be_focused()


def test_cards_charts_and_figures_follow_any_range(visit, story_report):
    page = visit(story_report, "#from=2002&to=2005")
    expect(page.locator(".change .kind")).to_have_text(["ended", "rose", "burst", "reworded"])
    expect(page.locator(".change[data-of=topic-5] .tick")).to_have_text(["2001", "2002", "2003", "2005"])
    expect(page.locator(".change[data-of=topic-5]")).to_contain_text("periods that are outside this chart")
    expect(page.locator("#timeline .ticks span")).to_have_text(["2002", "2003", "2005"])
    expect(page.locator("#timeline [data-theme='0'] .value")).to_have_text(["40.0%", "50.0%"])
    page.select_option("#to", label="2002")  # the fall that makes a burst of it comes later
    expect(page.locator(".change .kind")).to_have_text(["rose"])
    expect(page.locator("#timeline summary .bar")).to_have_count(2)
    page.select_option("#to", label="2003")
    page.locator(".change[data-of=topic-8] h3 a").click()
    assert shares(settled(page), "#share") == {"All documents": STORY[8][1][1:3]}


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
        page.fill("#search", search)
        expect(page.locator("#found")).to_contain_text(search)
        expect(ids).to_have_text(found)
    expect(page.locator("#timeline mark")).to_have_text("glacier")
    page.fill("#search", "")
    page.select_option("#group", label=MARKUP)
    page.select_option("#order", "size")
    page.check("#unfold")
    expect(ids).to_have_text(["#2", "#5", "#13", "#8", f"#{FLOODS}"])


def test_two_groups_are_compared_by_the_same_figures_over_all_topics_and_for_one(visit, story_report):
    page = visit(story_report)
    expect(page.locator("#differences h3")).to_have_text(["More in north", f"More in {MARKUP}"])
    expect(page.locator("#differences a .value")).to_have_text(["13.7%", "0%"])
    page.locator("#differences a").click()
    expect(page.locator("#pair-note")).to_contain_text(f"It takes 13.7% in north, and 0% in {MARKUP}.")
    assert shares(page, "#compared") == {"north": [0.04, 0.04, 0.12, 0.2, 0.28, 0.28], MARKUP: [0] * 6}
    expect(page.locator("#compared .band")).to_have_count(1)  # the other would be the largest shape
    expect(page.locator("#compared")).to_contain_text("No band is drawn where")
    page.locator("#subject").get_by_label("First group").select_option(label=MARKUP)
    page.locator("#back").click()
    expect(page.locator("#differences h3")).to_have_text([f"More in {MARKUP}"] * 2)
    expect(page.locator("#differences a")).to_have_count(0)


def test_the_map_lineage_guides_and_merges_lead_to_topics(visit, story_report):
    page = visit(story_report)
    expect(page.locator("#map circle")).to_have_count(len(STORY))
    page.locator("#map-keys button").first.hover()
    expect(page.locator("#map a[opacity='1'] title")).to_have_text(["trade, tariff", "apartheid, sanctions"])
    expect(page.locator("#guides li")).to_contain_text([f"{MARKUP} matches nothing", "takes 2.0% of the text"])
    expect(page.locator("#lineage")).to_contain_text("pandemic, vaccine split from #8famine, drought in 2007")
    expect(page.locator("#merges code")).to_have_text(f"sddm topics MODEL --topic 8 --merge-into {FLOODS}")
    assert page.locator("main img, main b, main i").count() == 0
    assert not {"noise", "chair"} & set(page.text_content("main").replace(",", " ").split())
    page.locator(f"#map a[href='#topic={FLOODS}']").click()
    expect(page.locator("#subject-changes")).to_have_text("No change in it passed a test.")
    expect(page.locator("#subject-relations")).to_contain_text("may be the same as")
    expect(page.locator("#examples figcaption")).to_contain_text([f"a-{FLOODS}-2001"])
    expect(page.locator("#words-card")).to_be_hidden()


def test_a_topic_shows_its_history_words_and_documents_with_markup_as_text(visit, story_report):
    page = visit(story_report, f"#topic={MERGED}")
    assert page.inner_text("h1") == MARKUP
    expect(page.locator("#faults")).to_contain_text(f"Topic {MERGED} is merged into topic 8")
    expect(page.locator("#subject-changes .kind")).to_have_text(["rose", "fell"])
    expect(page.locator("#examples blockquote")).to_have_text([f"In 2002 {MARKUP}", "On hunger"])
    expect(page.locator("#local-topics strong")).to_have_text(["north", MARKUP])
    expect(page.locator("#local-topics .own")).to_have_text(["local"] * 2)
    assert MARKUP in page.locator("#groups .name").all_text_contents()
    page.locator("#share .plot").click(position={"x": 130, "y": 200})
    expect(page.locator("#closeup-heading")).to_contain_text("2001")
    page.locator("#words .plot").hover(position={"x": 350, "y": 100})
    expect(page.locator("#words .readout")).to_contain_text("<i>grain</i> 20.0%")
    assert page.locator("main img, main b, main i").count() == 0


def test_style_shows_only_if_asked_for_and_then_is_marked(visit, annotated_report):
    page = visit(annotated_report, "#open=all&list=all")
    assert "apartheid" not in page.text_content("#overview")
    expect(page.locator("#facts")).to_contain_text("5 topics in 2 themes · 1 more of style")
    page.check("#style")
    expect(page.locator(".change[data-of=topic-5] .tag")).to_have_text("style")
    expect(page.locator("#timeline a[href*='topic=5'] .tag")).to_have_text("style")
    expect(page.locator("#map a[href*='topic=5'] title")).to_have_text("apartheid, sanctions (style)")
    assert "style=shown" in page.url


def test_stories_caveats_written_names_news_and_links_are_shown(visit, annotated_report):
    page = visit(annotated_report, "#list=all")
    expect(page.locator(".change h3 a")).to_have_text(["“=The <b>pandemic</b> 疫”", "“Nature”", "“Commerce”"])
    born = page.locator(".change[data-of=topic-13]")
    expect(born.locator(".kicker .tag")).to_have_text(["new", "model-written"])
    expect(born.locator(".written")).to_have_text("Hard years Heat, then plague.model-written")
    expect(born.locator(".story li")).to_have_text("#3climate, carbon")
    expect(page.locator(".change[data-of=topic-2] .tag")).to_have_count(0)
    expect(page.locator("#all-changes .caveat")).to_contain_text(["each time that date comes round"] * 2)
    expect(page.locator("#new-alerts li")).to_contain_text(["appeared in 2006 with 20.0%"])
    expect(page.locator("#earlier-alerts li")).to_contain_text(["It seemed to fall.It is not among the present"])
    page.locator(".change[data-of=theme-4] h3 a").click()
    expect(page.locator("#members a")).to_have_count(4)
    page.locator("#members a[href*='topic=13']").click()
    expect(page.locator("#subject-written")).to_have_text(f"Disease. {MARKUP}model-written")
    expect(page.locator("#examples figure")).to_have_count(2)
    expect(page.locator("#examples a")).to_have_attribute("href", "https://example.org/a-13-2006")
    assert page.locator("main img, main b, main i").count() == 0


def test_it_works_by_keyboard_on_a_narrow_screen(visit, story_report):
    page = visit(story_report, width=340)
    assert fits_the_screen(page)
    page.get_by_role("link", name="Map").press("Enter")
    expect(page.locator("#map-heading")).to_be_focused()
    expect(page.locator("#by-likeness [tabindex='0']")).to_have_count(3)  # the discs, the themes and the formats
    page.locator("#map a").first.focus()
    reached = set()
    for key in "ArrowLeft", "ArrowUp", "ArrowRight", "ArrowDown":
        page.keyboard.press(key)
        reached.add(page.locator("#map a:focus").get_attribute("href"))
    assert len(reached) > 1
    for key in "/", "Tab", "Tab", "Tab", "Tab", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#timeline a.row")).to_have_count(2)
    for key in "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#subject-heading")).to_be_focused()
    assert page.url.endswith("#topic=5&open=0")
    assert fits_the_screen(page)
    for key in "Home", "ArrowRight":
        page.locator("#share .plot").press(key)
    expect(page.locator("#share .readout")).to_contain_text("2002 30.0% (26.5% to 33.5%)")
    page.keyboard.press("Enter")
    expect(page.locator("#closeup-heading:focus")).to_contain_text("Documents from 2002")
    page.locator("#word-keys button").first.press("Space")
    expect(page.locator("#words .line[opacity]")).to_have_count(2)
    page.keyboard.press("Escape")
    expect(page.locator("#timeline a[href^='#topic=5']")).to_be_focused()


def test_a_tap_reads_a_curve_and_only_its_link_leaves(visit, story_report):
    page = visit(story_report, width=360, has_touch=True)
    card = page.locator(".change[data-of=topic-13]")
    card.locator(".plot").tap(position={"x": 240, "y": 80})
    expect(card.locator(".readout")).to_contain_text("2006 20.0%")
    assert "topic" not in settled(page).url
    card.locator(".readout a").tap()
    expect(page.locator("#closeup-heading")).to_contain_text("Documents from 2006")


def test_a_model_of_format_1_is_dotted_has_no_changes_and_names_the_cure(visit, tmp_path):
    page = visit(write_report(format_1_model(tmp_path / "model"), tmp_path / "report.html"))
    expect(page.locator("#notice code")).to_have_text("sddm update MODEL OLD_INPUT")
    expect(page.locator("#changes")).to_contain_text("No change has been tested")
    expect(page.locator("#timeline a .estimate")).to_have_count(4)
    expect(page.locator("#timeline .band")).to_have_count(0)
    page.locator("#timeline").get_by_text("Courts").click()
    expect(page.locator("#examples figure")).to_have_count(3)
    expect(page.locator("#subject-changes")).to_be_empty()


def test_one_numbered_period_and_one_group_of_stems_make_a_page(visit, tmp_path):
    store = story_model(tmp_path / "model", ["001"], {"north": 1}, period="number", stem=True)
    page = visit(write_report(store, tmp_path / "report.html"))
    expect(page.locator("#nothing")).to_contain_text("Nothing changed")
    expect(page.locator("#group")).to_be_hidden()
    expect(page.locator("#two-groups")).to_be_hidden()
    page.fill("#search", "exporting")
    page.locator("#timeline mark").click()
    expect(page.locator("#subject-heading")).to_contain_text("trade, tariff")
    expect(page.locator("#groups-card")).to_be_hidden()


def test_with_no_dates_shares_are_bars_and_nothing_speaks_of_time(visit, tmp_path):
    store = story_model(
        tmp_path / "model", ["all"], period=None, time_col="none", amend=lambda rows: rows["lineage"].clear()
    )
    page = visit(write_report(store, tmp_path / "report.html"), "#open=0")
    expect(page.locator("#timeline a.row").first).to_have_text("apartheid, sanctions#530.0%26.5–33.5%")
    expect(page.locator("#timeline a .bar")).to_have_count(2)
    overview = page.inner_text("body")
    page.locator("#timeline a.row").first.click()
    expect(page.locator("#subject-facts")).to_contain_text("Share30.0% (26.5% to 33.5%)")
    assert not {"time", "period", "periods", "changed", "peak"} & set(
        f"{overview} {page.inner_text('body')}".lower().split()
    )


def test_any_two_of_200_groups_can_be_compared(visit, tmp_path):
    page = visit(write_report(random_model(tmp_path / "model", 20, 12, groups=200), tmp_path / "report.html"))
    expect(page.locator("#compare-fields select").first.locator("option")).to_have_count(200)
    page.locator("#compare-fields").get_by_label("Second group").select_option(label="group 199")
    expect(page.locator("#differences h3").last).to_have_text("More in group 199")
    page.locator(".change .evidence").first.click()
    expect(page.locator("#groups-note")).to_contain_text("12 of 200 groups")
