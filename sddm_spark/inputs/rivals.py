"""Point out a column that may be a better text or time than the one that was chosen by its name."""

import functools
import itertools
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field, loosely, top_level
from sddm_spark.progress import log

_ROWS_JUDGED = 1000  # in each task
_LONGER = 2  # times as many words as the text has
_PROSE_WORDS = 8
_OFTEN = 0.1  # of the rows
_TITLE = re.compile(r"title|headline|displayname|subject")
_OF_THE_RECORD = re.compile(r"creat|updat|modif|index|scrap|crawl|retriev|fetch|download|ingest|added|timestamp|^time$")
_OF_PUBLICATION = re.compile(r"published|publi(cation|sh)(date|year|time)|pub(date|year)|^issued|releasedate|coverdate")


def warn_of_other_text(table: Rows, chosen: list[Field], others: list[Field]) -> None:
    """Name a column that has far more words, or a title that is there where the text is not."""
    others = [field for field in others if field.kind == "string"]
    if not others or len(chosen) != 1 or chosen[0].kind != "string":
        return
    fields = [*chosen, *others]
    tasks = list(table.select(top_level(fields)).results(functools.partial(_sizes, fields)))
    if not tasks:
        return
    rows, words, stands_in = np.sum(tasks, axis=0)
    longest, text = int(words.argmax()), chosen[0].name
    often = [field for field, count in zip(fields, stands_in, strict=True) if count > _OFTEN * rows[0]]
    titles = [field.name for field in often if _TITLE.search(loosely(field.name))]
    if words[longest] > max(_LONGER * words[0], _PROSE_WORDS * rows[0]):
        message = "Column %r is the text, but %r has far more words. To read that, or both, name each with --text-col."
        log.warning(message, text, fields[longest].name)
    elif titles:
        log.warning(
            "Column %r is often empty where %r is not. To read both, name each with --text-col.", text, titles[0]
        )


def warn_of_other_time(chosen: Field, others: list[Field]) -> None:
    """Name a date of publication, if the time seems to be when the record was made."""
    name = loosely(chosen.name)
    published = [field.name for field in others if _OF_PUBLICATION.search(loosely(field.name))]
    if published and _OF_THE_RECORD.search(name) and not _OF_PUBLICATION.search(name):
        message = "Column %r is the time, but may be when the record was made. If %r dates the text, give --time-col."
        log.warning(message, chosen.name, published[0])


def _sizes(fields: list[Field], batches: Batches) -> Iterator[np.ndarray]:
    """(3, fields) of a task's first rows: their number, their words, and how many are filled and the text not."""
    for batch in itertools.islice(filter(len, batches), 1):
        words = np.array([_words(field, batch[:_ROWS_JUDGED]) for field in fields])
        rows = np.full(len(fields), words.shape[1])
        yield np.array([rows, words.sum(axis=1), ((words > 0) & (words[0] == 0)).sum(axis=1)])


def _words(field: Field, batch: pa.RecordBatch) -> np.ndarray:
    """JSON is no prose, and has none."""
    values = field.of(batch)
    is_prose = arrays.flags(pc.match_substring_regex(values, r'^\s*(?:[^\s\[{]|\[[^\[{"])'))
    return is_prose * (1 + arrays.numbers(pc.count_substring(values, " "), np.int64))
