import numpy as np
import pyarrow as pa

from sddm_spark import SDDM
from tests.history import texts

NAMES = [f"{first}{second}a" for first in "bdfgk" for second in "lmnpr"]


def headlines(subjects, count=2500):
    """Two words of a subject, and three of thousands of others."""
    rng, others = np.random.default_rng(0), [word for name in NAMES for word in texts.words("x" + name, 60)]
    of = rng.choice(subjects, count) if subjects else [None] * count
    own = [list(rng.choice(texts.words(name, 12), 2, replace=False)) if name else [] for name in of]
    rows = [" ".join([*words, *rng.choice(others, 3)]) for words in own]
    return pa.table({"text": rows, "year": [2000 + row % 2 for row in range(count)]})


def test_short_headlines_give_the_subjects_that_are_there_and_are_all_used():
    model = SDDM(time_col="year").fit(headlines(NAMES))
    assert len(set(texts.topics(model)) & set(NAMES)) >= 22
    assert "too_short" not in model.summary["dropped"]


def test_headlines_of_random_words_give_no_subjects():
    assert SDDM(time_col="year").fit(headlines([])).summary["topics"] <= 2
