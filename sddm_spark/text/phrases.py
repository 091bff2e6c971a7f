"""The phrases of a sample of text, and how it writes them and its words."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sddm_spark.text import arrays, english
from sddm_spark.text.abbreviations import undotted, with_last_dot
from sddm_spark.text.chunks import PAUSE
from sddm_spark.text.codes import BREAK, Reading
from sddm_spark.text.collocations import MAX_WORDS, collocations, hashed, numbered
from sddm_spark.text.index import Index
from sddm_spark.text.languages import folded_stop_words
from sddm_spark.text.markers import MARKERS
from sddm_spark.text.passages import prepared, segmenter_for
from sddm_spark.text.rules import WordRules
from sddm_spark.text.spelling import compounds, fold, identity
from sddm_spark.text.tokeniser import Tokeniser
from sddm_spark.text.unspaced import UNSPACED_RUN

_AT_START = 1e-6  # the weight of a spelling whose capital may only be that of a sentence
_WRAPPING = re.compile(r"^[^\w.]+|['’]s$|(?<![\w+#])[+#]+$|[\u2000-\u206f\u3000-\u303f\uff01-\uff1f«»¿¡'_-]+$")
_UNSPACED_GAP = re.compile(rf"(?<={UNSPACED_RUN.pattern.replace('+', '')}) (?={UNSPACED_RUN.pattern})")


class Phrase(NamedTuple):
    text: str
    codes: tuple[int, ...]


class _SpellingTokeniser(Tokeniser):
    """Keeps the text of each chunk."""

    def __init__(self, index: Index, rules: WordRules) -> None:
        super().__init__(index, rules)
        self.texts = [""]

    def reader(self, context: int) -> Callable[[str], Reading]:
        read = super().reader(context)

        def read_and_keep(chunk: str) -> Reading:
            self.texts.append(chunk)
            return read(chunk)

        return read_and_keep


class SampleText:
    """A sample of text or tokens as one run of codes, with the chunk that each came from."""

    def __init__(self, sample: pa.Array, words: list[str], index: Index, rules: WordRules) -> None:
        self.words, self.rules = words, rules
        tokeniser = _SpellingTokeniser(index, rules)
        chunks, offsets = tokeniser.chunks(prepared(sample, segmenter_for(rules)))
        chunks = np.insert(chunks, [*offsets.tolist(), *[len(chunks)] * MAX_WORDS], PAUSE)
        self.texts = tokeniser.texts
        self.codes, _ = tokeniser.table.codes(chunks, np.array([0, len(chunks)]))
        lengths = tokeniser.table.lengths.take(chunks)
        self.chunks = np.repeat(chunks, lengths)
        self.opens_chunk = np.zeros(len(self.codes) + 1, bool)
        self.opens_chunk[arrays.offsets_from(lengths)] = True
        self.stop = set().union(*map(folded_stop_words, rules.languages))
        self.links = english.LINKS.union(*(MARKERS.get(code, ()) for code in rules.languages if code != "en"))

    def phrases(self, most: int) -> list[Phrase]:
        """Up to `most`, commonest first, each in its commonest spelling."""
        # A supplied list may hold stop words, with which no phrase begins or ends.
        is_subject = np.array([*(not self.rules.supplied or fold(word) not in self.stop for word in self.words), False])
        is_subject = is_subject.take(np.maximum(self.codes, BREAK))
        found = []
        for length, starts, numbers in collocations(self.codes, is_subject):
            for start, count in zip(*self._usual(starts, numbers, length)[:2], strict=True):
                found.append((-count, start, length))
        phrases = (self._phrase(start, length) for _, start, length in sorted(found)[: 2 * most])
        return [phrase for phrase in phrases if self._reads_well(phrase)][:most]

    def spellings(self, least: int) -> list[Phrase]:
        """The words that are usually written otherwise than in the vocabulary, where that is seen `least` times."""
        alone = np.flatnonzero((self.codes >= 0) & self.opens_chunk[:-1] & self.opens_chunk[1:])
        if self.rules.joins_plurals:
            distinct, firsts = np.unique(self.chunks[alone], return_index=True)
            is_shown_form = np.zeros(len(self.texts), bool)
            is_shown_form[distinct] = [
                self._is_form(self.texts[chunk], self.words[code])
                for chunk, code in zip(distinct.tolist(), self.codes[alone[firsts]].tolist(), strict=True)
            ]
            alone = alone[is_shown_form[self.chunks[alone]]]
        starts, _, weights = self._usual(alone, self.codes[alone], 1)
        seen = [start for start, weight in zip(starts, weights, strict=True) if weight >= least]
        differing = [start for start in seen if self.texts[self.chunks[start]] != self.words[self.codes[start]]]
        spelt = (self._phrase(start, 1) for start in differing)
        return [word for word in spelt if word.text and word.text != self.words[word.codes[0]]]

    def _usual(self, starts: np.ndarray, numbers: np.ndarray, length: int) -> tuple[list[int], list[int], list[float]]:
        """For each distinct number: where its commonest spelling is, its count, and the weight of that spelling."""
        counts = np.bincount(numbers)
        is_whole = self.opens_chunk[starts] & self.opens_chunk[starts + length]
        starts, numbers = starts[is_whole], numbers[is_whole]
        spellings = numbered(hashed([self.chunks[starts + step] for step in range(length)]))
        is_title = np.array([text.istitle() for text in self.texts])
        may_open_sentence = (self.chunks[starts - 1] == PAUSE) & is_title[self.chunks[starts]]
        weights = np.bincount(spellings, np.where(may_open_sentence, _AT_START, 1.0))
        examples = np.zeros(len(weights), np.int64)
        examples[spellings] = np.arange(len(spellings))
        best_first = np.argsort(-weights, kind="stable")
        distinct, best = np.unique(numbers[examples[best_first]], return_index=True)
        chosen = best_first[best]
        return starts[examples[chosen]].tolist(), counts[distinct].tolist(), weights[chosen].tolist()

    def _phrase(self, start: int, length: int) -> Phrase:
        chunks = self.chunks[start : start + length][self.opens_chunk[start : start + length]]
        text = " ".join(with_last_dot(self.texts[chunk]) for chunk in chunks.tolist())
        text = _WRAPPING.sub("", text if text.isascii() else _UNSPACED_GAP.sub("", text))
        return Phrase(text, tuple(self.codes[start : start + length].tolist()))

    def _reads_well(self, phrase: Phrase) -> bool:
        """Whether its stop words only link, as in "rule of law" and not in "states that have"."""
        words = compounds(phrase.text)
        is_one_word = len(words) == 1 and phrase.text.isalpha() and not UNSPACED_RUN.match(phrase.text)
        inner = [word for word in phrase.text.split()[1:-1] if word.islower() or word.istitle()]
        has_links_only = all(word in self.links or word not in self.stop for word in map(fold, inner))
        return has_links_only and not is_one_word and not re.search("[，。、；：！？“”—–/]", phrase.text)

    @staticmethod
    def _is_form(text: str, word: str) -> bool:
        return text == word or identity(fold(undotted(text))) == identity(word)
