"""Try a location out, in a scratch place within it, without touching a model that may be there."""

import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store.base import SCHEMAS, Query
from sddm_spark.store.claim import refuse_foreign, refuse_newer
from sddm_spark.store.model import Store
from sddm_spark.store.snapshot import look


@contextmanager
def scratch_store(store: Store) -> Iterator[Store]:
    """An empty store like this one, which is gone after the block. Refuses a place that could not take a model."""
    refuse_foreign(refuse_newer(look(store.place), store.location), store.location)
    with store.place.scratch(f"sddm_doctor_{uuid.uuid4().hex[:12]}") as place:
        yield Store(store.location, place, store.spark, store.format)


def try_writing(store: Store) -> None:
    """Write a row, read it back and delete it."""
    place, note = store.place, uuid.uuid4().hex
    place.prepare(store.format)
    with place.lock(store.location):
        place.work.append("journal", pa.Table.from_pylist([{"name": note}], SCHEMAS["journal"]))
        found = place.work.read("journal", Query(columns=["name"]))["name"].to_pylist()
        place.work.drop("journal")
        left = place.work.read("journal", Query(columns=["name"]))
    if found != [note] or len(left):
        raise UserError(
            f"What was written at {store.location} did not read back, or could not be deleted. "
            "Use storage that every machine shares and may list, write and delete in."
        )


def try_locking(store: Store) -> None:
    """A second writer must be turned away. Where the lock is a lease, it waits until it has seen a renewal."""
    with ExitStack() as stack:
        stack.enter_context(store.place.lock(store.location))
        try:
            stack.enter_context(store.place.lock(store.location))
        except UserError:
            return
    raise UserError(f"Two writers could both lock {store.location}. Use other storage, or never run two at once.")
