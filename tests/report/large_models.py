"""A random model of any size."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.tables import SCHEMAS
from tests.report.models import settings_json, stored


def random_model(path, topics, periods, groups, words=12):
    """Every topic is in every group in every period, and all the text is random: the worst case for the page's size."""
    rng = np.random.default_rng(0)
    vocabulary = pa.array(["".join(word) for word in rng.choice(list("abcdefghijklmnopqrstuvwxyz"), (5000, 9))])
    period_names = pa.array([str(1700 + index) for index in range(periods)])
    group_names = pa.array([f"group {index}" for index in range(groups)])

    def lists(values):
        return pa.ListArray.from_arrays(np.arange(0, values.size + 1, values.shape[1]), values.ravel())

    def top_words(ids):
        return pa.ListArray.from_arrays(lists(ids).offsets, vocabulary.take(ids.ravel()))

    def shares(length):
        share = 2 * rng.random(length) / topics
        return {"share": share, "low": share * rng.random(length), "high": share * (1 + rng.random(length))} | {
            "documents": share * 100
        }

    def table(name, columns):
        length = len(next(iter(columns.values())))
        return pa.table({f.name: columns.get(f.name, pa.nulls(length, f.type)) for f in SCHEMAS[name]})

    period, topic = np.indices((periods, topics)).reshape(2, -1)
    size, own = len(topic), topic[:topics]
    ids = (topic[:, None] * 16 + rng.random((size, words)).argsort(axis=1)) % len(vocabulary)
    common = {"topic_id": topic, "period": period_names.take(period), "top_words": top_words(ids[:, :10])}
    common |= {"group": group_names.take(topic % groups), "documents": np.full(size, 10)}
    excerpts = pc.binary_join(top_words(rng.integers(len(vocabulary), size=(size, 20))), " ")
    row, group = np.indices((size, groups)).reshape(2, -1)
    first, last = [period_names[0].as_py()] * topics, [period_names[-1].as_py()] * topics
    dates = dict.fromkeys(["period", "earliest", "latest", "until"], period_names.take(1 + own % (periods - 1)))
    columns = {
        "history": common | shares(size),
        "group_history": {"period": period_names.take(period[row]), "group": group_names.take(group)}
        | {"topic_id": topic[row], **shares(len(row))},
        "events": {"topic_id": own, "kind": ["rose"] * topics, **dates, "importance": own * 1.0}
        | {"before": own * 0.0, "after": np.full(topics, 1 / topics), "words": top_words(ids[:topics, :3])},
        "trajectories": common
        | shares(size)
        | {"word_ids": lists(ids), "word_probs": lists(rng.random(ids.shape) / words)},
        "matches": common | {"local_topic": topic, "similarity": rng.random(size)},
        "evidence": common | {"rank": topic * 0 + 1, "excerpt": excerpts, "score": rng.random(size)},
        "yardstick": {"topic_id": own, "shown_as": own, "word_ids": lists(ids[:topics])}
        | {"word_counts": lists(100 * rng.random((topics, words)))},
        "vocabulary": {"word_id": np.arange(len(vocabulary)), "word": vocabulary},
        "topics": {
            "topic_id": own,
            "label": vocabulary.take(ids[:topics, 0]),
            "top_words": top_words(ids[:topics, :10]),
        }
        | {"first_period": first, "last_period": last, "peak_period": first, "confirmed": [True] * topics}
        | {"active_periods": [periods] * topics, "documents": rng.random(topics) * 1000},
        "commits": {"period": period_names, "documents_used": [100 * groups] * periods}
        | {"format_version": [2] * periods, "settings": [settings_json()] * periods},
    }
    return stored(path, {name: table(name, values) for name, values in columns.items()})
