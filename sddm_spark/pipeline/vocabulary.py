"""Learn a vocabulary from the documents, or add to one."""

from functools import partial

from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import StringType

from sddm_spark.errors import UserError
from sddm_spark.pipeline.encoding import ADVICE, drop_cause, refuse_word_ids
from sddm_spark.settings.text import TextSettings
from sddm_spark.text.frequencies import DOCUMENTS, UNREADABLE, partial_frequencies
from sddm_spark.text.passages import segmenter_for
from sddm_spark.text.selection import added_words, candidates_needed, first_words


def learn_vocabulary(documents: DataFrame, settings: TextSettings, known: list[str]) -> list[str]:
    """`known`, then the words that these documents add, commonest first. It takes one pass over the documents.

    If every row is already dropped the result is `known`, even if empty: the caller can name those causes.
    """
    refuse_word_ids(documents)
    segmenter_for(settings)  # a missing extra is then reported by the driver
    frequencies = _commonest(documents, settings)
    total, unreadable = frequencies.pop(DOCUMENTS, 0), frequencies.pop(UNREADABLE, 0)
    if known or total == 0:
        return known + added_words(frequencies, total - unreadable, settings, known)
    if unreadable and not frequencies:
        if isinstance(documents.schema["content"].dataType, StringType):
            raise UserError(f"The text has no spaces between its words. {ADVICE['unspaced_text']}")
        raise UserError(f"No document has usable word counts. {ADVICE['bad_counts']}")
    return first_words(frequencies, total - unreadable, settings)


def _commonest(documents: DataFrame, settings: TextSettings) -> dict[str, int]:
    """The totals, then exact document frequencies from the highest down. Only these few rows reach the driver."""
    contents = documents.where(drop_cause(documents).isNull()).select("content")
    partials = contents.mapInArrow(partial(partial_frequencies, settings=settings), "word string, documents bigint")
    sums = partials.groupBy("word").agg(F.sum("documents").alias("documents")).where(F.col("documents") > 0)
    is_total = F.col("word").isin(DOCUMENTS, UNREADABLE)
    ranked = sums.orderBy(is_total.desc(), F.col("documents").desc(), "word")
    return {row.word: row.documents for row in ranked.limit(candidates_needed(settings) + 2).collect()}
