"""Link local topics into trajectories among embeddings."""

from sddm_spark.linking.linker import Linker


class VectorLinker(Linker):
    """The linker of a model with embeddings."""
