"""A stored model, as the rest of the package sees it."""

import functools
import os
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import journal, locations, transfer
from sddm_spark.store.base import SCHEMAS, GetSpark, Place, Query, empty
from sddm_spark.store.catalog import CatalogSchema
from sddm_spark.store.claim import Claim, refuse_newer
from sddm_spark.store.journal import Snapshot
from sddm_spark.store.local import LocalFolder
from sddm_spark.store.locks import busy
from sddm_spark.store.remote import RemoteFolder
from sddm_spark.store.writer import ALL, Everything, Replacer, Writer

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

FORMATS = ("parquet", "delta")


class Store:
    """A model's tables, showing committed rows only. Outside a writer's block, every call looks afresh."""

    def __init__(self, location: str, place: Place, spark: GetSpark, format: str | None) -> None:
        self.location = location
        self._place, self.spark, self._format = place, spark, format
        self._claim: Claim | None = None

    @property
    def format(self) -> str:
        """That of the stored model, or else the one that a new model would get."""
        return self._look().format or self._format or self._place.default_format

    def exists(self) -> bool:
        return bool(self._look().periods)

    def require(self) -> None:
        if not self.periods():
            hint = "Check the location, or make one with `sddm fit`."
            if locations.looks_like_schema(self.location):
                hint += f" A catalog schema is written {locations.CATALOG}{self.location}."
            raise UserError(f"There is no model at {self.location}. {hint}")

    def periods(self) -> list[str]:
        return list(self._readable().periods)

    def read(
        self,
        name: str,
        *,
        periods: Collection[str] | None = None,
        topic_ids: Collection[int] | None = None,
        columns: list[str] | None = None,
    ) -> pa.Table:
        """Rows in the declared schema, in order of period if that column is among them."""
        snapshot, before = self._readable(), None
        while snapshot != before:  # else another run changed the model during the read
            query = Query(periods, topic_ids, columns, snapshot.last)
            rows = snapshot.holder(name).read(name, query) if snapshot.periods else empty(query.schema(name))
            snapshot, before = self._readable(), snapshot
        order = rows["period"].to_pylist() if "period" in rows.column_names else []
        return rows if order == sorted(order) else rows.sort_by("period")

    def frame(self, name: str) -> "DataFrame":
        snapshot = self._readable()
        if not snapshot.periods:
            return transfer.no_rows(self.spark(), SCHEMAS[name])
        return snapshot.holder(name).frame(name, Query(through=snapshot.last))

    @contextmanager
    def writer(self, replace_from: str | Everything | None = None) -> Iterator[Writer]:
        """Hold the lock, first finishing or undoing whatever a dead writer left.

        With `replace_from`, a period or ALL, the commits replace the model's rows from there on, but only when the
        block ends without an error. Until then the store reads as the old model.
        """
        with self._claimed(may_convert=replace_from is ALL) as claim:
            writer = Writer(claim) if replace_from is None else Replacer(claim, replace_from)
            yield writer
            writer.finish()

    @contextmanager
    def _claimed(self, may_convert: bool) -> Iterator[Claim]:
        with ExitStack() as stack:
            claim = Claim(self._place, self.location, self._format, may_convert, stack)
            self._claim = claim
            try:
                yield claim
            except BaseException:
                claim.abandon()
                raise
            finally:
                self._claim = None

    def _look(self) -> Snapshot:
        return self._claim.snapshot if self._claim else journal.look(self._place)

    def _readable(self) -> Snapshot:
        return refuse_newer(self._look(), self.location)


def open_store(location: str | os.PathLike[str], spark: GetSpark, format: str | None = None) -> Store:
    """The model at a folder, a URI or `catalog:SCHEMA`. Nothing is touched yet, and `spark` is called only if needed.

    `format` is for a model that is new or being overwritten.
    """
    location = os.fspath(location)
    locations.check_location(location)
    if format not in (None, *FORMATS):
        raise UserError(f"The format must be parquet or delta, not {format!r}.")
    spark = functools.cache(spark)  # the lease is renewed from a thread, which has no active session to find
    place: Place
    if location.startswith(locations.CATALOG):
        place = CatalogSchema(locations.quoted_schema(location), spark)
    elif locations.is_uri(location):
        place = RemoteFolder(location.rstrip("/"), spark)
    else:
        place = LocalFolder(locations.local_path(location), spark)
    return Store(location, place, spark, format)


def copy_model(source: Store, target: Store, overwrite: bool) -> None:
    """Make the target a copy of the source, in the target's format and in bounded memory: all of it or nothing."""
    source.require()
    with target._claimed(may_convert=True) as claim:
        if target.exists() and not overwrite:
            raise UserError(f"There is already a model at {target.location}. Choose another place, or overwrite it.")
        writer = Replacer(claim, ALL)
        writer.adopt(snapshot := source._readable())
        if source._readable() != snapshot:
            raise busy(source.location)
        writer.finish()
