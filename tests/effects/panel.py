"""Speeches with planted effects, by speakers who each have habits of their own."""

import functools

import numpy as np
import pandas as pd

from sddm_spark import SDDM
from tests import corpora

THEMES = ["farming", "sailing", "music", "law"]
RURAL_FARMING, YEARLY_MUSIC = 20, 4  # points that a rural speaker adds to farming, and a year to music; both from law
HABIT = "verdict"  # which one speaker says all the time


@functools.cache
def model():
    return SDDM(**corpora.COLUMNS).fit(corpora.table(corpora.rows(dict.fromkeys((2016, 2017), THEMES))))


def topic_id(theme):
    return corpora.by_theme(model())[theme]["topic_id"]


@functools.cache
def _speeches(seed):
    rng, rows = np.random.default_rng(seed), []
    for speaker in range(40):
        rural, leaning = speaker % 2, rng.normal(0, 0.04)
        for _ in range(1 if speaker > 35 else 120 if speaker == 0 else rng.integers(10, 60)):
            day = int(rng.integers(5 * 365))
            farming, music = 0.15 + rural * RURAL_FARMING / 100, 0.05 + day / 365 * YEARLY_MUSIC / 100
            theme = rng.choice(THEMES, p=[farming, 0.2 + leaning, music, 0.8 - farming - music - leaning])
            words = list(rng.choice(corpora.THEMES[theme], 20))
            if theme == "farming":
                words += ["tractor" if rural else "orchard"] * 4
            if theme == "law" and speaker == 0:
                words += [HABIT] * 10
            date = pd.Timestamp("2016-01-01") + pd.Timedelta(days=day)
            home, age = ("city", "rural")[rural], int(rng.integers(20, 80))
            rows.append((f"s{speaker}", home, "abc"[speaker % 3], age, date, " ".join(words)))
    return pd.DataFrame(rows, columns=["speaker", "home", "party", "age", "date", "text"])


def speeches(seed=0):
    return _speeches(seed).copy()


@functools.cache
def shares():
    """In points, with a column for each topic's id."""
    return 100 * pd.DataFrame(list(model().transform(speeches()).topic_proportions)).fillna(0).astype(float)
