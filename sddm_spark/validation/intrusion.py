"""The word-intrusion test of Chang, Boyd-Graber, Gerrish, Wang and Blei (2009).

The sheet holds no key. The intruder is the least probable of a row's words in its topic, so the model can tell it.
"""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import has_column, loosely
from sddm_spark.numerics.top_words import TOP_WORDS
from sddm_spark.scoring.by_topic import lifelong_words, most_probable, titled_topics
from sddm_spark.scoring.proportions import normalised
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

OWN_WORDS = 5
_WORDS = [f"word_{number}" for number in range(1, OWN_WORDS + 2)]
_RARER = 100  # times less probable than any of the topic's own words, that an intruder must be
SHEET = pa.schema({"topic_id": pa.int32(), **dict.fromkeys([*_WORDS, "intruder"], pa.string())})
SCORES = pa.schema(
    {
        "topic_id": pa.int32(),
        "label": pa.string(),
        "answers": pa.int64(),
        "right": pa.int64(),
        "precision": pa.float64(),
    }
)


def intrusion_sheet(store: Store, seed: int = 0) -> pa.Table:
    """Rows of SHEET, in random order. A topic with too few words, or with no possible intruder, has none."""
    if not isinstance(seed, int) or seed < 0:
        raise UserError(f"seed (--seed) must be a whole number from 0, not {seed!r}.")
    words, rng = Specification.of(store).words, np.random.default_rng(seed)
    topics = normalised(lifelong_words(store, len(words)))
    top = most_probable(topics, TOP_WORDS)
    prominent, rows = np.unique(np.concatenate(top)), []
    for position, topic in enumerate(titled_topics(store)):
        own, probabilities = top[position][:OWN_WORDS], topics[position].toarray().ravel()
        if len(own) == OWN_WORDS and len(rare := prominent[_RARER * probabilities[prominent] < probabilities[own[-1]]]):
            mixed = [words[word] for word in rng.permutation([*own, rng.choice(rare)])]
            rows.append({"topic_id": topic.topic_id, **dict(zip(_WORDS, mixed, strict=True)), "intruder": ""})
    if not rows:
        raise UserError("No topic has a word that is foreign to another. The test needs a model with more topics.")
    return pa.Table.from_pylist([rows[place] for place in rng.permutation(len(rows))], SHEET)


def score_intrusion(store: Store, sheets: Rows) -> pa.Table:
    """Rows of SCORES, for the topics that have an answer. `sheets` may hold the rows of many people."""
    if absent := [name for name in SHEET.names if not has_column(sheets.schema, name)]:
        raise UserError(f"The sheet has no column {absent[0]!r}. Fill in one from `sddm intrusion`, with its headings.")
    words = Specification.of(store).words
    word_ids, counts = {word.casefold(): at for at, word in enumerate(words)}, lifelong_words(store, len(words))
    topics = titled_topics(store)
    positions = {str(topic.topic_id): position for position, topic in enumerate(topics)}
    marks: dict[int, list[bool]] = defaultdict(list)
    for written in sheets.collect().to_pylist():
        row = {loosely(name): _cell(value) for name, value in written.items()}
        topic_id, answer, choices = row["topicid"], row["intruder"], [row[loosely(name)] for name in _WORDS]
        if not answer:
            continue
        if topic_id not in positions or not set(choices) <= word_ids.keys():
            raise UserError(
                f"The row of topic {topic_id!r} is not of this model as it is now. Check MODEL, or delete it."
            )
        numbered = {str(number): word for number, word in enumerate(choices, 1)}
        if (answer := numbered.get(answer, answer)) not in choices:
            raise UserError(f"For topic {topic_id}, {answer!r} is none of the words. Write one, or its number, 1 to 6.")
        marks[positions[topic_id]].append(
            answer == min(choices, key=lambda w: counts[positions[topic_id], word_ids[w]])
        )
    if not marks:
        raise UserError("The sheet has no answers. In its column `intruder`, write the word that does not belong.")
    rows = [
        (topics[position].topic_id, topics[position].title, len(own), sum(own), sum(own) / len(own))
        for position, own in sorted(marks.items())
    ]
    return pa.table(list(zip(*rows, strict=True)), schema=SCORES)


def _cell(value: Any) -> str:
    """Without what a spreadsheet adds: a number's decimal point, and the apostrophe that keeps text from being run."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    return re.sub(r"^(\d+)\.0$", r"\1", str(value).strip().removeprefix("'").casefold())
