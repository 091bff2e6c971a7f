"""Links, saved charts and paper, in headless Chromium."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from sddm_spark.report import write_report
from tests.report.large_models import random_model
from tests.report.models import HIDDEN, MARKUP, PERIODS, STORY, UNCONFIRMED
from tests.report.reading import csv_rows, printed_pages, saved, settled, shares, svg_text

VIEW = """() => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.offsetParent);
    const fields = shown("select, input").map((field) => [field.value, field.checked]);
    return [shown("main")[0].innerText, fields, shown("[aria-pressed=true]").map((key) => key.textContent)];
}"""


def test_the_address_holds_the_whole_view_for_a_new_reader_a_reload_and_back(visit, annotated_report):
    page = visit(annotated_report)
    page.locator("#map-keys button").first.click()
    page.locator("#timeline summary").last.click()
    page.get_by_text("All 6 changes").click()
    page.check("#style")
    for field, label in {"#from": "2002", "#to": "2006", "#group": MARKUP, "#order": "By size"}.items():
        page.select_option(field, label=label)
    overview, address = settled(page).evaluate(VIEW), urlsplit(page.url).fragment
    assert visit(annotated_report, f"#{address}").evaluate(VIEW) == overview

    page.locator("#timeline a[href*='topic=8']").click()
    expect(page.locator("#subject-group")).to_have_value(MARKUP)
    assert list(shares(page, "#share")) == ["All documents", MARKUP]
    page.locator("#word-keys button").last.click()
    page.select_option("#period", "2003")
    earlier = settled(page).evaluate(VIEW)
    page.select_option("#period", "2005")
    topic, address = settled(page).evaluate(VIEW), urlsplit(page.url).fragment
    assert "period=2005" in address
    assert visit(annotated_report, f"#{address}").evaluate(VIEW) == topic != earlier
    page.reload()
    assert settled(page).evaluate(VIEW) == topic
    page.go_back()
    assert settled(page).evaluate(VIEW) == earlier
    page.go_back()
    page.go_back()
    assert settled(page).evaluate(VIEW) == overview


def test_what_an_address_asks_for_is_shown_or_said_to_be_missing(visit, story_report):
    page = visit(story_report, "#topic=13&period=2002")
    expect(page.locator("#no-documents")).to_have_text(
        "The model quotes no document from 2002 on this topic. The nearest are from 2006."
    )
    expect(page.locator("#examples figure")).to_have_count(0)
    faults = {
        f"topic={HIDDEN}": f"To bring it back: sddm topics MODEL --topic {HIDDEN} --unhide",
        f"topic={UNCONFIRMED}": "is not confirmed",
        "topic=<b>`9`": "no topic “<b>`9`”",
        "theme=7": "no theme “7”",
        "topic=3&period=1970": "no period “1970”",
        "from=2030": "no period from “2030”",
        "group=south": "no group “south”",
    }
    for address, fault in faults.items():
        page.goto(f"{story_report.as_uri()}#{address}")
        expect(page.locator("#faults")).to_contain_text(fault)
        expect(page.locator("#faults")).to_be_in_viewport()
    page.goto(f"{story_report.as_uri()}#over-time")
    expect(page.locator("#timeline-heading")).to_be_focused()
    expect(page.locator("#faults")).to_be_hidden()


def test_a_chart_is_saved_with_its_title_legend_and_source_and_its_numbers(visit, annotated_report):
    page, card = visit(annotated_report), ".change[data-of=topic-13]"
    text = svg_text(saved(page, card, "svg"))
    assert text.startswith("“=The <b>pandemic</b> 疫*” appeared in 2006 with 20.0% of the text")
    for part in "All documents 95% interval Average", " ".join(PERIODS), "* Named by a language model.":
        assert part in text
    assert "Source: The archive, 5,040 documents, 2001–2007." in text
    png = saved(page, card, "png").read_bytes()
    assert (png[1:4], int.from_bytes(png[16:20], "big")) == (b"PNG", 1680)
    rows = csv_rows(saved(page, card, "csv"))
    assert {row["subject"] for row in rows} == {"'=The <b>pandemic</b> 疫*"}
    assert [(row["period"], float(row["share"])) for row in rows] == list(zip(PERIODS, STORY[13][1], strict=True))


@pytest.mark.platform
@pytest.mark.parametrize(
    ("address", "boxes"),
    [
        ("#open=all", {"#timeline": "Commerce", "#differences .card:first-child": "climate", "#map-card": "Commerce"}),
        ("#topic=8", {"#share": "famine", "#compared": "north", "#groups": "north", "#words": "<i>grain</i>"}),
        ("#theme=4", {"#share": "Nature*", "#members": "climate"}),
    ],
)
def test_every_chart_can_be_saved(visit, annotated_report, address, boxes):
    page = visit(annotated_report, address)
    for box, name in boxes.items():
        text = svg_text(saved(page, box, "svg"))
        assert (name in text, "Source: The archive" in text) == (True, True)
        assert name in str(csv_rows(saved(page, box, "csv")))
        assert saved(page, box, "png").stat().st_size > 10_000


def test_on_paper_every_card_label_and_last_year_is_within_the_margins(visit, story_report, tmp_path):
    page = visit(story_report, width=1900)
    page.pdf(path=tmp_path / "overview.pdf", format="A4")
    pages = printed_pages(tmp_path / "overview.pdf")
    assert "appeared in 2006" in pages[0]
    assert " ".join(pages).count(" ".join(PERIODS)) >= 5
    (with_map,) = (text for text in pages if "Map of the topics" in text)
    assert all(words[0] in with_map for words, _ in STORY.values())
    assert "--merge-into" in pages[-1]
    page.locator("#map a[href='#topic=8']").click()
    settled(page).pdf(path=tmp_path / "topic.pdf", format="A4")
    assert " ".join(printed_pages(tmp_path / "topic.pdf")).count(" ".join(PERIODS)) >= 3


@pytest.mark.platform
def test_thousands_of_topics_open_in_under_10_mb(visit, tmp_path):
    report = write_report(random_model(tmp_path / "model", 2000, 40, groups=2), tmp_path / "report.html")
    assert report.stat().st_size < 10_000_000
    page = visit(report)
    expect(page.locator(".change .plot")).to_have_count(6)
    expect(page.locator("#left-out")).to_contain_text("only 1,000 of the 2,000 topics")
    page.locator(".change .evidence").first.click()
    expect(page.locator("#examples figure")).to_have_count(1)
