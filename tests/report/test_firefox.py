"""Links, saved charts and paper, in headless Firefox."""

import shutil

import pytest

from tests.report.models import PERIODS, STORY
from tests.report.reading import csv_rows, printed_pages, svg_text

pytestmark = pytest.mark.platform


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    if not (executable := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("needs Firefox on PATH")
    pytest.importorskip("websockets", reason="needs websockets, to drive Firefox")
    from tests.report.firefox import started

    with started(executable, tmp_path_factory.mktemp("firefox")) as browser:
        yield browser
        assert browser.errors == []


def test_a_link_back_and_a_reload_keep_the_view(firefox, story_report):
    firefox.open(f"{story_report.as_uri()}#from=2003&group=north")
    cards = firefox.text(".change .kind")
    assert cards == ["born", "ended", "rose", "fell", "reworded"]
    firefox.click(".change[data-of=topic-5] .evidence")
    address, shown = firefox.evaluate("location.href"), firefox.evaluate("document.body.innerText")
    assert address.endswith("#topic=5&period=2003&from=2003&group=north")
    assert firefox.evaluate("document.activeElement.textContent").startswith("Documents from 2003")
    firefox.reload()
    assert firefox.evaluate("document.body.innerText") == shown
    firefox.back()
    assert firefox.text(".change .kind") == cards
    firefox.open(address)
    assert firefox.evaluate("document.body.innerText") == shown


def test_a_chart_is_saved_in_each_format(firefox, annotated_report):
    firefox.open(f"{annotated_report.as_uri()}#topic=3")
    svg, png, csv = (firefox.download(f"#share [data-format={format}]") for format in ("svg", "png", "csv"))
    assert svg_text(svg).startswith("“climate, carbon”, 2001–2007. All documents 95% interval")
    assert (png.read_bytes()[1:4], png.stat().st_size > 10_000) == (b"PNG", True)
    assert [float(row["share"]) for row in csv_rows(csv)] == STORY[3][1]


@pytest.mark.parametrize(("address", "charts", "last"), [("", 5, "--merge-into"), ("#topic=8", 3, "Source:")])
def test_on_paper_every_chart_has_its_last_year(firefox, story_report, tmp_path, address, charts, last):
    firefox.open(story_report.as_uri() + address)
    text = " ".join(printed_pages(firefox.print(tmp_path / "page.pdf")))
    assert text.count(" ".join(PERIODS)) >= charts
    assert last in text
