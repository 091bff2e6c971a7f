"""Text whose themes are known. Words follow Zipf's law and come in bursts, which no part of the model assumes."""

from functools import cache

import numpy as np
import pyarrow as pa

LETTERS = "bcdfghklmnprtvz"


@cache
def words(theme, count=40):
    return [f"{theme}{LETTERS[number // 15]}o{LETTERS[number % 15]}a" for number in range(count)]


COMMON = words("all", 200)
STEADY = dict.fromkeys(("farm", "ship", "tune", "jury", "bank", "mine"), 30)


def text(rng, theme, length=45):
    def drawn(pool, size):
        chances = rng.dirichlet(60 / np.arange(2, len(pool) + 2))
        return [pool[at] for at in rng.choice(len(pool), size, p=chances).tolist()]

    own = rng.binomial(length, 0.6)
    both = drawn(words(theme), own) + drawn(COMMON, length - own)
    return " ".join([both[at] for at in rng.permutation(length).tolist()])


def corpus(story, seed=0, groups=("east", "west")):
    """`story` gives, by year, each theme's number of documents."""
    rows = []
    for year, themes in story.items():
        rng = np.random.default_rng([seed, year])
        for theme, count in themes.items():
            rows += [
                {
                    "id": f"{theme}-{year}-{n}",
                    "group": groups[rng.integers(len(groups))],
                    "year": year,
                    "text": text(rng, theme),
                }
                for n in range(count)
            ]
    return pa.Table.from_pylist(rows)


def topics(model):
    """The ids of the confirmed topics, by the theme of their first word."""
    found = {}
    for topic in model.to_arrow("topics").to_pylist():
        if topic["confirmed"]:
            found.setdefault(topic["top_words"][0][:-4], []).append(topic["topic_id"])
    return found


def curve(model, theme):
    (topic,) = topics(model)[theme]
    return model.to_pandas("history").query(f"topic_id == {topic}").set_index("period").sort_index()
