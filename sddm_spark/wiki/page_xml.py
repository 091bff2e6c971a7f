"""One `<page>` element to one row."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from sddm_spark.wiki.losses import Loss
from sddm_spark.wiki.markup import TangledError, strip_markup
from sddm_spark.wiki.site import CATEGORY_NAMESPACE, Site

_REDIRECT = re.compile(r"\s*#REDIRECT\s*:?\s*\[\[", re.IGNORECASE)


class Page(NamedTuple):
    """`links` are the categories that the page names. A category page has its title without the prefix."""

    id: int | None = None
    namespace: int | None = None
    title: str | None = None
    edited: str | None = None
    links: Sequence[str] = ()
    text: str = ""
    lost: str | None = None


def parse_page(record: bytes, encoding: str, site: Site) -> Page | None:
    """The page in `record`, which is all that lies between two `</page>`; None if that is the file's end."""
    start = record.find("<page>".encode(encoding))
    if start < 0:
        return Page(lost=Loss.DAMAGED) if "</revision>".encode(encoding) in record else None
    try:
        page = ElementTree.fromstring(record[start:].decode(encoding, errors="replace") + "</page>")
        revision = max(page.iterfind("revision"), key=_edited)
        page_id, namespace = int(page.findtext("id", "")), int(page.findtext("ns", ""))
    except (ElementTree.ParseError, ValueError):
        return Page(lost=Loss.DAMAGED)
    title, edited = page.findtext("title"), _edited(revision)
    if not title or not re.match(r"\d{4}-\d\d", edited) or abs(page_id) >= 2**63 or abs(namespace) >= 2**31:
        return Page(lost=Loss.DAMAGED)
    row = Page(page_id, namespace, title, edited)
    if namespace not in (0, CATEGORY_NAMESPACE):
        return row._replace(lost=Loss.NOT_ARTICLE)
    wikitext = revision.findtext("text", "")
    if namespace == 0 and (page.find("redirect") is not None or _REDIRECT.match(wikitext)):
        return row._replace(lost=Loss.REDIRECT)
    try:
        text, links = strip_markup(wikitext, site)
        lost = None if text else Loss.NO_TEXT
    except TangledError:
        text, links, lost = "", [], Loss.TANGLED
    if namespace == CATEGORY_NAMESPACE:
        return row._replace(title=title.partition(":")[2], links=links, lost=Loss.NOT_ARTICLE)
    return row._replace(links=links, text=text, lost=lost)


def _edited(revision: ElementTree.Element) -> str:
    return revision.findtext("timestamp", "").strip()
