"""A run's documents as word counts on the executors, and how many there are."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from sddm_spark.progress import log


class Cell(NamedTuple):
    """The usable documents of one group in one period."""

    documents: int
    bytes: int
    lowest_key: int


@dataclass
class PeriodCensus:
    cells: dict[str, Cell] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    fingerprint: int = 0

    @property
    def used(self) -> int:
        return sum(cell.documents for cell in self.cells.values())

    @property
    def read(self) -> int:
        return self.used + self.dropped.total()


# The encoded documents of the periods from a first to a last.
Corpus = Callable[[str, str], DataFrame]


@contextmanager
def staged(encoded: Corpus, first: str, last: str) -> Iterator[Corpus]:
    """The same corpus, encoded only once if the session can keep a table. Databricks serverless cannot."""
    whole = encoded(first, last)
    try:
        whole.persist()
    except PySparkException:
        log.info("This session cannot keep the encoded documents, so each batch of periods reads the input again.")
        yield encoded
        return
    try:
        yield lambda start, end: whole.where(F.col("period").between(start, end))
    finally:
        whole.unpersist()


def take_census(encoded: DataFrame) -> dict[str, PeriodCensus]:
    """Each period's counts, in order of period and group."""
    counts = encoded.groupBy("period", "group", "drop").agg(
        F.count("*"), F.sum(F.octet_length("words")), F.min("key"), F.sum("mark")
    )
    census: dict[str, PeriodCensus] = {}
    for period, group, drop, documents, size, key, marks in sorted(
        counts.collect(), key=lambda row: [name or "" for name in row[:3]]
    ):
        entry = census.setdefault(period, PeriodCensus())
        entry.fingerprint += marks
        if drop is None:
            entry.cells[group] = Cell(documents, size, key)
        else:
            entry.dropped[drop] += documents
    return census
