"""What is planted in a synthetic corpus: its words, its topics' lives and drift, and its partitions' sizes."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from sddm_spark.text.english import ENGLISH

SLOTS = 100  # the words of one topic
SMALL_SIZES = (60, 120, 300, 600, 1500)  # documents
LAST_MONTH = np.datetime64("2017-12")


def _option(default: float, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class Shape:
    documents: int = _option(30_000, "Documents in all.")
    groups: int = _option(5, "Groups, of uneven size.")
    periods: int = _option(12, "Months, ending with 2017-12.")
    words: int = _option(3000, "Words in the vocabulary.")
    topics: int = _option(30, "Topics.")
    length: int = _option(100, "Mean words in a document.")
    skew: float = _option(0.0, "Share of all documents to put in one partition.")
    usage: float = _option(0.35, "Chance that a group uses a topic.")
    noise: float = _option(0.4, "Share of background words.")
    drift: float = _option(0.03, "Share of a topic's slots redrawn in each period.")
    small: int = _option(0, "Small subjects to add, in pairs of 60 to 1,500 documents, over the later half.")
    seed: int = _option(0, "Seed of every random choice.")

    def __post_init__(self) -> None:
        for name in ("documents", "groups", "periods", "words", "topics", "length"):
            if getattr(self, name) < 1:
                raise ValueError(f"{name} must be at least 1, not {getattr(self, name)}.")
        for name in ("skew", "usage", "noise", "drift"):
            if not 0 <= getattr(self, name) <= 1:
                raise ValueError(f"{name} must be from 0 to 1, not {getattr(self, name)}.")


@dataclass(frozen=True)
class Truth:
    """
    Attributes:
        words: (V,) the vocabulary.
        periods: (T,) the months' labels.
        background: (V,) the probabilities of background words.
        word_ids: (T, K, SLOTS) the word in each slot of each topic. A word may hold several.
        weights: (T, K, SLOTS) the slots' probabilities.
        alive: (K, T) whether documents may use the topic.
        appeal: (J, K) how much each group likes each topic; zero for one that it never uses.
        sizes: (T, J) each partition's number of documents.
        small_sizes: (S,) the documents of each small subject, which are in no partition's number.
        small_ids, small_weights: (S, SLOTS) their words, and the probabilities of those.
    """

    words: np.ndarray
    periods: np.ndarray
    background: np.ndarray
    word_ids: np.ndarray
    weights: np.ndarray
    alive: np.ndarray
    appeal: np.ndarray
    sizes: np.ndarray
    small_sizes: np.ndarray
    small_ids: np.ndarray
    small_weights: np.ndarray

    def topics(self, period: int) -> np.ndarray:
        """(K, V) word probabilities, of the living and the dead alike."""
        slots = zip(self.word_ids[period], self.weights[period], strict=True)
        return np.array([np.bincount(ids, weights, len(self.words)) for ids, weights in slots])

    def save(self, path: Path) -> None:
        partial = path.with_suffix(".partial.npz")
        np.savez_compressed(partial, **vars(self))
        partial.replace(path)

    @classmethod
    def load(cls, path: Path) -> "Truth":
        with np.load(path) as arrays:
            return cls(**arrays)


def plant(shape: Shape) -> Truth:
    rng = np.random.default_rng([shape.seed, 0])
    background = (np.arange(shape.words) + 8.0) ** -1.05
    alive = _lives(rng, shape)
    return Truth(
        _vocabulary(rng, shape.words),
        months(shape.periods),
        background / background.sum(),
        *_slots(rng, shape, shape.topics),
        alive,
        _appeal(rng, shape, alive),
        _sizes(rng, shape),
        np.resize(np.repeat(SMALL_SIZES, 2), shape.small),
        *(each[0] for each in _slots(rng, replace(shape, periods=1), shape.small)),
    )


def months(count: int) -> np.ndarray:
    return (LAST_MONTH - np.arange(count)[::-1]).astype(str).astype("U7")


def _vocabulary(rng: np.random.Generator, size: int) -> np.ndarray:
    """Distinct words of four to ten letters, none a stop word. The shorter come first, and are the more frequent."""
    words: dict[str, None] = {}
    while len(words) < size:
        consonants, vowels = rng.choice(list("bcdfghjklmnprstvwz"), (size, 5)), rng.choice(list("aeiou"), (size, 5))
        letters = np.stack([consonants, vowels], axis=2).reshape(size, 10).view("U10").ravel().tolist()
        cut = (word[:length] for word, length in zip(letters, rng.integers(4, 11, size), strict=True))
        words |= dict.fromkeys(word for word in cut if word not in ENGLISH)
    return np.array(sorted(list(words)[:size], key=len))


def _slots(rng: np.random.Generator, shape: Shape, topics: int) -> tuple[np.ndarray, np.ndarray]:
    size = (shape.periods, topics, SLOTS)
    redrawn = rng.random(size) < shape.drift
    drawn_in = np.maximum.accumulate(redrawn * np.arange(shape.periods)[:, None, None])
    word_ids = np.take_along_axis(rng.integers(0, shape.words, size, dtype=np.int32), drawn_in, axis=0)
    weights = np.take_along_axis(rng.gamma(0.6, 1, size) + 0.02, drawn_in, axis=0)
    return word_ids, (weights / weights.sum(axis=2, keepdims=True)).astype(np.float32)


def _lives(rng: np.random.Generator, shape: Shape) -> np.ndarray:
    """Of every six topics three last throughout, one is born late, one dies, and one does both."""
    kind, time = np.arange(shape.topics) % 6, np.arange(shape.periods)
    births = np.where((kind == 1) | (kind == 5), rng.uniform(0.2, 0.55, shape.topics), 0)
    deaths = np.where((kind == 3) | (kind == 5), births + rng.uniform(0.3, 0.45, shape.topics), 1)
    return (time >= np.floor(births * shape.periods)[:, None]) & (time < np.ceil(deaths * shape.periods)[:, None])


def _appeal(rng: np.random.Generator, shape: Shape, alive: np.ndarray) -> np.ndarray:
    """Every topic has a group, and every group a topic that lasts throughout."""
    uses = rng.random((shape.groups, shape.topics)) < shape.usage
    uses[rng.integers(0, shape.groups, shape.topics), np.arange(shape.topics)] = True
    uses[np.arange(shape.groups), rng.choice(np.flatnonzero(alive.all(axis=1)), shape.groups)] = True
    return uses * rng.uniform(1, 3, uses.shape)


def _sizes(rng: np.random.Generator, shape: Shape) -> np.ndarray:
    """The largest group has about five times the documents of the smallest."""
    shares = np.geomspace(5, 1, shape.groups) * rng.uniform(0.8, 1.2, (shape.periods, shape.groups))
    if shape.skew and shares.size > 1:
        giant = shape.periods // 2, 0
        shares[giant] = 0
        shares *= (1 - shape.skew) / shares.sum()
        shares[giant] = shape.skew
    ends = np.rint(shape.documents * shares.cumsum() / shares.sum()).astype(int)
    return np.diff(ends, prepend=0).reshape(shares.shape)
