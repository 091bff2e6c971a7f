import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.wiki.aqs import parse_replies
from tests.wiki.dumps import reply

_VIEWS = st.dictionaries(st.sampled_from([f"2017{month:02}" for month in range(1, 13)]), st.integers(0, 10**9))


@given(st.dictionaries(st.text(), _VIEWS), st.sampled_from([None, 2]), st.sampled_from(["", "\n", "\r\n", ","]))
def test_replies_are_read_however_they_were_strung_together(views, indent, separator):
    text = separator.join(reply(title, counts, indent) for title, counts in views.items())
    counts = parse_replies(f"[{text}]" if separator == "," else text, "en.wikipedia")
    expected = [(title, f"2017-{month[4:]}", n) for title, months in views.items() for month, n in months.items()]
    assert [(count.title, count.month, count.views) for count in counts] == expected


def test_not_found_and_other_wikis_give_no_counts():
    text = '{"title": "Not Found", "status": 404}' + reply("A", {"201701": 5}, project="de.wikipedia")
    assert list(parse_replies(text, "en.wikipedia")) == []


@pytest.mark.parametrize("text", ["<html>Too many", reply("A", {"201713": 1}), reply("A", {"201701": "many"})])
def test_anything_else_is_an_error(text):
    with pytest.raises(ValueError, match=r"Expecting value|an item has"):
        list(parse_replies(text, "en.wikipedia"))
