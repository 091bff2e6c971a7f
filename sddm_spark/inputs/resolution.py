"""Fill in the settings that the user left to the table: its columns, the format of its times, and the period."""

from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.guessing import guess_columns
from sddm_spark.inputs.reading import DocumentReader
from sddm_spark.inputs.times.detection import settle_times
from sddm_spark.progress import log
from sddm_spark.settings import Settings


def resolve(table: Rows, settings: Settings) -> Settings:
    """The settings with the columns, the time format and the period filled in, and checked against the table.

    What is already set stays as it was spelled, so resolved settings come back unchanged, at no cost.
    """
    given = guess_columns(table, settings)
    DocumentReader(table.schema, given, with_links=True)  # refuses a column that is missing or of the wrong type
    if given.is_undated:
        if given.until or given.merge_before:
            flag = "--until" if given.until else "--merge-before"
            raise UserError(f"{flag} needs dates, and --time-col is none. Leave one of them out.")
        log.info("The documents have no dates, so they are one period: there will be topics, but no changes.")
        return given.replace(period=None, time_format=None)
    settled = settle_times(table, given)
    if given.time_format is None and settled.time_format != "ymd":
        log.info("Times are read as %s (--time-format).", settled.time_format)
    if given.period is None:
        log.info("A period is a %s (--period).", settled.period)
    return settled
