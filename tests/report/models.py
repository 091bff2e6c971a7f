"""Made-up models, written through the real store: one with a known story, and a random one of any size."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.store import open_store
from sddm_spark.tables import SCHEMAS

MARKUP = """<img src=x onerror="document.title='broken'"></script><b>R&D's $x$ %{y}</b>"""
ESCAPES = "=cmd\x1b[31m\x9b\r\u202e"
PERIODS = ["2001", "2002", "2003", "2005", "2006"]
GROUPS = {MARKUP: 25, "north": 75}  # documents in each period
# id: words, share in each period, confirmed
STORY = {
    2: (["trade", "tariff", "export"], [0.4, 0.4, 0.4, 0.4, 0.4], True),
    3: (["climate", "carbon", "énergie"], [0.05, 0.05, 0.1, 0.1, 0.3], True),
    5: (["apartheid", "sanctions", "regime"], [0.3, 0.4, 0.2, 0.1, 0], True),
    8: (["famine", "drought", "<i>grain</i>"], [0, 0.1, 0, 0, 0.05], True),
    13: (["pandemic", "vaccine", "疫苗"], [0, 0, 0, 0, 0.2], True),
    21: ([ESCAPES, "noise", "stray"], [0, 0, 0.01, 0, 0], False),
}


def no_spark():
    raise AssertionError("A local Parquet model must be read without Spark.")


def stored(path, tables):
    store = open_store(path, no_spark)
    with store.writer() as writer:
        writer.commit(tables)
    return store


def story_model(path, periods=PERIODS, groups=GROUPS, story=STORY, settings="{}"):
    """Topic 3 is all in the north, and in the last period its word "carbon" gives way to "warming"."""
    vocabulary = [word for words, _, _ in story.values() for word in words] + ["warming", "local"]
    rows = {name: [] for name in SCHEMAS}
    rows["vocabulary"] = list(enumerate(vocabulary))
    rows["commits"] = [(period, 100, 100, [], 100, 0, settings, 1) for period in periods]
    for topic, (words, shares, confirmed) in story.items():
        life = {period: share for period, share in zip(periods, shares, strict=False) if share}
        for period, share in life.items():
            was_active = periods[periods.index(period) - 1] in life
            status, drift = ("born", None) if period == min(life) else ("active" if was_active else "returned", 0.25)
            now = ["warming" if (word, period) == ("carbon", "2006") else word for word in words]
            ids = [vocabulary.index(word) for word in now]
            rows["trajectories"].append((topic, period, share, 100 * share, status, drift, now, ids, [0.5, 0.3, 0.2]))
            _add_groups(rows, topic, period, share, now, {"north": 75} if topic == 3 else groups)
        if life:
            facts = min(life), max(life), confirmed, len(life), max(life, key=life.get), 100 * sum(life.values())
            rows["topics"].append((topic, " ".join(words[:2]), *facts, words))
    return stored(path, {name: _table(name, rows[name]) for name in SCHEMAS})


def _add_groups(rows, topic, period, share, words, groups):
    within = 100 * share / sum(groups.values())
    for group, size in groups.items():
        rows["shares"].append((period, group, topic, within, within * size))
        rows["matches"].append((period, group, topic, topic, 0.9, size, [*words[:2], "local"]))
    rows["matches"].append((period, "(pooled 1)", topic, None, 0.0, 1, ["local"]))
    rows["examples"].append((period, topic, 1, f"b-{period}", "north", 0.8, None))
    rows["examples"].append((period, topic, 0, f"a-{period}", MARKUP, 0.9, f"In {period} {MARKUP}"))


def _table(name, rows):
    return pa.Table.from_pylist([dict(zip(SCHEMAS[name].names, row, strict=True)) for row in rows], SCHEMAS[name])


def random_model(path, topics, periods, groups, words=12):
    """Every topic is in every group in every period, and all the text is random: the worst case for the page's size."""
    rng = np.random.default_rng(0)
    vocabulary = pa.array(["".join(word) for word in rng.choice(list("abcdefghijklmnopqrstuvwxyz"), (5000, 9))])
    period_names = pa.array([str(1946 + index) for index in range(periods)])
    group_names = pa.array([f"group {index}" for index in range(groups)])

    def lists(values):
        return pa.FixedSizeListArray.from_arrays(values.ravel(), values.shape[1]).cast(pa.list_(pa.int64()))

    def top_words(ids):
        return pa.ListArray.from_arrays(lists(ids).offsets, vocabulary.take(ids.ravel()))

    def table(name, length, **columns):
        return pa.table({f.name: columns.get(f.name, pa.nulls(length, f.type)) for f in SCHEMAS[name]})

    period, topic = np.indices((periods, topics)).reshape(2, -1)
    size = len(topic)
    ids = (topic[:, None] * 16 + rng.random((size, words)).argsort(axis=1)) % len(vocabulary)
    share = rng.random(size) / topics
    common = {"topic_id": topic, "period": period_names.take(period), "top_words": top_words(ids[:, :10])}
    common |= {"group": group_names.take(topic % groups), "documents": np.full(size, 10)}
    probs = pa.ListArray.from_arrays(lists(ids).offsets, rng.random(ids.size) / words)
    excerpts = pc.binary_join(top_words(rng.integers(len(vocabulary), size=(size, 20))), " ")
    row, group = np.indices((size, groups)).reshape(2, -1)
    within = rng.random(len(row)) / topics
    first, last = [period_names[0].as_py()] * topics, [period_names[-1].as_py()] * topics
    own = top_words(ids[:topics, :10])
    columns = {
        "trajectories": common | {"share": share, "word_ids": lists(ids), "word_probs": probs},
        "matches": common | {"local_topic": topic, "similarity": rng.random(size)},
        "examples": common | {"rank": topic * 0, "excerpt": excerpts},
        "shares": {"period": period_names.take(period[row]), "group": group_names.take(group), "topic_id": topic[row]}
        | {"share": within, "documents": within * 100},
        "vocabulary": {"word_id": np.arange(len(vocabulary)), "word": vocabulary},
        "topics": {"topic_id": topic[:topics], "label": vocabulary.take(ids[:topics, 0]), "top_words": own}
        | {"first_period": first, "last_period": last, "peak_period": first, "confirmed": [True] * topics}
        | {"active_periods": [periods] * topics, "documents": rng.random(topics) * 1000},
        "commits": {
            "period": period_names,
            "documents_used": [100 * groups] * periods,
            "format_version": [1] * periods,
            "settings": ["{}"] * periods,
        },
    }
    return stored(path, {name: table(name, len(next(iter(c.values()))), **c) for name, c in columns.items()})
