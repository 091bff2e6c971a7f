import bz2
import re
from collections import Counter

import pytest

from sddm_spark.wiki.losses import Loss
from sddm_spark.wiki.page_xml import Page, parse_page
from sddm_spark.wiki.site import Site
from tests.wiki.dumps import ENGLISH, TABLES, page


def parse(xml):
    return parse_page(xml.rpartition("</page>")[0].encode(), "UTF-8", Site())


def test_an_article_has_its_own_id_and_not_its_revision_s():
    parsed = parse(page(12, "AT&T", "A </page> & more [[Category:Firms]]"))
    assert parsed == Page(12, 0, "AT&T", "2017-08-20T12:00:00Z", ["Firms"], "A & more")


def test_the_latest_revision_counts():
    later = "<revision><timestamp>2019-01-01T00:00:00Z</timestamp><text>Later.</text></revision>"
    assert parse(page(1, "A", extra=later)).text == "Later."


def test_a_category_page_keeps_its_links_for_the_graph():
    parsed = parse(page(1, "Category:Opera", "[[Category:Arts]]", ns=14))
    assert (parsed.title, parsed.links, parsed.lost) == ("Opera", ["Arts"], Loss.NOT_ARTICLE)


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (page(1, "Talk:A", ns=1), Loss.NOT_ARTICLE),
        (page(1, "A", "#WEITERLEITUNG [[B]]", extra='<redirect title="B" />'), Loss.REDIRECT),
        (page(1, "A", "#redirect [[B]]"), Loss.REDIRECT),
        (page(1, "A", "{{stub}}"), Loss.NO_TEXT),
        (re.sub("<text.*</text>", '<text deleted="deleted" />', page(1, "A")), Loss.NO_TEXT),
        (page(1, "A").replace("</text>", ""), Loss.DAMAGED),
        (page(1, "A").replace("<page>", ""), Loss.DAMAGED),
        (page("x", "A"), Loss.DAMAGED),
        (page(10**20, "A"), Loss.DAMAGED),
        (page(1, "A", edited="soon"), Loss.DAMAGED),
    ],
)
def test_what_is_no_usable_article_has_a_cause(xml, cause):
    assert parse(xml).lost == cause


def test_real_articles_come_out_free_of_markup():
    records = (bz2.decompress(ENGLISH.read_bytes()) + bz2.decompress(TABLES.read_bytes())).split(b"</page>")
    pages = [parsed for record in records if (parsed := parse_page(record, "UTF-8", Site()))]
    assert Counter(parsed.lost for parsed in pages) == {None: 111, Loss.REDIRECT: 99, Loss.NOT_ARTICLE: 1}
    assert pages[1].text.startswith("Anarchism is a political philosophy that advocates self-governed societies")
    leftovers = r"\{\{|\}\}|\[\[|\]\]|<ref|\|\||&\w+;|https?://|style=|\dpx|''"
    assert [found for parsed in pages for found in re.findall(leftovers, parsed.text)] == []
