"""Which columns of a table a stored model reads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sddm_spark import inputs
from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays

_OPTIONS = ("text_col", "embedding_col", "time_col", "time_format", "time_zone")


def with_options(spec: Specification, options: Mapping[str, Any]) -> Specification:
    """With the caller's columns in place of the model's."""
    if unknown := sorted(set(options) - set(_OPTIONS)):
        raise UserError(f"{unknown[0]!r} cannot be set when scoring. The options are {', '.join(_OPTIONS)}.")
    if options.get("embedding_col") and not spec.settings.embedding_col:
        raise UserError("embedding_col (--embedding-col) is only for a model that was fitted with one. Leave it out.")
    return replace(spec, settings=spec.settings.replace(**options))


def with_times(spec: Specification, table: Rows, options: Mapping[str, Any]) -> Specification:
    """With the caller's columns, and a `time_col` that is None if the table has no times to use."""
    settings = with_options(spec, options).settings
    if settings.ignores_time or settings.time_col in (None, inputs.NO_COLUMN):
        settings = settings.replace(time_col=None)
    elif settings.time_col != spec.settings.time_col:  # another column may spell its times in another way
        settings = inputs.settle_times(table, settings.replace(time_format=options.get("time_format")))
    elif not inputs.has_column(table.schema, str(settings.time_col)):
        log.warning("The input has no column %r, so its documents are undated. See --time-col.", settings.time_col)
        settings = settings.replace(time_col=None)
    return replace(spec, settings=settings)


def refuse_word_ids(reader: inputs.BatchReader, spec: Specification) -> None:
    if arrays.is_by_word_id(reader.schema.field("content").type) and not spec.supplied:
        raise UserError("The documents are counts by word id, but the model learned its own words. Give it their text.")
