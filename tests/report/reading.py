"""What the tests in a browser share."""

import csv
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

_SETTLED = "() => showing.then(() => document.body.dataset.address === (location.hash || '#'))"


def settled(page):
    """Wait until the page shows what its address says."""
    page.wait_for_function(_SETTLED)
    return page


def saved(page, box, format):
    with page.expect_download() as download:
        page.locator(f"{box} [data-format={format}]").click()
    assert download.value.suggested_filename.endswith(f".{format}")
    return download.value.path()


def csv_rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def shares(page, box):
    """A chart's numbers, by series."""
    found = {}
    for row in csv_rows(saved(page, box, "csv")):
        found.setdefault(row["series"], []).append(float(row["share"]) if row["share"] else None)
    return found


def svg_text(path):
    texts = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(" ".join(text.itertext()).strip() for text in texts)


def printed_pages(path):
    """The text on each page of a PDF. None of it may be outside the page's margins."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from poppler-utils")
    boxes = subprocess.run(["pdftotext", "-raw", "-bbox", path, "-"], capture_output=True, text=True, check=True).stdout
    pages = []
    for width, content in re.findall(r'<page width="([\d.]+)"(.*?)</page>', boxes, re.DOTALL):
        words = re.findall(r'xMax="([\d.]+)"[^>]*>([^<]*)', content)
        assert [word for right, word in words if float(right) > float(width) - 20] == []
        pages.append(" ".join(word for _, word in words))
    return pages
