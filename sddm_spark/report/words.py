"""The probabilities of a few words of each topic."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.report.axis import Axis, numbers, positions, ratio
from sddm_spark.report.text import suggestion
from sddm_spark.store import Store


def read_word_ids(store: Store) -> dict[str, int]:
    vocabulary = store.read("vocabulary").to_pydict()
    return dict(zip(vocabulary["word"], vocabulary["word_id"], strict=True))


def find_words(word_ids: Mapping[str, int], words: Sequence[str]) -> dict[str, int]:
    """The ids of words that a user asked for, in their own case or in lower case."""
    for word in words:
        if word not in word_ids and str(word).lower() not in word_ids:
            raise UserError(f"The vocabulary has no word {word!r}. {suggestion(str(word), word_ids, 'words')}")
    return {word: word_ids[word if word in word_ids else str(word).lower()] for word in words}


def read_word_probs(
    store: Store,
    axis: Axis,
    wanted: Mapping[int, Mapping[str, int]],
    shown_as: Mapping[int, int],
    tables: Mapping[str, list[int]],
) -> dict[int, dict[str, np.ndarray]]:
    """For each topic id, the probability by column of each wanted word that any of its rows has; NaN where it has none.

    `tables` says which topics to read from which. Those that are merged count by their shares.
    """
    row_of = {topic_id: row for row, topic_id in enumerate(wanted)}
    keys = np.unique([_key(row, word) for row, words in enumerate(wanted.values()) for word in words.values()])
    masses, shares = np.zeros((len(keys), len(axis.periods))), np.zeros((len(wanted), len(axis.periods)))
    columns = ["topic_id", "period", "share", "word_ids", "word_probs"]
    for name, ids in tables.items() if len(keys) else ():
        members = [member for member in ids if shown_as[member] in wanted]
        member_rows = np.array([row_of[shown_as[member]] for member in members], dtype=int)
        for table in axis.batches(store, name, topic_ids=members, columns=columns):
            rows, periods = member_rows[positions(table["topic_id"], members)], positions(table["period"], axis.periods)
            np.add.at(shares, (rows, periods), numbers(table["share"]))
            _gather(table, rows, periods, keys, masses)

    def curves(row: int, words: Mapping[str, int]) -> dict[str, np.ndarray]:
        found = {word: masses[np.searchsorted(keys, _key(row, word_id))] for word, word_id in words.items()}
        return {word: axis.mean(ratio(mass, shares[row])) for word, mass in found.items() if mass.any()}

    return {topic_id: curves(row_of[topic_id], words) for topic_id, words in wanted.items()}


def read_overall_probs(store: Store, topic_id: int, words: Mapping[str, int]) -> dict[str, float]:
    """The words' probabilities in a topic over all periods."""
    counts: Counter[int] = Counter()
    for row in store.read("yardstick", columns=["topic_id", "shown_as", "word_ids", "word_counts"]).to_pylist():
        if topic_id in (row["topic_id"], row["shown_as"]):
            counts.update(dict(zip(row["word_ids"], row["word_counts"], strict=True)))
    return {word: counts[word_id] / (counts.total() or 1) for word, word_id in words.items()}


def _gather(table: pa.Table, rows: np.ndarray, periods: np.ndarray, keys: np.ndarray, masses: np.ndarray) -> None:
    """Add to `masses` (keys, periods) share times probability, for the table's words that have a (sorted) key."""
    lengths = numbers(pc.list_value_length(table["word_ids"]))
    entries = _key(np.repeat(rows, lengths), numbers(pc.list_flatten(table["word_ids"])))
    slots = np.searchsorted(keys, entries).clip(max=len(keys) - 1)
    found = keys[slots] == entries
    mass = np.repeat(numbers(table["share"]), lengths) * numbers(pc.list_flatten(table["word_probs"]))
    np.add.at(masses, (slots[found], np.repeat(periods, lengths)[found]), mass[found])


def _key(row: np.ndarray | int, word_id: np.ndarray | int) -> np.ndarray:
    """A (topic, word) pair as one sortable number."""
    return np.asarray(row, dtype=np.int64) << 32 | word_id
