import shutil

import pytest

from sddm_spark.report import write_report
from tests.report.models import MARKUP, story_model

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    return story_model(tmp_path_factory.mktemp("story") / "model")


@pytest.fixture(scope="session")
def story_report(story, tmp_path_factory):
    return write_report(story, tmp_path_factory.mktemp("report") / "report.html", title=MARKUP)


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
    """Opens a report, offline. The test fails if the page logs an error or asks for anything but itself."""
    context, faults = browser.new_context(offline=True), []

    def open_report(path, address="", width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 720})
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(path.as_uri()) or faults.append(request.url))
        page.goto(path.as_uri() + address)
        page.wait_for_selector("body[data-view]")
        return page

    yield open_report
    context.close()
    assert faults == []
