"""An input for a stored model. It may be empty, and may be saved otherwise than the first one was."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import pyarrow as pa

from sddm_spark.engines.base import Batches, Engine, Rows
from sddm_spark.errors import NoRows, UserError
from sddm_spark.inputs.columns import has_column
from sddm_spark.inputs.resolution import resolve
from sddm_spark.inputs.row_counts import RowCounts, count_rows
from sddm_spark.inputs.sources import open_source
from sddm_spark.progress import log
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of

_OF_FILES = ("input_format", "encoding", "delimiter", "quotes", "sheet")


def open_like_fit(engine: Engine, source: str, settings: Settings, given: Collection[str]) -> Rows:
    """The table, read as the fit's files were; or as files usually are, if only that gives the model's text column.

    Args:
        given: the names of this run's own settings, which hold either way.
    """
    inherited = [name for name in _OF_FILES if name not in given and getattr(settings, name) is not None]
    fault = None
    try:
        table = open_source(engine, source, settings)
        if not inherited or _has_text(table, settings):
            return table
    except UserError as error:
        fault = error
    if inherited:
        with suppress(UserError):
            if _has_text(plain := open_source(engine, source, settings.replace(**dict.fromkeys(inherited))), settings):
                log.info("The input is read without the fit's %s.", ", ".join(map(flag_of, inherited)))
                return plain
    if fault:
        raise fault
    return table


def open_feed(engine: Engine, source: str, settings: Settings, given: Collection[str]) -> Rows:
    """The same for an update, to which an empty file or folder is a table with no rows."""
    try:
        return open_like_fit(engine, source, settings, given)
    except NoRows:
        return engine.from_arrow(pa.table({"text": pa.array([], pa.string())}))


def count_feed(table: Rows, settings: Settings) -> RowCounts:
    """As `count_rows`, but a table with no rows has no periods, whatever its columns are."""
    try:
        return count_rows(table, resolve(table, settings))
    except UserError:
        if table.schema.names and any(table.results(_any_rows)):
            raise
        return RowCounts({}, {}, {})


def _has_text(table: Rows, settings: Settings) -> bool:
    return all(has_column(table.schema, name) for name in settings.text_cols)


def _any_rows(batches: Batches) -> Iterator[bool]:
    yield any(map(len, batches))
