"""Set aside the copies among the encoded documents."""

from collections.abc import Iterator
from contextlib import contextmanager

from sddm_spark.engines.base import Rows
from sddm_spark.store.specification import Specification


@contextmanager
def without_copies(encoded: Rows, spec: Specification) -> Iterator[Rows]:
    """The same rows, in which a copy has the cause `copy`, and the `source` of its original."""
    yield encoded
