from datetime import datetime
from decimal import Decimal

import pytest

from sddm_spark import UserError
from sddm_spark.scoring import transform, transformation
from tests.report.models import STORY
from tests.scoring.models import APARTHEID, CLIMATE, FAMINE, NOISE, PANDEMIC, TRADE, frame, model

LEADERS = [
    (2001, "carbon trade carbon", CLIMATE),
    (2006, "carbon trade carbon", TRADE),  # no topic has "carbon" by then
    (2002, "famine drought trade", FAMINE),
    (2003, "famine drought trade", TRADE),  # famine is dormant
    (2003, "noise stray trade", TRADE),  # noise is unconfirmed
    (2004, "sanctions regime vaccine", APARTHEID),  # a gap
    (1990, "sanctions famine famine", APARTHEID),
    (2030, "sanctions regime vaccine", PANDEMIC),
    (None, "sanctions regime vaccine", PANDEMIC),
    (2001, "vaccine", None),
    (2001, "entirely unknown", None),
    (2001, " ", None),
    (2001, None, None),
]
SCHEMA = "year int, text string, expected int"


def as_rows(scored):
    return sorted(scored.collect(), key=lambda row: str(row[:3]))


def test_each_document_meets_its_periods_confirmed_topics(spark, tmp_path, caplog):
    rows = transform(model(spark, tmp_path, passage_words=10), frame(spark, LEADERS, SCHEMA)).collect()
    assert [(row.year, row.text, row.leading_topic) for row in rows] == LEADERS
    assert [rows[0].topic_proportions[k] for k in (CLIMATE, TRADE)] == pytest.approx([2 / 3, 1 / 3], abs=0.01)
    assert all(sum(row.topic_proportions.values()) == pytest.approx(1) for row in rows[:9])
    assert all(row.topic_proportions is None for row in rows[9:])
    assert "no readable time get the latest topics: 1." in caplog.text


def test_shuffled_topics_and_single_row_batches_give_the_very_same_rows(spark, tmp_path, monkeypatch):
    store, documents = model(spark, tmp_path), frame(spark, LEADERS * 2, SCHEMA)
    expected = as_rows(transform(store, documents))
    monkeypatch.setattr(transformation, "TASK_BYTES", 200)
    monkeypatch.setattr(transformation, "_BUCKET_DOCUMENTS", (5, 5))
    shuffled = transform(store, documents)
    assert any("trajectories" in file for file in shuffled.inputFiles())
    assert as_rows(shuffled) == expected
    spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "1")
    try:
        assert as_rows(transform(store, documents)) == expected
    finally:
        spark.conf.unset("spark.sql.execution.arrow.maxRecordsPerBatch")


def test_columns_of_any_name_and_type_are_kept(spark, tmp_path):
    schema = "at timestamp, tokens array<string>, period bigint, `a.b``c` decimal(9, 2), content map<string, binary>"
    row = datetime(2002, 6, 1, 2, 3, 4, 5), ["famine"], 2**60 + 1, Decimal("1.25"), {"k": b"\xff"}
    documents = frame(spark, [row, (None,) * 5], schema).selectExpr("*", "struct(period) AS source", "1 AS period")
    documents = documents.withMetadata("at", {"comment": "sent"})
    scored = transform(model(spark, tmp_path), documents, text_col="tokens", time_col="at")
    assert [(f.name, f.dataType, f.metadata) for f in scored.schema[:7]] == [
        (f.name, f.dataType, f.metadata) for f in documents.schema
    ]
    rows = scored.collect()
    assert [row[:7] for row in rows] == [row[:] for row in documents.collect()]
    assert [row.leading_topic for row in rows] == [FAMINE, None]


def test_a_timeless_model_with_nothing_confirmed_scores_long_documents_whole(spark, tmp_path):
    story = {topic: (STORY[topic][0], [0.5], False) for topic in (TRADE, NOISE)}
    store = model(spark, tmp_path, ["all"], story, method="dm", passage_words=10)
    (row,) = transform(store, frame(spark, [("trade " * 20 + "noise " * 60,)], "text string")).collect()
    assert row.topic_proportions == pytest.approx({NOISE: 0.75, TRADE: 0.25}, abs=0.01)


def test_an_input_without_times_gets_the_latest_topics_and_a_warning(spark, tmp_path, caplog):
    scored = transform(model(spark, tmp_path), frame(spark, [({"vaccine": 2},)], "text map<string, int>"))
    assert scored.first().leading_topic == PANDEMIC
    assert "no column 'year'" in caplog.text


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (["'a' AS text", "1 AS Leading_Topic"], {}, "already has a column 'Leading_Topic'"),
        (["'a' AS body"], {}, "no column 'text'.*'body'"),
        (["'a' AS text"], {"time_col": "when"}, "no column 'when'"),
        (["'a' AS text"], {"period": "day"}, "'period' cannot be set"),
        (["map(1, 2) AS text"], {}, "counts by word id"),
    ],
)
def test_a_fault_in_the_input_is_named(spark, tmp_path, columns, options, message):
    with pytest.raises(UserError, match=message):
        transform(model(spark, tmp_path, supplied=False), spark.range(1).selectExpr(*columns), **options)
