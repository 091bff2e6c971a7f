from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from benchmarks import planted
from benchmarks.recovery import recovery, small_found
from benchmarks.truth import Shape, plant
from sddm_spark.text.english import ENGLISH

SHAPE = Shape(documents=1000, groups=3, periods=10, words=800, topics=6, length=50, skew=0.5)


def store(folder, truth, rows, unconfirmed=(), top_words=("none",)):
    """A model whose (topic id, period, planted topic) rows are exact, over a reversed vocabulary."""
    ids = sorted({topic_id for topic_id, _, _ in rows})
    word_ids = np.arange(len(truth.words))[::-1]
    tables = {
        "commits": {"period": truth.periods.tolist()},
        "vocabulary": {"word_id": word_ids, "word": truth.words.tolist()},
        "topics": {
            "topic_id": ids,
            "confirmed": [topic_id not in unconfirmed for topic_id in ids],
            "top_words": [top_words] * len(ids),
        },
        "trajectories": {
            "topic_id": [topic_id for topic_id, _, _ in rows],
            "period": [str(truth.periods[period]) for _, period, _ in rows],
            "word_ids": [word_ids] * len(rows),
            "word_probs": [truth.topics(period)[topic] for _, period, topic in rows],
        },
    }
    for name, columns in tables.items():
        (folder / name).mkdir(parents=True)
        pq.write_table(pa.table(columns), folder / name / "part.parquet")
    return folder


def test_the_corpus_has_the_shape_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(planted, "FILE_TOKENS", 10_000)
    planted.write_corpus(tmp_path, SHAPE)
    documents = pq.read_table(tmp_path / "documents").to_pandas()
    words = (tmp_path / "vocabulary.txt").read_text().split()
    sizes = documents.groupby(["category", "month"]).size()

    assert documents.id.nunique() == len(documents) == 1000
    assert (len(sizes), sizes.max()) == (30, 500)
    assert documents.text.str.split().str.len().mean() == pytest.approx(50, rel=0.05)
    assert len(set(words) - ENGLISH) == 800
    assert "".join(words).isalpha()
    assert set(" ".join(documents.text).split()) <= set(words)


def test_documents_use_only_their_groups_living_topics():
    shape = Shape(documents=600, groups=3, periods=10, words=5000, topics=12, noise=0)
    truth = plant(shape)
    for batch in planted.batches(shape, truth):
        offered = truth.alive[:, batch.period] & (truth.appeal[batch.group] > 0)
        assert np.isin(batch.word_ids, truth.word_ids[batch.period, offered]).all()


def test_the_truth_scores_one_and_a_broken_trajectory_less(tmp_path):
    truth = planted.write_corpus(tmp_path, SHAPE)
    exact = [(topic, period, topic) for topic, period in np.argwhere(truth.alive).tolist()]
    birth = truth.alive[1].argmax()
    broken = [(9 if topic == 1 and period < birth + 2 else topic, period, topic) for _, period, topic in exact]
    perfect = {"planted": 6, "topics": 6, "found": 1, "births": 1, "precision": 1, "recall": 1, "f1": 1}
    perfect |= {"small": 0, "small_found": 0}
    kept = 1 - 2 / len(exact)

    assert recovery(store(tmp_path / "exact", truth, [*exact, (8, 0, 0)], unconfirmed=[8]), tmp_path) == perfect
    assert recovery(store(tmp_path / "broken", truth, broken), tmp_path) == pytest.approx(
        perfect | {"topics": 7, "births": 0.5, "precision": kept, "recall": kept, "f1": kept}
    )


def test_small_subjects_are_added_to_the_later_half_and_found_by_their_words(tmp_path):
    truth = planted.write_corpus(tmp_path, replace(SHAPE, small=3, noise=0))
    added = pq.read_table(tmp_path / "documents").to_pandas().query("id.astype('int') >= 1000")
    assert (len(added), set(added.month)) == (60 + 60 + 120, set(truth.periods[5:]))
    assert set(" ".join(added.text[-120:]).split()) <= set(truth.words[truth.small_ids[2]])
    likeliest = truth.words[truth.small_ids[2, np.argsort(-truth.small_weights[2])[:10]]].tolist()
    model = store(tmp_path / "model", truth, [(0, 0, 0)], top_words=likeliest)
    assert small_found(model, truth).tolist() == [False, False, True]
