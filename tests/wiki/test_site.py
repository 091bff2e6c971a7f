import bz2

import pytest

from sddm_spark.wiki.site import Site, encoding_of, is_page_xml, site_of
from tests.wiki.dumps import BULGARIAN, TABLES, export, page


def test_namespace_names_come_from_the_dump():
    raw = bz2.decompress(BULGARIAN.read_bytes())
    site = site_of(raw.decode(encoding_of(raw)))
    assert site.project == "bg.wikipedia"
    assert site.category_prefixes == {"category", "категория"}
    assert "файл" in site.file_prefixes


def test_a_dump_without_siteinfo_is_the_wikipedia_of_its_language():
    assert site_of(bz2.decompress(TABLES.read_bytes()).decode()) == Site()
    assert site_of('<mediawiki xml:lang="de">').project == "de.wikipedia"


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16LE", "UTF-16BE"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_the_encoding_is_told_with_or_without_a_mark(encoding, mark):
    assert encoding_of((mark + export([])).encode(encoding)) == encoding


def test_page_xml_is_told_from_other_text():
    assert is_page_xml('\ufeff<?xml version="1.0"?>\n' + export([]))
    assert is_page_xml(page(1, "A"))
    assert not is_page_xml("<feed><doc>")
    assert not is_page_xml("category,month,text\nArts,2017-01,<mediawiki >")


def test_titles_are_spelled_as_the_wiki_does():
    assert Site().category(" category : élan_vital\u200e ") == "Élan vital"
    assert Site().category("Star Trek: Voyager") == "Star Trek: Voyager"
    assert Site().title("ß") == "ß"
    assert Site(capitalised=False).title("iPod") == "iPod"
