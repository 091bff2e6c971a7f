"""Settings for finding topics among embeddings."""

from dataclasses import dataclass

from sddm_spark.errors import UserError
from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class EmbeddingSettings:
    embedder: str | None = setting(
        None, "Hugging Face name or folder of a model that turns text into vectors, such as Xenova/all-MiniLM-L6-v2."
    )
    embed: str | None = setting(
        None,
        "What the embedder encodes: documents, the default, for the best topics; or only the words, in seconds.",
        choices=("words", "documents"),
    )
    embedding_col: str | None = setting(None, "Column of the documents' own vectors.")

    @property
    def has_embeddings(self) -> bool:
        return bool(self.embedder or self.embedding_col)

    @property
    def has_document_vectors(self) -> bool:
        """Whether cones are found among the vectors. Sums of word vectors blur names, so they only help the history."""
        return self.has_embeddings and self.embed != "words"

    def check_embedding(self) -> None:
        if self.embedder and self.embedding_col:
            raise UserError("--embedder and --embedding-col are two sources of vectors. Give one or the other.")
        if self.embed and not self.embedder:
            raise UserError("embed (--embed) needs a model. Add --embedder, such as Xenova/all-MiniLM-L6-v2.")
        if self.has_embeddings and getattr(self, "is_published", False):
            raise UserError(
                "The paper preset has no embeddings. Leave out --preset, or --embedder and --embedding-col."
            )
        if self.embedder and not self.embed:
            object.__setattr__(self, "embed", "documents")
