import shutil

import pytest

from sddm_spark.report import write_report
from tests.report.models import MARKUP, annotate, story_model

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    return story_model(tmp_path_factory.mktemp("story") / "model")


@pytest.fixture(scope="session")
def story_report(story, tmp_path_factory):
    return write_report(story, tmp_path_factory.mktemp("report") / "report.html", title=MARKUP)


@pytest.fixture(scope="session")
def annotated(tmp_path_factory):
    return story_model(tmp_path_factory.mktemp("annotated") / "model", amend=annotate)


@pytest.fixture(scope="session")
def annotated_report(annotated, tmp_path_factory):
    return write_report(annotated, tmp_path_factory.mktemp("report") / "report.html", "Debates", "The archive")


@pytest.fixture(scope="module")
def browser():
    executable = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not executable:
        pytest.skip("needs Chromium on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Opens a report offline, as a new reader. The test fails if the page logs an error or asks for anything else."""
    contexts, faults = [], []

    def open_report(path, address="", width=1280, **options):
        contexts.append(browser.new_context(offline=True, viewport={"width": width, "height": 720}, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(path.as_uri()) or faults.append(request.url))
        page.goto(path.as_uri() + address)
        page.wait_for_selector("body[data-view]")
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert faults == []
