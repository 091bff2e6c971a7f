"""The `phrases` table: candidates are found in a sample, and counted in every document as it is encoded."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.cleaning import Cleaner
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.numerics.packing import COUNT_BITS, MAX_COUNT
from sddm_spark.store.specification import Specification
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays
from sddm_spark.text.index import Index
from sddm_spark.text.phrases import SampleText, trimmed
from sddm_spark.text.sequences import Sequences
from sddm_spark.text.terms import TermReader

MAX_NEW = 10_000  # phrases that one run adds
MAX_KEPT = 20_000  # the commonest of earlier runs; with the new ones they are numbered in 16 bits
# How often a word's usual spelling must be seen. An update has only a part of the text, so it asks more.
_SPELLINGS_AT_FIRST, _SPELLINGS_LATER = 2, 10


@dataclass(frozen=True)
class Phrases:
    """The rows of `phrases` before a run's documents are counted. Those that `sequences` finds come first."""

    texts: list[str]
    word_ids: list[list[int]]
    counts: list[int]
    sequences: Sequences
    words: int


def find_phrases(sample: pa.Array, spec: Specification, stored: pa.Table | None = None) -> Phrases:
    """The `stored` phrases and those that a sample of content adds, to be given to `encode`."""
    rules = spec.word_rules
    index = Index(spec.words, rules)
    rows: dict[tuple[int, ...], tuple[str, int]] = {}
    if stored:
        reader = TermReader(index, rules)
        for row in stored.sort_by([("count", "descending"), ("text", "ascending")]).to_pylist():
            codes = tuple(row["word_ids"]) if len(row["word_ids"]) == 1 else trimmed(reader.codes(row["text"]))
            if [code for code in codes if code >= 0] != row["word_ids"]:  # it is in another language than the main one
                codes = tuple(row["word_ids"])
            rows.setdefault(codes, (row["text"], row["count"]))
        for codes in [codes for codes in rows if len(codes) > 1][MAX_KEPT:]:
            del rows[codes]
    if len(sample) and spec.words and not pa.types.is_map(sample.type):
        text = SampleText(Cleaner(spec.settings, spec.rules.get("cleaning")).clean(sample), spec.words, index, rules)
        written = {text for text, _ in rows.values()}
        for phrase in text.phrases(MAX_NEW) + text.spellings(_SPELLINGS_LATER if stored else _SPELLINGS_AT_FIRST):
            if phrase.text not in written:
                rows.setdefault(phrase.codes, (phrase.text, 0))
    several = [codes for codes in rows if len(codes) > 1]
    ordered = several + [codes for codes in rows if len(codes) == 1]
    return Phrases(
        texts=[rows[codes][0] for codes in ordered],
        word_ids=[[code for code in codes if code >= 0] for codes in ordered],
        counts=[rows[codes][1] for codes in ordered],
        sequences=Sequences(several, len(spec.words)),
        words=len(spec.words),
    )


def count_phrases(corpus: Rows, phrases: Phrases) -> pa.Table:
    """The table, with the occurrences in the documents that `corpus` keeps added to its counts. Commonest first."""
    single = np.array([word_ids[0] for word_ids in phrases.word_ids if len(word_ids) == 1], np.int64)
    counts = np.array(phrases.counts, np.int64)
    if len(counts):
        work = partial(_task_counts, len(counts) - len(single), single, phrases.words)
        counts = sum(corpus.select(["words", "phrases", "drop"]).coalesced().results(work), counts)
    table = pa.table([phrases.texts, phrases.word_ids, counts], schema=SCHEMAS["phrases"])
    return table.filter(counts > 0).sort_by([("count", "descending"), ("text", "ascending")])


def _task_counts(several: int, single: np.ndarray, words: int, batches: Batches) -> Iterator[np.ndarray]:
    by_phrase, by_word = np.zeros(several, np.int64), np.zeros(words, np.int64)
    for batch in batches:
        if len(kept := batch.filter(pc.is_null(batch.column("drop")))):
            numbers = np.frombuffer(arrays.bytes_of(kept.column("phrases"))[0], "<u2")
            packed = np.frombuffer(arrays.bytes_of(kept.column("words"))[0], "<u4")
            by_phrase += np.bincount(numbers, minlength=several)
            by_word += np.bincount(packed >> COUNT_BITS, packed & MAX_COUNT, words).astype(np.int64)
    yield np.concatenate([by_phrase, by_word[single]])
