import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.wiki import markup
from sddm_spark.wiki.markup import TangledError, strip_markup
from sddm_spark.wiki.site import Site


@pytest.mark.parametrize(
    ("wikitext", "prose"),
    [
        ("'''Bold''' and ''unclosed [[apple]]s and [[Pear (fruit)|pears]]", "Bold and unclosed apples and pears"),
        ('A<ref name="x"/> b<ref name=y>{{cite|t=Book}} p. 3</ref> c<references/>', "A b c"),
        ("{{Infobox|a={{nested|[[link]]}}|b={{{1|x}}}}}One{{nbsp}}two", "One two"),
        ('Before\n{| class="wikitable"\n! Head\n|-\n| Cell || [[link]]\n|}\nAfter', "Before\nAfter"),
        ("{{table start}}\n|-\n| align=left | Cell\n|}\nAfter", "After"),
        ("<table><tr><td>Cell</td></tr></table>After", "After"),
        ("[[File:A b.jpg|thumb|200 px|alt=Not shown|A [[red fox|fox]] asleep|upright=1.2]]Text", "A fox asleep Text"),
        ("[[Image:A.png|thumb|left]]Text [[Bild:B.JPG|mini|Ein Fuchs]]", "Text Ein Fuchs"),
        ("See [http://example.org the site], [http://example.org] http://example.org/x", "See the site,"),
        ("== History ==\n* one\n# two\n__NOTOC__<!-- note -->", "History\none\ntwo"),
        ("H<sub>2</sub>O<br/>caf&eacute;&nbsp;&#233;&#xE9; 1 < 2 <math>\\frac{a}{b}</math>", "H2O café éé 1 < 2"),
        ("[[de:Fuchs]][[:Category:Foxes|foxes]] [[Star Trek: Voyager]]", "foxes Star Trek: Voyager"),
        ("<a b " * 3, "<a b <a b <a b"),
    ],
)
def test_only_prose_is_left(wikitext, prose):
    assert strip_markup(wikitext, Site()) == (prose, [])


def test_category_links_leave_the_text_and_are_listed_once():
    site = Site(category_prefixes=frozenset({"category", "kategorie"}))
    wikitext = (
        "Text[[Kategorie:Säugetier|Fuchs]][[ category : red_foxes ]][[Category:Red foxes]][[Category:R&amp;B]]"
        "<!-- [[Category:Old]] --><nowiki>[[Category:Shown]]</nowiki>[[Category:{{year}} births]][[Category:]]"
    )
    assert strip_markup(wikitext, site) == ("Text", ["Säugetier", "Red foxes", "R&B"])


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # an interrupt in a finaliser
@pytest.mark.parametrize("opener", ["{{a|", "{|\n|a\n", "[http://a b ", "<ref>"])
def test_a_page_of_unclosed_markup_is_given_up(opener, monkeypatch):
    monkeypatch.setattr(markup, "_SECONDS_A_PAGE", 0.05)
    monkeypatch.setattr(markup, "_SECONDS_A_CHARACTER", 0)
    with pytest.raises(TangledError):
        strip_markup(opener * 50_000, Site())
    assert strip_markup("[[Next]] page", Site()) == ("Next page", [])


_MARKS = [*"[]{}|=:;*'<>&#! \na", "[[", "]]", "{{", "}}", "\n{|", "\n|}", "http://a", "File:", "Category:", "<ref>"]


@given(st.lists(st.sampled_from(_MARKS), max_size=40).map("".join))
def test_no_jumble_of_markup_harms_the_prose_before_it(jumble):
    text, categories = strip_markup(f"First words.\n\n{jumble}", Site())
    assert text.startswith("First words.")
    assert "\0" not in text + "".join(categories)
