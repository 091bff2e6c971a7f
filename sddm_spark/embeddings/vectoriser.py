"""Each document's vector, from whichever source the model has."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from sddm_spark.embeddings.columns import NOT_FINITE, ZERO, checked_vectors, quantised
from sddm_spark.embeddings.loading import encoder_of, is_at_hand
from sddm_spark.embeddings.word_vectors import WordVectors
from sddm_spark.engines.session import cores
from sddm_spark.errors import UserError
from sddm_spark.text import arrays
from sddm_spark.text.unspaced import WORD_BREAK

if TYPE_CHECKING:
    import scipy.sparse as sp

    from sddm_spark.store.specification import Specification

# In the order of the faults in `columns`.
ADVICE = {
    "null_vector": "Give every document a vector in --embedding-col, or use --embedder.",
    "nan_vector": "The vectors in --embedding-col may not hold null, NaN or infinity. Compute those again.",
    "zero_vector": "A vector of zeros has no direction. Compute those of --embedding-col again.",
    "wrong_vector_length": "All the vectors in --embedding-col must come from one model, and so have one length.",
}


class Vectoriser:
    """Makes int8 unit vectors, 127 for 1. A document's vector depends on no other document.

    It pickles without its encoder, which each worker loads once. In a model without embeddings it does nothing.

    Attributes:
        dimension: the vectors' length, or 0 without embeddings.
    """

    _pool: ThreadPoolExecutor | None = None  # a Spark task has one core; a local task may be the only one

    def __init__(self, spec: "Specification") -> None:
        self.rule: dict[str, Any] = spec.rules.get("embedding", {})
        self.dimension = spec.dimension
        self.width = len(spec.words)
        if self.rule.get("source") == "documents":
            self._pool = ThreadPoolExecutor(spec.settings.tasks or cores(), "sddm-encoder")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def encode(self, content: pa.Array, words: pa.Array, given: pa.Array | None) -> tuple[pa.Array, pa.Array]:
        """The `vector` column of some passages, and the cause for dropping each that has none.

        Args:
            content: their cleaned text or tokens.
            words: their packed counts. Where this is null the passage is already dropped, and both results are null.
            given: the vectors of the documents that they came from, if the model has `embedding_col`.
        """
        if not self.dimension:
            return pa.nulls(len(words), pa.binary()), pa.nulls(len(words), pa.string())
        from sddm_spark.numerics.packing import unpack

        data, offsets = arrays.bytes_of(words)
        counts = unpack(np.frombuffer(data, "<u4"), offsets // 4, self.width)
        wanted = arrays.is_valid(words)
        vectors, faults = self._vectors(content, counts, given, wanted)
        kept = wanted & (faults < 0)
        column = arrays.from_bytes(pa.binary(), vectors[kept].ravel(), arrays.offsets_from(kept * self.dimension), kept)
        return column, arrays.from_strings(list(ADVICE)).take(arrays.from_numbers(faults, wanted & ~kept))

    def matrix(self, content: pa.Array, counts: "sp.csr_matrix", given: pa.Array | None) -> np.ndarray | None:
        """(M, D) vectors of whole documents, with zeros for any that has none. None without embeddings."""
        if not self.dimension:
            return None
        return self._vectors(content, counts, given, arrays.is_valid(content))[0]

    def at_hand(self) -> bool:
        """Whether a new text's vector can be made now, with nothing to download or install."""
        if self.rule.get("source") != "documents":
            return self.rule.get("source") == "words"
        return is_at_hand(self.rule)

    def _vectors(
        self, content: pa.Array, counts: "sp.csr_matrix", given: pa.Array | None, wanted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """(M, D) vectors, and each one's fault as a position in ADVICE, or -1."""
        if self.rule["source"] == "column":
            assert given is not None
            vectors, faults = checked_vectors(given, self.dimension)
            return quantised(vectors), faults
        if self.rule["source"] == "words":
            summed = counts.sqrt() @ self._word_table  # a word's repeats say less than its first use
        else:
            summed = self._encoded(texts_of(content), wanted)
        finite = np.isfinite(summed).all(axis=1)
        summed[~finite] = 0
        return quantised(summed), np.where(finite, np.where(summed.any(axis=1), -1, ZERO), NOT_FINITE)

    @cached_property
    def _word_table(self) -> np.ndarray:
        return WordVectors.from_json(self.rule["words"]).table.astype(np.float32)

    def _encoded(self, texts: list[str], wanted: np.ndarray) -> np.ndarray:
        encoder, rows = encoder_of(self.rule), np.flatnonzero(wanted)
        distinct = list({texts[row] for row in rows})
        results = self._pool.map(encoder.encode, distinct) if self._pool else map(encoder.encode, distinct)
        encoded = dict(zip(distinct, results, strict=True))
        vectors = np.zeros((len(texts), self.dimension), np.float32)
        for row in rows:
            vectors[row] = encoded[texts[row]]
        return vectors


def texts_of(content: pa.Array) -> list[str]:
    """Text as it was written, or tokens with spaces between."""
    if arrays.is_text(content):
        return [text.replace(WORD_BREAK, "") for text in arrays.strings_of(content)]
    if pa.types.is_map(content.type):
        raise UserError("The model's embedder encodes text, and these documents are word counts. Give their text.")
    return [" ".join(filter(None, tokens or ())) for tokens in content.to_pylist()]


def vectors_of(column: pa.Array | pa.ChunkedArray) -> np.ndarray | None:
    """(M, D) int8 from the `vector` column of documents that were not dropped. None without embeddings."""
    if column.null_count == len(column):
        return None
    data, offsets = arrays.bytes_of(arrays.unchunked(column))
    return data.view(np.int8).reshape(len(offsets) - 1, -1)
