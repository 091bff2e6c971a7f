"""A vector for each word of the vocabulary, so that no document need be encoded."""

import base64
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from sddm_spark.embeddings.columns import quantised
from sddm_spark.embeddings.encoder import TextEncoder

DIMENSION = 192  # more principal axes than this add size, and no accuracy
BATCH = 32
PRIOR_WORDS = 2000  # of no preferred direction, so that a small vocabulary's themes are not whitened away


@dataclass(frozen=True)
class WordVectors:
    """
    Attributes:
        centre: (E,) the mean of the encoder's vectors of the first fit's words.
        axes: (E, D) their principal axes, the strongest damped: those say what kind of word it is, not what it means.
        table: (V, D) int8, each word's direction along those axes.
    """

    centre: np.ndarray
    axes: np.ndarray
    table: np.ndarray

    @classmethod
    def of(cls, encoded: np.ndarray) -> "WordVectors":
        """From the encoder's (V, E) vectors."""
        centre = encoded.mean(axis=0, dtype=np.float64)
        variances, axes = np.linalg.eigh((encoded - centre).T @ (encoded - centre))
        smoothed = variances / max(variances.mean(), 1e-12) + PRIOR_WORDS / len(encoded)
        axes = (axes * smoothed**-0.25)[:, ::-1][:, :DIMENSION]
        empty = np.zeros((0, axes.shape[1]), np.int8)
        return cls(centre.astype("<f4"), axes.astype("<f4"), empty).extended(encoded)

    def extended(self, encoded: np.ndarray) -> "WordVectors":
        """With more words. The earlier ones keep their vectors."""
        added = quantised((encoded.astype(np.float64) - self.centre) @ self.axes)
        return WordVectors(self.centre, self.axes, np.vstack([self.table, added]))

    def as_json(self) -> dict[str, str]:
        return {name: base64.b64encode(array.tobytes()).decode() for name, array in vars(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, str]) -> "WordVectors":
        centre, flat = (np.frombuffer(base64.b64decode(stored[name]), "<f4") for name in ("centre", "axes"))
        axes = flat.reshape(len(centre), -1)
        return cls(centre, axes, np.frombuffer(base64.b64decode(stored["table"]), np.int8).reshape(-1, axes.shape[1]))


def encode_words(encoder: TextEncoder, words: list[str], threads: int, advance: Callable[[int], None]) -> np.ndarray:
    """(V, E). The batches depend on the list alone, so the vectors do not depend on the number of threads."""
    tokens = [encoder.tokens(word.replace("_", " "))[: encoder.window] for word in words]
    by_length = defaultdict(list)
    for word_id, pieces in enumerate(tokens):
        by_length[len(pieces)].append(word_id)
    batches = [ids[start : start + BATCH] for ids in by_length.values() for start in range(0, len(ids), BATCH)]

    encoded = np.zeros((len(words), encoder.dimension), np.float32)
    with ThreadPoolExecutor(threads) as pool:
        results = pool.map(encoder.encode_together, ([tokens[word_id] for word_id in ids] for ids in batches))
        try:
            for ids, vectors in zip(batches, results, strict=True):
                encoded[ids] = vectors
                advance(len(ids))
        finally:
            pool.shutdown(cancel_futures=True)
    return encoded
