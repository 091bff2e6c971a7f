"""The probabilities of a few words of each topic, over time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.report.axis import Axis, numbers, positions
from sddm_spark.report.lives import Life
from sddm_spark.report.text import suggestion
from sddm_spark.store import Store

CHARTED_WORDS = 10


def leading_words(life: Life, periods: Sequence[str], axis: Axis) -> list[str]:
    """The top words of some of a topic's active periods, by rank in each and by the topic's share then."""
    scores: dict[str, float] = defaultdict(float)
    for period in periods:
        for rank, word in enumerate(life.top_words[period]):
            scores[word] += life.shares[axis.position[period]] / (rank + 2)
    return sorted(scores, key=lambda word: -scores[word])


def words_by_age(life: Life, axis: Axis) -> list[list[str]]:
    """The leading words of the first, middle and last third of a topic's life; fewer lists if it is very short."""
    periods = list(life.top_words)
    thirds = np.array_split(np.arange(len(periods)), 3)
    return [leading_words(life, [periods[i] for i in third], axis) for third in thirds if len(third)]


def charted_words(life: Life, axis: Axis) -> list[str]:
    """Words drawn in turn from the whole life and from each third of it, so that the chart shows the drift."""
    in_turn = chain.from_iterable(zip_longest(life.topic.top_words, *words_by_age(life, axis)))
    return [word for word in dict.fromkeys(in_turn) if word is not None][:CHARTED_WORDS]


def read_word_probs(store: Store, axis: Axis, wanted: Mapping[int, Sequence[str]]) -> dict[int, dict[str, np.ndarray]]:
    """For each topic id, each wanted word's probability by column. It is NaN while the topic is dormant."""
    word_ids = _word_ids(store, list(chain.from_iterable(wanted.values())))
    keys = np.unique([_key(row, word_ids[word]) for row, words in enumerate(wanted.values()) for word in words])
    probs = np.zeros((len(keys), len(axis.periods)), dtype=np.float32)
    dormant = np.ones((len(wanted), len(axis.periods)), dtype=bool)
    columns = ["topic_id", "period", "word_ids", "word_probs"]
    for table in axis.batches(store, "trajectories", topic_ids=list(wanted), columns=columns) if len(keys) else ():
        rows, periods = positions(table["topic_id"], list(wanted)), positions(table["period"], axis.periods)
        dormant[rows, periods] = False
        _gather(table, rows, periods, keys, probs)

    def curve(row: int, word: str) -> np.ndarray:
        return axis.mean(np.where(dormant[row], np.nan, probs[np.searchsorted(keys, _key(row, word_ids[word]))]))

    return {topic: {word: curve(row, word) for word in words} for row, (topic, words) in enumerate(wanted.items())}


def _gather(table: pa.Table, rows: np.ndarray, periods: np.ndarray, keys: np.ndarray, probs: np.ndarray) -> None:
    """Copy into `probs` (keys, periods) the entries of the table's word lists that have one of the sorted `keys`."""
    lengths = numbers(pc.list_value_length(table["word_ids"]))
    entries = _key(np.repeat(rows, lengths), numbers(pc.list_flatten(table["word_ids"])))
    slots = np.searchsorted(keys, entries).clip(max=len(keys) - 1)
    found = keys[slots] == entries
    probs[slots[found], np.repeat(periods, lengths)[found]] = numbers(pc.list_flatten(table["word_probs"]))[found]


def _key(row: np.ndarray | int, word_id: np.ndarray | int) -> np.ndarray:
    """A (topic, word) pair as one sortable number."""
    return np.asarray(row, dtype=np.int64) << 32 | word_id


def _word_ids(store: Store, needed: Sequence[str]) -> dict[str, int]:
    vocabulary = store.read("vocabulary").to_pydict()
    word_ids = dict(zip(vocabulary["word"], vocabulary["word_id"], strict=True))
    for word in needed:
        if word not in word_ids:
            raise UserError(f"The vocabulary has no word {word!r}. {suggestion(str(word), word_ids, 'words')}")
    return word_ids
