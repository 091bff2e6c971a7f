"""Score a stored Parquet model against the corpus that benchmarks.planted wrote, and print one line of JSON."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
import pyarrow.dataset as ds

from benchmarks.truth import Truth
from sddm_spark.numerics.geometry import unit

SHOWS = 0.6  # a row shows the nearest planted topic, if their cosine is at least this


def recovery(model: Path, corpus: Path) -> dict[str, float]:
    """How well the confirmed topics follow the planted ones, over the periods that the model has reached.

    A planted topic's main trajectory is the one with most rows that show it. A row is right if it shows a topic that
    is alive then, and is in that topic's main trajectory.

    Returns:
        planted, topics: how many topics were planted, and how many the model has confirmed.
        found: the share of planted topics that have right rows for half their life or more.
        births: the share of late-born topics whose main trajectory starts within a period of the truth; 1 if none.
        precision, recall, f1: of the rows.
        small, small_found: how many small subjects were added, and how many some confirmed topic shows.
    """
    truth = Truth.load(corpus / "truth.npz")
    reached = truth.periods <= pc.max(_table(model, "commits").to_table(columns=["period"])["period"]).as_py()
    alive = truth.alive & reached
    ids, periods, shown = np.hstack([np.zeros((3, 0), int), *_labelled_rows(model, truth)])
    planted, late = alive.any(axis=1), alive.any(axis=1) & ~alive[:, 0]
    right, dated = np.zeros(len(alive), int), np.zeros(len(alive), bool)
    for topic in np.unique(shown[shown >= 0]):
        main = ids == np.bincount(ids[shown == topic]).argmax()
        right[topic] = alive[topic, periods[main & (shown == topic)]].sum()
        dated[topic] = abs(periods[main].min() - alive[topic].argmax()) <= 1
    return {
        "planted": int(planted.sum()),
        "topics": len(np.unique(ids)),
        "found": float((2 * right >= alive.sum(axis=1))[planted].mean()),
        "births": float(dated[late].mean()) if late.any() else 1.0,
        "precision": float(right.sum() / max(len(ids), 1)),
        "recall": float(right.sum() / alive.sum()),
        "f1": float(2 * right.sum() / (len(ids) + alive.sum())),
        "small": len(truth.small_sizes),
        "small_found": int(small_found(model, truth).sum()),
    }


def small_found(model: Path, truth: Truth) -> np.ndarray:
    """(S,) whether most of some confirmed topic's top words are among each small subject's 20 likeliest."""
    shown = _table(model, "topics").to_table(columns=["top_words"], filter=ds.field("confirmed"))[0].to_pylist()
    likeliest = truth.words[np.take_along_axis(truth.small_ids, np.argsort(-truth.small_weights)[:, :20], axis=1)]
    return np.array([any(2 * len(set(own) & set(top)) > len(top) for top in shown) for own in likeliest], bool)


def nearest(topics: np.ndarray, truth: Truth, period: int) -> np.ndarray:
    """The planted topic that each of (K, V) topics shows, or -1. Directions are taken from the background."""
    scale = 1 / np.sqrt(truth.background + 1 / len(truth.words))
    found, planted = (unit((rows - truth.background) * scale) for rows in (topics, truth.topics(period)))
    cosines = found @ planted.T
    return np.where(cosines.max(axis=1) >= SHOWS, cosines.argmax(axis=1), -1)


def confirmed_rows(model: Path, words: list[str]) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """A few rows at a time, in no order: their period, their (K,) topic ids and their (K, V) probabilities."""
    position = {word: place for place, word in enumerate(words)}
    stored = _table(model, "vocabulary").to_table().sort_by("word_id")["word"].to_pylist()
    column = np.array([position.get(word, len(words)) for word in stored])  # a spare column takes unknown words
    confirmed = _table(model, "topics").to_table(columns=["topic_id"], filter=ds.field("confirmed"))["topic_id"]
    batches = _table(model, "trajectories").to_batches(
        columns=["period", "topic_id", "word_ids", "word_probs"],
        filter=ds.field("topic_id").isin(confirmed.combine_chunks()),
        batch_size=256,
    )
    for batch in batches:
        for period in batch["period"].unique():
            rows = batch.filter(pc.equal(batch["period"], period))
            row = np.repeat(np.arange(len(rows)), rows["word_ids"].value_lengths().to_numpy())
            topics = np.zeros((len(rows), len(words) + 1))
            topics[row, column[rows["word_ids"].flatten().to_numpy()]] = rows["word_probs"].flatten().to_numpy()
            totals = np.maximum(topics[:, :-1].sum(axis=1, keepdims=True), 1e-30)
            yield period.as_py(), rows["topic_id"].to_numpy(), topics[:, :-1] / totals


def _labelled_rows(model: Path, truth: Truth) -> Iterator[np.ndarray]:
    """(3, K) topic ids, periods' positions, and the planted topics shown."""
    for label, ids, topics in confirmed_rows(model, truth.words.tolist()):
        period = truth.periods.tolist().index(label)
        yield np.array([ids, np.full(len(ids), period), nearest(topics, truth, period)])


def _table(model: Path, name: str) -> ds.Dataset:
    return ds.dataset(model / name, format="parquet")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.recovery", description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("corpus", type=Path)
    arguments = parser.parse_args()
    print(json.dumps({name: round(value, 3) for name, value in recovery(arguments.model, arguments.corpus).items()}))


if __name__ == "__main__":
    main()
