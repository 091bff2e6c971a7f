"""A Parquet corpus and its vocabulary, as the comparisons take them. The last period is held out."""

import argparse
import dataclasses
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds

from sddm_spark.errors import UserError
from sddm_spark.periods import PERIODS, check_label
from sddm_spark.settings.text import TextSettings
from sddm_spark.text.encoder import Encoder

if TYPE_CHECKING:
    import scipy.sparse as sp

MIN_WORDS = 10  # shorter documents are not scored


@dataclass(frozen=True)
class Documents:
    """(D, V) counts, with each document's period and group."""

    counts: "sp.csr_matrix"
    periods: np.ndarray
    groups: np.ndarray

    def where(self, chosen: np.ndarray) -> "Documents":
        return Documents(self.counts[chosen], self.periods[chosen], self.groups[chosen])


@dataclass(frozen=True)
class Corpus:
    path: str
    vocabulary: str
    text_col: str
    group_col: str
    time_col: str
    period: str

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("path", metavar="CORPUS", type=_existing, help="A Parquet file or folder.")
        parser.add_argument("--vocabulary", required=True, type=_existing, help="File of words, one a line.")
        parser.add_argument("--text-col", default="text", help="(default: text)")
        parser.add_argument("--group-col", default="category", help="(default: category)")
        parser.add_argument("--time-col", default="month", help="Years, year-months or dates. (default: month)")
        parser.add_argument("--period", default="month", choices=PERIODS, help="(default: month)")

    @classmethod
    def given(cls, parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> "Corpus":
        corpus = cls(*(getattr(arguments, field.name) for field in dataclasses.fields(cls)))
        try:
            names = ds.dataset(corpus.path).schema.names
            for column in (corpus.text_col, corpus.group_col, corpus.time_col):
                if column not in names:
                    parser.error(f"The corpus has no column {column!r}. Name its columns: {', '.join(names)}.")
            if len(corpus.periods) < 2:
                parser.error("The corpus needs two periods or more, as the last is held out. Try a finer --period.")
        except (UserError, ValueError) as error:
            parser.error(str(error))
        return corpus

    @cached_property
    def words(self) -> list[str]:
        return Path(self.vocabulary).read_text(encoding="utf-8-sig").split()

    @cached_property
    def labels(self) -> dict[Any, str]:
        """The period of each distinct time."""
        times = ds.dataset(self.path).to_table(columns=[self.time_col])[0].drop_null().unique().to_pylist()
        return {time: check_label(str(time), self.period, "--time-col") for time in times}

    @property
    def periods(self) -> list[str]:
        return sorted(set(self.labels.values()))

    def settings(self) -> dict[str, Any]:
        """The product's settings for fitting all but the last period."""
        given = {name: value for name, value in dataclasses.asdict(self).items() if name != "path"}
        return given | {"until": self.periods[-2]}

    @property
    def held_out_times(self) -> list[Any]:
        return [time for time, label in self.labels.items() if label == self.periods[-1]]

    def tables(self) -> tuple[pa.Table, pa.Table]:
        """The rows to fit, and those held out."""
        rows, held_out = ds.dataset(self.path), ds.field(self.time_col).isin(self.held_out_times)
        return rows.to_table(filter=~held_out), rows.to_table(filter=held_out)

    def documents(self, min_words: int = MIN_WORDS) -> tuple[Documents, Documents]:
        """The documents to fit and those held out, counted in this process by the product's tokeniser."""
        columns = [self.text_col, self.time_col, self.group_col]
        table = ds.dataset(self.path).to_table(columns=columns).drop_null()
        counts = Encoder(self.words, TextSettings(), supplied=True).counts(table[0])
        periods = np.array([self.labels[time] for time in table[1].to_pylist()])
        documents = Documents(counts, periods, np.array(pc.cast(table[2], "string").to_pylist()))
        long, last = np.asarray(counts.sum(axis=1)).ravel() >= min_words, periods == self.periods[-1]
        return documents.where(long & ~last), documents.where(long & last)


def flags(settings: dict[str, Any]) -> list[str]:
    return [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]


def _existing(path: str) -> str:
    if not Path(path).exists():
        raise argparse.ArgumentTypeError(f"{path} does not exist")
    return str(Path(path).resolve())
