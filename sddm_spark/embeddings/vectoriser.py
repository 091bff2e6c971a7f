"""Each document's vector, from whichever source the model has."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.embeddings.columns import checked_vectors, quantised
from sddm_spark.text import arrays

if TYPE_CHECKING:
    import scipy.sparse as sp

    from sddm_spark.store.specification import Specification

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

    def __init__(self, spec: "Specification") -> None:
        self.rule: dict[str, Any] = spec.rules.get("embedding", {})
        self.dimension: int = self.rule.get("dimension", 0)
        self.width = len(spec.words)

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
        wanted = arrays.numbers(pc.is_valid(words), np.uint8).view(bool)
        vectors, faults = self._vectors(content, counts, given, wanted)
        kept = wanted & (faults < 0)
        column = arrays.from_bytes(pa.binary(), vectors[kept].ravel(), arrays.offsets_from(kept * self.dimension), kept)
        return column, arrays.from_strings(list(ADVICE)).take(arrays.from_numbers(faults, wanted & ~kept))

    def matrix(self, content: pa.Array, counts: "sp.csr_matrix", given: pa.Array | None) -> np.ndarray | None:
        """(M, D) vectors of whole documents, with zeros for any that has none. None without embeddings."""
        if not self.dimension:
            return None
        return self._vectors(content, counts, given, np.diff(counts.indptr) > 0)[0]

    def _vectors(
        self, content: pa.Array, counts: "sp.csr_matrix", given: pa.Array | None, wanted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """(M, D) vectors, and each one's fault as a position in ADVICE, or -1."""
        assert given is not None
        vectors, faults = checked_vectors(given, self.dimension)
        return quantised(vectors), faults


def vectors_of(column: pa.Array | pa.ChunkedArray) -> np.ndarray | None:
    """(M, D) int8 from the `vector` column of documents that were not dropped. None without embeddings."""
    if column.null_count == len(column):
        return None
    whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    data, offsets = arrays.bytes_of(whole)
    return data.view(np.int8).reshape(len(offsets) - 1, -1)
