"""Documents as unit vectors: the user's own, or an encoder's. No encoder's library is imported until it is needed."""

from sddm_spark.embeddings.vectoriser import ADVICE, Vectoriser, vectors_of

__all__ = ["ADVICE", "Vectoriser", "vectors_of"]
