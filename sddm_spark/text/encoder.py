"""Documents to word counts, for a fixed vocabulary."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.numerics.packing import MAX_WORDS, pack
from sddm_spark.settings.text import TextSettings
from sddm_spark.text import arrays
from sddm_spark.text.counting import Counts, Tokens, counted, row_sums
from sddm_spark.text.index import Index
from sddm_spark.text.passages import Passages, cut, prepared, prepared_slices, segmenter_for
from sddm_spark.text.rules import WordRules
from sddm_spark.text.sequences import Sequences
from sddm_spark.text.terms import TermReader
from sddm_spark.text.tokeniser import Tokeniser
from sddm_spark.text.unspaced import WORD_BREAK

if TYPE_CHECKING:
    import scipy.sparse as sp


class Encoded(NamedTuple):
    """Documents or passages, one for each item of these arrays."""

    rows: np.ndarray  # the input row that it came from
    numbers: np.ndarray  # its passage number from 1, or 0
    content: pa.Array
    words: pa.Array  # packed counts; null if dropped
    excerpt: pa.Array
    drop: pa.Array
    phrases: pa.Array  # the number of each occurrence, in 16 bits


class Encoder:
    """Counts `words` in Arrow arrays of text, of tokens, or of counts by word or by word id.

    Threads may share one. The look-up tables are built on first use and never pickled, so it is cheap to send.

    Args:
        supplied: whether the words are the user's list, and were not learned.
        rule: what the model has stored of its `WordRules`.
        phrases: those to find as well.
    """

    def __init__(
        self,
        words: list[str],
        settings: TextSettings,
        *,
        supplied: bool,
        rule: Mapping[str, Any] | None = None,
        phrases: Sequences | None = None,
    ) -> None:
        if len(words) > MAX_WORDS:
            raise UserError(f"The vocabulary has {len(words):,} words, and the limit is {MAX_WORDS:,}. Shorten it.")
        self.words, self.settings, self.rules = words, settings, WordRules.of(settings, supplied, rule)
        self.phrases = phrases or Sequences([], 0)
        segmenter_for(self.rules)  # a missing extra is then reported by the driver
        self._threads = threading.local()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _threads=threading.local())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _index(self) -> Index:
        return Index(self.words, self.rules)

    @cached_property
    def _terms(self) -> tuple[Sequences, np.ndarray]:
        """The entries that are phrases, and their ids."""
        reader = TermReader(self._index, self.rules)
        read = {reader.codes(term): self.words.index(term) for term in self.rules.terms}
        entries = {codes: word_id for codes, word_id in read.items() if len(codes) > 1 and codes[0] >= 0}
        return Sequences(list(entries), len(self.words)), np.array(list(entries.values()), np.int32)

    @cached_property
    def _word_array(self) -> pa.Array:
        return arrays.from_strings(self.words)

    def counts(self, content: pa.Array | pa.ChunkedArray) -> "sp.csr_matrix":
        """Rows by words, in float32: one row for each input row, uncut and unfiltered, and empty for null."""
        chunks = content.chunks if isinstance(content, pa.ChunkedArray) else [content]
        return self._matrix(rows for chunk in chunks for _, rows in prepared_slices(chunk, self.rules))

    def passage_counts(self, content: pa.Array) -> tuple[Passages, "sp.csr_matrix"]:
        """Every row in order, cut as the settings say, and the same matrix of those passages."""
        whole = prepared(arrays.with_empty_nulls(content), segmenter_for(self.rules))
        passages = cut(whole, self.settings.passage_words if len(content) else None)
        return passages, self._matrix(rows for _, rows in arrays.slices(passages.content))

    def encode(self, content: pa.Array) -> Iterator[Encoded]:
        """Every row in order, cut into passages and filtered as the settings say, a megabyte at a time."""
        for start, rows in prepared_slices(content, self.rules):
            passages = cut(rows, self.settings.passage_words)
            tokens = self._tokens(passages.content)
            found = self._counted(tokens)
            drop = self._causes(found, "unspaced_text" if arrays.is_text(rows) else "bad_counts")
            words = _packed(found, kept=~arrays.is_valid(drop))
            excerpts, phrases = self._excerpts(passages.content, found), self._phrases(tokens)
            yield Encoded(start + passages.rows, passages.numbers, passages.content, words, excerpts, drop, phrases)

    def _matrix(self, slices: Iterable[pa.Array]) -> "sp.csr_matrix":
        import scipy.sparse as sp

        blocks = [sp.csr_matrix((0, len(self.words)), dtype=np.float32)]
        for rows in slices:
            found = self._counted(self._tokens(rows))
            csr = found.counts.astype(np.float32), found.word_ids, found.offsets
            blocks.append(sp.csr_matrix(csr, shape=(len(rows), len(self.words))))
        return sp.vstack(blocks, format="csr")

    def _tokens(self, content: pa.Array) -> Tokens:
        if not hasattr(self._threads, "tokeniser"):
            self._threads.tokeniser = Tokeniser(self._index, self.rules)
        return self._threads.tokeniser.tokens(content)

    def _counted(self, tokens: Tokens) -> Counts:
        if self.rules.terms:
            terms, word_ids = self._terms
            found, offsets = terms.find(tokens)
            codes = np.insert(tokens.codes, np.repeat(tokens.offsets[1:], np.diff(offsets)), word_ids[found])
            tokens = tokens._replace(codes=codes, offsets=tokens.offsets + offsets)
        return counted(tokens, len(self.words))

    def _phrases(self, tokens: Tokens) -> pa.Array:
        found, offsets = self.phrases.find(tokens)
        return arrays.from_bytes(pa.binary(), found.astype("<u2"), 2 * offsets)

    def _causes(self, found: Counts, unreadable: str) -> pa.Array:
        """The first cause that applies to each document, or null."""
        lengths = row_sums(found.counts, found.offsets)
        faults = {
            unreadable: found.unreadable,
            "no_known_words": lengths == 0,
            "too_short": lengths < self.settings.min_words,
        }
        if self.settings.max_repeats:
            faults["repeated_word"] = row_sums(found.counts > self.settings.max_repeats, found.offsets) > 0
        table = np.array(list(faults.values()))
        return arrays.from_strings(list(faults)).take(arrays.from_numbers(table.argmax(0), valid=table.sum(0) > 0))

    def _excerpts(self, content: pa.Array, found: Counts) -> pa.Array:
        """The start of each text or list of tokens; for counts, the commonest words."""
        chars = self.settings.excerpt_chars
        if chars == 0:
            return pa.nulls(len(content), pa.string())
        if arrays.is_text(content):
            if self.rules.unspaced_language:
                content = pc.replace_substring(content, WORD_BREAK, "")
            return pc.utf8_slice_codeunits(content, 0, chars).cast(pa.string())
        if pa.types.is_map(content.type):
            order = np.lexsort((-found.counts, arrays.expand(np.diff(found.offsets))[0]))
            words = self._word_array.take(arrays.from_numbers(found.word_ids[order]))
            return _joined(words, found.offsets, chars)
        return _joined(*arrays.items_of(content), chars)


def _packed(found: Counts, kept: np.ndarray) -> pa.Array:
    return arrays.from_bytes(pa.binary(), pack(found.word_ids, found.counts), 4 * found.offsets, kept)


def _joined(words: pa.Array, offsets: np.ndarray, chars: int) -> pa.Array:
    """The first `chars` characters of each row's words, with spaces between."""
    data, bounds = arrays.bytes_of(words)
    spaced = np.insert(data, bounds[1:], ord(" ")).tobytes()
    rows = pairwise((bounds[offsets] + offsets).tolist())
    heads = (spaced[start : min(stop, start + 4 * chars)].decode(errors="ignore") for start, stop in rows)
    return arrays.from_strings([head[:chars].rstrip() for head in heads])
