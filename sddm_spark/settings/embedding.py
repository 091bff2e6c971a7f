"""Settings for finding topics among embeddings."""

from dataclasses import dataclass

from sddm_spark.errors import UserError
from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class EmbeddingSettings:
    embedder: str | None = setting(None, "Hugging Face name or folder of a model that turns text into vectors.")
    embed: str | None = setting(None, "What the embedder encodes.", choices=("words", "documents"))
    embedding_col: str | None = setting(None, "Column of the documents' own vectors.")

    def check_embedding(self) -> None:
        if self.embedder and self.embedding_col:
            raise UserError("--embedder and --embedding-col are two sources of vectors. Give one or the other.")
