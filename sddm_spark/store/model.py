"""A stored model, as the rest of the package sees it."""

import functools
import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.platforms import spark_is_provided
from sddm_spark.store import completeness, locations, transfer
from sddm_spark.store.base import GetSpark, MissingFile, Query, select
from sddm_spark.store.catalog import CatalogSchema
from sddm_spark.store.claim import Claim, refuse_newer
from sddm_spark.store.direct import DirectFolder
from sddm_spark.store.folders import BucketFolder
from sddm_spark.store.local import LocalFolder
from sddm_spark.store.locks import busy
from sddm_spark.store.place import Place, concurrently
from sddm_spark.store.remote import RemoteFolder
from sddm_spark.store.routes import needs_spark
from sddm_spark.store.snapshot import Snapshot, look
from sddm_spark.store.writer import ALL, Everything, Replacer, Rewriter, Writer
from sddm_spark.tables import BY_PERIOD

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

T = TypeVar("T")
FORMATS = ("parquet", "delta")


class Store:
    """A model's tables, showing committed rows only. Outside a writer's block, every call looks afresh."""

    def __init__(self, location: str, place: Place, spark: GetSpark, format: str | None) -> None:
        self.location = location
        self.place, self.spark, self._format = place, spark, format
        self._claim: Claim | None = None
        self._was_there = False

    @property
    def format(self) -> str:
        """That of the stored model, or else the one that a new model would get."""
        return self._look().format or self._format or self.place.default_format

    def exists(self) -> bool:
        return bool(self._look().periods)

    def require(self) -> None:
        """Refuse if there is no model. From then on every read does, where it would have given no rows."""
        if not self.periods():
            raise self._absent()
        self._was_there = True

    def verify(self, names: Collection[str] | None = None) -> None:
        """Refuse if one of these tables, or of all, has lost a file. A read notices that only in what it asks for."""
        self._of_one_moment(lambda snapshot: completeness.check_tables(snapshot, names))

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
        return self._read([name], Query(periods, topic_ids, columns))[name]

    def read_all(self, names: Iterable[str]) -> dict[str, pa.Table]:
        """Several whole tables, of one moment, and sooner than one after another."""
        return self._read(list(names), Query())

    def frame(self, name: str) -> "DataFrame":
        self.verify([name])
        snapshot = self._readable()
        frame = snapshot.holder(name).frame(name, Query(through=snapshot.last))
        return transfer.upload(self.spark(), self.read(name)) if frame is None else frame

    @contextmanager
    def staged(self, frame: "DataFrame") -> Iterator["DataFrame"]:
        """The frame, computed once and kept beside the model until the block ends, for a Spark that cannot persist.

        It is given back as it is outside a writer's block, and where Spark cannot write beside the model.
        """
        if self._claim is None:
            yield frame
            return
        self._claim.lock()
        with self.place.staged(frame) as copy:
            yield copy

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
    def rewriter(self) -> Iterator[Rewriter]:
        """As `writer`, for replacing every file of the model."""
        with self._claimed(may_convert=False) as claim:
            rewriter = Rewriter(claim)
            yield rewriter
            rewriter.finish()

    @contextmanager
    def _claimed(self, may_convert: bool) -> Iterator[Claim]:
        with ExitStack() as stack:
            claim = Claim(self.place, self.location, self._format, may_convert, stack)
            self._claim = claim
            try:
                yield claim
            except BaseException:
                claim.abandon()
                raise
            finally:
                self._claim = None

    def _read(self, names: list[str], query: Query) -> dict[str, pa.Table]:
        return self._of_one_moment(lambda snapshot: concurrently(functools.partial(self._rows, snapshot, query), names))

    def _of_one_moment(self, read: Callable[[Snapshot], T]) -> T:
        """What `read` gives, or finds missing, while no other run changes the model."""
        while True:
            snapshot = self._readable()
            try:
                found = read(snapshot)
                if self._readable() == snapshot:
                    return found
            except MissingFile:
                if self._readable() == snapshot:
                    raise

    def _rows(self, snapshot: Snapshot, query: Query, name: str) -> pa.Table:
        if self._claim is None or name in BY_PERIOD:
            return _in_order(completeness.read_whole(snapshot, name, replace(query, through=snapshot.last)))
        if name not in (known := self._claim.known):  # nobody else can change it now
            known[name] = completeness.read_whole(snapshot, name, Query())
        return _in_order(select(known[name], name, query))

    def _look(self) -> Snapshot:
        return self._claim.snapshot if self._claim else look(self.place)

    def _readable(self) -> Snapshot:
        snapshot = refuse_newer(self._look(), self.location)
        if self._was_there and not snapshot.periods:
            raise self._absent()
        return snapshot

    def _absent(self) -> UserError:
        if self._look().entry is None and all(map(self.place.format_of, ("vocabulary", "trajectories"))):
            return UserError(
                f"The model at {self.location} is damaged: its table `commits` has no files. "
                "Restore the model from a copy, or delete it and fit it again."
            )
        if self._was_there:
            return UserError(f"The model at {self.location} is gone. Restore it, or load it from where it now is.")
        hint = "Check the location, or make one with `sddm fit`."
        if locations.looks_like_schema(self.location):
            hint += f" A catalog schema is written {locations.CATALOG}{self.location}."
        return UserError(f"There is no model at {self.location}. {hint}")


def open_store(
    location: str | os.PathLike[str], spark: GetSpark, format: str | None = None, through_spark: bool | None = False
) -> Store:
    """The model at a folder, a URI or `catalog:SCHEMA`. Nothing is touched yet, and `spark` is called only if needed.

    Args:
        format: for a model that is new or being overwritten.
        through_spark: whether a URI is reached with Spark's connectors and credentials even if this machine's own
            would do. It always is if the caller has a Spark.
    """
    location = os.fspath(location)
    locations.check_location(location)
    if format not in (None, *FORMATS):
        raise UserError(f"The format must be parquet or delta, not {format!r}.")
    spark = _once(spark)
    place: Place
    if location.startswith(locations.CATALOG):
        place = CatalogSchema(locations.quoted_schema(location), spark)
    elif locations.is_local(location):
        place = LocalFolder(locations.local_path(location), spark)
    elif through_spark or spark_is_provided() or needs_spark(location, format == "delta"):
        place = RemoteFolder(location.rstrip("/"), spark)
    else:
        place = DirectFolder(BucketFolder(location.rstrip("/")), spark)
    return Store(location, place, spark, format)


def copy_model(source: Store, target: Store, overwrite: bool) -> None:
    """Make the target a copy of the source, in the target's format and in bounded memory: all of it or nothing."""
    source.require()
    source.verify()
    with target._claimed(may_convert=True) as claim:
        if target.exists() and not overwrite:
            raise UserError(f"There is already a model at {target.location}. Choose another place, or overwrite it.")
        writer = Replacer(claim, ALL)
        writer.adopt(snapshot := source._readable())
        if source._readable() != snapshot:
            raise busy(source.location)
        writer.finish()


def _once(get_spark: GetSpark) -> GetSpark:
    """Tables are written from threads, which have no active session to find, and must not each start one."""
    cached, lock = functools.cache(get_spark), threading.Lock()

    def spark() -> "SparkSession":
        with lock:
            return cached()

    return spark


def _in_order(rows: pa.Table) -> pa.Table:
    order = rows["period"].to_pylist() if "period" in rows.column_names else []
    return rows if None in order or order == sorted(order) else rows.sort_by("period")
