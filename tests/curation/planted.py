"""Word counts and corpora with a known structure."""

import random
from itertools import product

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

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
