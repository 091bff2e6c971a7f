"""Files that once gave other documents than they hold, or advice that did not help."""

import json

import pandas as pd
import pytest

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from tests.inputs.helpers import read, saved, understood


def with_periods(path, frequency, *labels):
    pd.DataFrame({"time": pd.PeriodIndex([*labels, None], freq=frequency), "text": "words"}).to_parquet(path)
    return path


@pytest.mark.parametrize(
    ("frequency", "given", "label"),
    [
        ("Y", "1950", "1950"),
        ("Q", "1969Q4", "1969-Q4"),
        ("M", "2020-03", "2020-03"),
        ("W", "2021-01-03", "2020-W53"),
        ("W-MON", "2020-03-11", "2020-W11"),
        ("D", "2020-03-31", "2020-03"),
        ("min", "2020-03-31 23:59", "2020-03"),
    ],
)
def test_pandas_periods_in_parquet_are_the_times_that_they_name(tmp_path, frequency, given, label):
    _, documents = understood(with_periods(tmp_path / "a.parquet", frequency, given))
    assert [document["period"] for document in documents] == [label, None]


@pytest.mark.platform
def test_so_they_are_on_spark(tmp_path, spark):
    from sddm_spark.engines.spark import SparkEngine

    table = inputs.open_source(
        SparkEngine(spark), str(with_periods(tmp_path / "a.parquet", "M", "2020-03")), Settings()
    )
    assert inputs.count_rows(table, inputs.resolve(table, Settings())).rows == {"2020-03": 1}


def test_openalex_and_crossref_give_title_and_abstract_by_the_year_of_publication(tmp_path):
    index = {"the": [0, 2.0], "date": [None], "text": ["1"]}
    work = {"id": "W1", "title": "T", "display_name": "T", "publication_year": 1995, "abstract_inverted_index": index}
    made = {"date-parts": [[2012, 3, 9]], "date-time": "2012-03-09T08:00:00Z"}
    item = {"DOI": "10.1/a", "created": made, "title": ["T"], "abstract": "the text the date"}
    pages = {"results": [work]}, {"message": {"items": [item | {"issued": {"date-parts": [[1995, 4]]}}]}}
    for page in pages:
        (document,) = understood(saved(tmp_path / "page.json", json.dumps(page)))[1]
        assert (document["period"], document["content"]) == ("1995", "T\n\nthe text the date")


def test_empty_text_among_lists_of_tokens_leaves_them_tokens(tmp_path):
    rows = [{"year": 2017, "tokens": ["heat pump", "cost"]}, {"year": 2017, "tokens": ""}]
    _, documents = understood(saved(tmp_path / "a.json", json.dumps(rows)))
    assert [document["content"] for document in documents] == [["heat pump", "cost"], None]


def test_quotes_left_single_in_a_file_that_quotes_every_field_are_text(tmp_path):
    content = '"year","venue","note","text"\n"2017","On "Sensors", again",,"Say "so""\n"2018","","b","c, d"\n'
    assert [list(row.values()) for row in read(saved(tmp_path / "a.csv", content))] == [
        ["2017", 'On "Sensors", again', "", 'Say "so"'],
        ["2018", "", "b", "c, d"],
    ]


def test_a_tagged_export_is_read_as_what_it_is_whatever_its_suffix(tmp_path):
    (record,) = read(saved(tmp_path / "search.ris", "PMID- 1\nDP  - 2019 Mar\nTI  - A title\n"))
    assert (record["PMID"], record["TI"]) == ("1", "A title")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("refs.bib", "", "no BibTeX files. Convert it to RIS"),
        ("refs.txt", "% Encoding: UTF-8\r\n\r\n@Article{key,\r\n  author = {A},\r\n}", "no BibTeX files"),
        ("survey.dta", "words", "no Stata files.*read_stata"),
        ("survey.dat", b"$FL2@(#) SPSS", "no SPSS files.*read_spss"),
        ("sheet.xls", "<html><table>", "no HTML files"),
        ("chat.txt", "05/03/2017, 10:20 - Ann: hello", "no WhatsApp files"),
        ("data.xyz", bytes(range(256)), "Cannot read data.xyz.*convert"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(tmp_path, name, content, message):
    with pytest.raises(UserError, match=message):
        read(saved(tmp_path / name, content))
