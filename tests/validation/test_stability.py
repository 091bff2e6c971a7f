import json
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
import scipy.sparse as sp

from sddm_spark import UserError, inputs
from sddm_spark.cli import main
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.validation.stability import _part_of, is_same_event, jaccard_indices
from tests import corpora
from tests.scoring import models

DOCUMENTS = corpora.table(corpora.rows())


def test_jaccard_indices_by_hand():
    one, other = sp.csr_matrix([[1, 1, 1, 0], [0, 0, 0, 0]]), sp.csr_matrix([[1, 1, 0, 0], [0, 0, 1, 1]])
    np.testing.assert_allclose(jaccard_indices(one, other), [[2 / 3, 1 / 4], [0, 0]])


@pytest.mark.parametrize(
    ("kind", "period", "until", "same"),
    [("born", 3, 3, True), ("rose", 2, 4, False), ("rose", 0, 6, True), ("fell", 5, 5, False), ("rose", 8, 9, False)],
)
def test_an_event_comes_back_if_it_goes_the_same_way_at_about_the_same_time(kind, period, until, same):
    rise, other = (
        {"kind": "rose", "period": "5", "until": "5"},
        {"kind": kind, "period": str(period), "until": str(until)},
    )
    assert is_same_event(rise, other, list("0123456789")) is same


def test_a_refit_has_whole_sources_and_others_than_the_next(engine):
    table = DOCUMENTS.append_column("speaker", pa.array(np.arange(len(DOCUMENTS)) % 44))
    spec = Specification(
        inputs.resolve(engine.from_arrow(table), Settings(**corpora.COLUMNS, source_col="speaker")), [], False
    )
    one, other = (
        Counter(_part_of(engine.from_arrow(table), spec, seed).collect()["speaker"].to_pylist()) for seed in (1, 2)
    )
    assert set(one.values()) == {len(table) // 44}
    assert 28 < len(one) < 42
    assert one != other


def test_a_topic_and_its_events_come_back_only_if_the_documents_have_it(tmp_path, capsys):
    model = models.model(tmp_path / "model")
    before, sailing = corpora.contents(model), models.topic_ids(model)["sailing"]
    pq.write_table(
        DOCUMENTS.filter(~pc.starts_with(pc.field("id"), "sailing")), source := tmp_path / "documents.parquet"
    )
    command = ["evaluate", model.location, str(source), "--stability", "--refits", "1"]
    assert main([*command, "--json"]) == 0
    topics, events = json.loads(capsys.readouterr().out).values()
    assert [row["stability"] for row in topics] == [row["topic_id"] != sailing for row in topics]
    assert {row["stability"] for row in events if row["topic_id"] == sailing} == {0}
    assert 1 in {row["stability"] for row in events}
    assert main(command) == 0
    assert "82% of the documents" in capsys.readouterr().out  # sailing is 4 of the 22 subjects in years
    assert corpora.contents(model) == before


@pytest.mark.platform
def test_both_engines_give_the_same(tmp_path, spark):
    model = models.model(tmp_path / "model")
    pq.write_table(DOCUMENTS, source := tmp_path / "documents.parquet")
    local, on_spark = (model.stability(given, 2) for given in (DOCUMENTS, spark.read.parquet(str(source))))
    assert local.topics.stability.tolist() == [1] * 5
    assert local.topics.equals(on_spark.topics)
    assert local.events.equals(on_spark.events)


def test_bad_requests_are_refused(tmp_path):
    model = models.model(tmp_path / "model")
    with pytest.raises(UserError, match="--refits"):
        model.stability(DOCUMENTS, 0)
    with pytest.raises(UserError, match="year"):
        model.stability(DOCUMENTS.drop_columns("year"))
    with pytest.raises(UserError, match="OLD_INPUT"):
        models.format_1_model(tmp_path / "old").stability(DOCUMENTS)
