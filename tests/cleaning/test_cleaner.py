import html
import pickle
import re

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark import UserError
from sddm_spark.cleaning import Cleaner
from sddm_spark.cleaning.edits import edited
from sddm_spark.settings import Settings
from sddm_spark.settings.cleaning import STEPS
from tests.cleaning.prose import WORDS

RULES = {
    "sentences": ["all rights reserved", "sent from my phone"],
    "forms": ["©", "on wrote"],
    "labels": ["from", "to", "sent"],
    "broken": ["disar-mament"],
}
CLUTTERED = {
    "encoding": [
        ("Ã©cole mÃ©decin", "école médecin"),
        ("donâ€™t", "don t"),
        ("Привет мир".encode().decode("latin-1"), "Привет мир"),
        ("Привет мир".encode().decode("cp1251"), "Привет мир"),
        ("東京都".encode().decode("latin-1"), "東京都"),
        ("fièvre".encode().decode("cp1252").encode().decode("cp1252"), "fièvre"),
        ("école".encode().decode("mac-roman"), "école"),
    ],
    "markup": [
        ('<div class="entry"><p>one</p><p>two<br/>six</p><img src=logo.png alt="a > b"></div>', "one two six"),
        ("CO<inf>2</inf> and <B>b</B>old", "CO2 and bold"),
        ("<style>p {color: red}</style><script async src='a'>var x<y;</script>one<!-- <b>note</b> -->", "one"),
        ("<!DOCTYPE html><jats:p>one</jats:p><o:p></o:p><![CDATA[two]]>", "one two"),
        ('one <a href="https://example.org/cut', "one"),
        ("caf&eacute;&nbsp;&amp;amp; don&#8217;t &#x41;&NBSP;b &lt;p&gt;one&lt;/p&gt;", "café don t A b one"),
        (
            '[quote="ann"]one[/quote][B]two[/B] [url=/next]six[/url][img]a.png[/img][list][*]ten[/list]',
            "one two six ten",
        ),
        (
            '**one** [two](/a_(b) "title") ![logo](a.png) [six][ref]\n```python\nten\n```\n[ref]: /page',
            "one two six ten",
        ),
        (r"one\n\ntwo\nSix", "one two Six"),
    ],
    "links": [
        ("see https://example.org/a/1.html?utm_source=rss&b=c, (WWW.Example.org/x) now", "see now"),
        ("one example.com pic.example.io/aB3 sho.rt/x doi:10.1000/xyz.1 two", "one two"),
        ("write to ann.lee+news@mail.example.org or <mailto:bob@example.org>", "write to or"),
        ("見てhttps://example.org/aください", "見て ください"),
    ],
    "handles": [
        ("RT @news_desk: one .@ann @bob@example.social u/some-one <@U123> two via @wire", "one two"),
        ("@josé@ann hola", "hola"),
    ],
    "typography": [
        ("traﬃcking conﬂict ﬁght", "trafficking conflict fight"),
        ("inter\xadnational disar\xad\nmament", "international disarmament"),
        ("prolif-\neration inter-\r\n  nation-\nal ver¬\nsehen", "proliferation international versehen"),
        (
            "Secretary-\nGeneral e-\nmail disar- mament pre- and post",
            "Secretary General e mail disarmament pre and post",
        ),
    ],
    "boilerplate": [("One two six. © 2020 Example Ltd. All rights reserved.", "One two six")],
}
PROSE = [
    "If x<y and z>0, or a < b, then p<0.05 and n>3.",
    "R&D at AT&T; fish&chips; C++ and/or C#, 24/7, km/h, Node.js and Amazon.com.",
    "He said [sic] that it works [1][2] (see above) [emphasis added].",
    "amig@s, 5 @ $3, the U.S. e.g. i.e. 3.14/2",
    "«déjà» SÃO PAULO, Ça va, naïve, Größe, РСФСР, AMANHÃ",
    r"The \nu and \rho mesons - both of them - decay.",
]
MARKS = (
    '<p>|</p>|<a href="|"|>|<|<!--|-->|&amp;|&#|;|[b]|[/b]|[|]|(|)|http://|www.|.com|@|'
    "-\n|- |\n|. |.|©|Ã©|ﬁ|\\n|**|’| |:"
)
fragments = st.lists(
    st.sampled_from([*MARKS.split("|"), "disar", "mament", "All rights reserved"]) | st.text(max_size=3)
)
plain = st.lists(st.sampled_from(WORDS), min_size=1, max_size=12).map(" ".join)


def cleaned(text, **settings):
    return Cleaner(Settings(**settings), RULES).clean(pa.array([text]))[0].as_py()


def words(text):
    return " ".join(re.findall(r"\w+", text))


@pytest.mark.parametrize(("step", "text", "rest"), [(step, *case) for step in STEPS for case in CLUTTERED[step]])
def test_each_step_leaves_only_the_words_and_can_be_turned_off(step, text, rest):
    assert words(cleaned(text)) == rest
    assert words(cleaned(text, keep_clutter=",".join(set(STEPS) - {step}))) == rest
    assert cleaned(text, keep_clutter="all") == text
    assert cleaned(text, keep_clutter=step) != cleaned(text)


@pytest.mark.parametrize("text", PROSE)
def test_prose_that_looks_like_clutter_is_left_alone(text):
    assert cleaned(text) == text


def test_an_unknown_step_is_refused():
    with pytest.raises(UserError, match=r"no step called 'htm'.*markup"):
        Settings(keep_clutter="links, htm")


def test_a_model_that_predates_cleaning_has_none():
    earlier = Settings.stored({})
    assert (earlier.cleaning_steps, earlier.keep_copies) == ([], True)


def test_other_content_and_invalid_bytes_pass():
    cleaner, tokens = pickle.loads(pickle.dumps(Cleaner(Settings(), RULES))), pa.array([["<b>", "@ann"]])
    assert cleaner.clean(tokens) is tokens
    invalid = pa.array([b"one\xff &amp; <b>two</b>"]).view(pa.string())
    assert words(cleaner.clean(invalid)[0].as_py()) == "one two"


@given(st.lists(st.none() | fragments.map("".join), max_size=5), st.sampled_from([pa.string(), pa.large_string()]))
def test_a_row_depends_on_no_other_and_screening_misses_nothing(texts, kind):
    cleaner, column = Cleaner(Settings(), RULES), pa.array(["<p>", *texts], kind)[1:]
    result = cleaner.clean(column)
    assert result.type == kind
    assert result.to_pylist() == [text if text is None else cleaned(text) for text in texts]
    for edit in (edit for step in STEPS for edit in cleaner.edits(step)):
        column = edited(column, [edit])
    assert column.equals(result)


@given(
    plain,
    st.lists(st.sampled_from(["<div id='a'>{}</div>", "[quote]{}[/quote]", "<i>{}</i>", "**{}**"])),
    st.booleans(),
)
def test_words_come_out_of_any_nesting(text, wrappers, escaped):
    wrapped = text
    for wrapper in wrappers:
        wrapped = wrapper.format(wrapped)
    assert words(cleaned(html.escape(wrapped) if escaped else wrapped)) == text


@pytest.mark.parametrize(
    "piece",
    [
        "<div>",
        "<a b='",
        "<!--",
        "<script>",
        "[quote=",
        "[a](",
        "![",
        "&amp;",
        "a.",
        "a@",
        "a-\n",
        "a",
        "© ",
        "a. ",
        "Ã©",
    ],
)
def test_hostile_text_is_finished(piece):
    """At this length, quadratic time would be hours."""
    text = f"One two six. {piece * (200_000 // len(piece))} ending\nAll rights reserved."
    assert "reserved" not in cleaned(text)
