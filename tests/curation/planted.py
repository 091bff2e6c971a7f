"""Word counts and corpora with a known structure."""

import random
from itertools import product

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.tables import SCHEMAS

COLUMNS = {"id_col": "id", "time_col": "year", "text_col": "text", "period": "year"}
_WORDS = ["".join(letters) + "k" for letters in product("bdfglmnprtvz", "aeiou", "bdglmnprtv", "aiou")]
random.Random(0).shuffle(_WORDS)
COMMON = _WORDS[:20]


def block(number):
    """Fifteen words that no other block has."""
    return _WORDS[20 + 15 * number : 35 + 15 * number]


def corpus(story, seed=0, shuffled=False):
    """`story` gives, for each year, a list of (words, number of documents)."""
    rng = random.Random(seed)
    dated = [
        (year, " ".join(rng.choices(words, k=24) + rng.choices(COMMON, k=6)))
        for year, subjects in story.items()
        for words, documents in subjects
        for _ in range(documents)
    ]
    years, texts = map(list, zip(*dated, strict=True))
    if shuffled:
        rng.shuffle(years)
    return pa.table({"id": [str(number) for number in range(len(texts))], "year": years, "text": texts})


def families(count, size):
    """Word counts of `count` families of `size` topics, each with 20 words of its own and 20 of its family's."""
    rng, topics = np.random.default_rng(0), count * size
    own = np.kron(np.eye(topics), np.ones(20))
    shared = np.kron(np.eye(count), np.ones((size, 20)))
    return sp.csr_matrix(rng.poisson(np.hstack([60 * own, 30 * shared, np.full((topics, 30), 20)])).astype(float))


def rows(model, table):
    return model.to_arrow(table).to_pylist()


def contents(model):
    return {name: sorted(map(repr, rows(model, name))) for name in SCHEMAS}


def topic_of(model, words):
    """The id of the one shown topic whose top words are mostly these."""
    shown = [topic for topic in rows(model, "topics") if topic["confirmed"]]
    [found] = [topic["topic_id"] for topic in shown if len(set(topic["top_words"]) & set(words)) >= 8]
    return found


def curve(model, topic_id):
    history = sorted(rows(model, "history"), key=lambda row: row["period"])
    return np.array([row["share"] for row in history if row["topic_id"] == topic_id])


# Subject 0 gives way to subject 1, which shares a third of its words. Eight others go on, and one comes in 2010.
EARLY, LATE = block(0), block(0)[:5] + block(1)
STORY = {
    year: [(EARLY if year < 2005 else LATE, 40)] + [(block(number), 25) for number in range(2, 10 + (year >= 2010))]
    for year in range(2000, 2012)
}
