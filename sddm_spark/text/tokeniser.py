"""Text, tokens or counts to rows of codes."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from sddm_spark.text import arrays
from sddm_spark.text.chunks import PAUSE, Chunks
from sddm_spark.text.codes import BREAK, DOUBTFUL, Reading
from sddm_spark.text.counting import Tokens, row_sums
from sddm_spark.text.detection import DocumentLanguages
from sddm_spark.text.index import Index
from sddm_spark.text.lexicon import lexicon_for
from sddm_spark.text.rules import WordRules

_NEIGHBOURS = (-2, -1, 1, 2)  # never in another row, as each has a pause at both ends


class Tokeniser:
    """Reads one slice of content at a time, as `arrays.slices` gives them. For one thread."""

    def __init__(self, index: Index, rules: WordRules) -> None:
        self.index, self.rules = index, rules
        self.languages = DocumentLanguages(rules.languages if rules.reads_terms else ())
        self._readers: dict[int, Callable[[str], Reading]] = {}
        self.table = Chunks(self.reader)

    def reader(self, context: int) -> Callable[[str], Reading]:
        """A context is twice the number of a document's languages, plus 1 for a token that may not be split."""
        if context not in self._readers:
            lexicon = lexicon_for(self.index, self.rules, self.languages.codes_of(context // 2))
            self._readers[context] = lexicon.read_token if context % 2 else lexicon.read_text
        return self._readers[context]

    def tokens(self, content: pa.Array) -> Tokens:
        if pa.types.is_map(content.type):
            return self._counts(content)
        chunks, offsets = self.chunks(content)
        unreadable = np.zeros(len(content), bool)
        if self.table.unread[: self.table.size].any():
            unreadable = 2 * row_sums(self.table.unread.take(chunks), offsets) > arrays.lengths_of(content)
        return Tokens(*self.table.codes(chunks, offsets), unreadable)

    def chunks(self, content: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """The rows' numbers in `table` end to end, and where each row's begin."""
        is_text = arrays.is_text(content)
        chunks, offsets = self.table.numbered(content, 2 * self.languages.of(content) + (not is_text))
        if is_text and self.rules.reads_terms:
            self._drop_shouted(chunks)
        return chunks, offsets

    def _drop_shouted(self, chunks: np.ndarray) -> None:
        """Among words in capitals, "US" is only "us"."""
        cases = self.table.cases.take(chunks)
        doubtful = np.flatnonzero(cases == DOUBTFUL)
        cases[doubtful] = 0
        around = sum(cases.take(doubtful + step, mode="clip") for step in _NEIGHBOURS)
        chunks[doubtful[around > 0]] = PAUSE

    def _counts(self, content: pa.Array) -> Tokens:
        items, offsets = arrays.items_of(content)
        weights = arrays.numbers(items.field(1), np.int64)
        wrong = weights < 0
        if pa.types.is_integer(content.type.key_type):
            codes = arrays.numbers(items.field(0), np.int64)
            wrong |= (codes < 0) | (codes >= self.index.size)
        else:
            codes, _ = self.table.codes(*self.chunks(content))
        codes = np.where(wrong | (weights == 0), BREAK, codes).astype(np.int32)
        return Tokens(codes, offsets, row_sums(wrong, offsets) > 0, weights)
