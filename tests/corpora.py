"""A small corpus whose story is known, and ways to compare models."""

import random

import pyarrow as pa

from sddm_spark.tables import SCHEMAS

THEMES = {
    "farming": "wheat harvest tractor barley cattle orchard plough grain pasture farmer dairy seed",
    "sailing": "harbour anchor sailor vessel cargo mast voyage captain tide hull compass deck",
    "music": "violin melody chorus piano concert rhythm opera tenor flute symphony drum tune",
    "law": "judge court verdict jury statute appeal witness lawyer trial plaintiff evidence bail",
    "epidemic": "covid vaccine virus lockdown hospital masks testing outbreak nurses immunity fever clinic",
}
THEMES = {name: words.split() for name, words in THEMES.items()}
COMMON = ["people", "report", "country", "public", "local", "plan", "office", "market"]
WORDS = COMMON + [word for words in THEMES.values() for word in words]
# Sailing dies, music sleeps for two years, and the epidemic is born.
STORY = {
    2016: ["farming", "sailing", "music", "law"],
    2017: ["farming", "sailing", "music", "law"],
    2018: ["farming", "sailing", "law"],
    2019: ["farming", "law", "sailing"],
    2020: ["farming", "music", "law", "epidemic"],
    2021: ["farming", "music", "law", "epidemic"],
}
GROUPS = ["north", "a/b 'c'.\"d\" 東京 <i>"]
SCHEMA = "id string, region string, year int, text string"
COLUMNS = {"id_col": "id", "group_col": "region", "time_col": "year", "text_col": "text", "period": "year"}


def text(rng, theme):
    return " ".join(rng.choices(THEMES[theme], k=16) + rng.choices(COMMON, k=6))


def rows(story=STORY, groups=GROUPS, each=20):
    """(id, region, year, text), with `each` documents for a theme in a partition. An id starts with its theme."""
    found = []
    for year, themes in story.items():
        for number, group in enumerate(groups):
            rng = random.Random(f"{year}{group}")
            found += [(f"{t}-{year}-{number}-{i}", group, year, text(rng, t)) for t in themes for i in range(each)]
    return found


def table(documents):
    return pa.table(list(zip(*documents, strict=True)), ["id", "region", "year", "text"])


def theme_of(top_words):
    return next((name for name, words in THEMES.items() if set(top_words[:5]) <= set(words)), None)


def read(model, name):
    return model.to_arrow(name).to_pylist()


def by_theme(model):
    """The confirmed topics, which must be one for each theme found."""
    topics = [topic for topic in read(model, "topics") if topic["confirmed"]]
    found = {theme_of(topic["top_words"]): topic for topic in topics}
    assert len(found) == len(topics), [topic["label"] for topic in topics]
    return found


def contents(model, names=SCHEMAS):
    """Every table, whatever the order of its rows."""
    return {name: sorted(map(repr, read(model, name))) for name in names}


def forward(model):
    """The tables whose rows for a period depend on no later document."""
    return contents(model, ["trajectories", "shares", "matches", "examples", "state", "vocabulary", "commits"])
