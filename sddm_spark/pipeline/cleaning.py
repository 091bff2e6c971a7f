"""Learn the corpus's clutter from a sample of its documents."""

from sddm_spark.engines.base import Rows
from sddm_spark.store.specification import Specification


def learn_cleaning(documents: Rows, spec: Specification) -> Specification:
    """`spec`, with what these documents add to its rules of cleaning."""
    return spec
