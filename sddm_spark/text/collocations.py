"""The phrases of a sample of text, and how it writes them and its words."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sddm_spark.text import arrays, english
from sddm_spark.text.abbreviations import undotted, with_last_dot
from sddm_spark.text.chunks import PAUSE
from sddm_spark.text.codes import BREAK, Reading
from sddm_spark.text.index import Index
from sddm_spark.text.languages import folded_stop_words
from sddm_spark.text.markers import MARKERS
from sddm_spark.text.passages import prepared, segmenter_for
from sddm_spark.text.rules import WordRules
from sddm_spark.text.spelling import compounds, fold, identity
from sddm_spark.text.tokeniser import Tokeniser
from sddm_spark.text.unspaced import UNSPACED_RUN

MAX_WORDS = 4
# Wherever a phrase is cut in two, it is this part of the uses of its rarer half, and this many times commoner than
# chance would make it. It is also this many times commoner than its words in reverse order, as those of one subject
# are often side by side without being a phrase.
_MIN_COUNT = 4
_MIN_PART = 0.05
_MIN_LIFT = 5
_MIN_ORDER = 4
_MAX_EXTENDED = 0.6
_AT_START = 0.01  # the weight of a spelling whose capital may only be that of a sentence
_MIXER = np.uint64(0x9E3779B97F4A7C15)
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
        for length, starts, numbers in _collocations(self.codes, is_subject):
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
        spellings = _numbered(_hashed([self.chunks[starts + step] for step in range(length)]))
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


def _collocations(codes: np.ndarray, is_subject: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For each length: where its phrases start, and a number for each that is equal for equal phrases."""
    total = np.count_nonzero(codes != BREAK)
    counts = {}  # by length, of the sequence that starts at each place; 0 where it was not worth counting
    starts = np.flatnonzero(codes != BREAK)
    for length in range(1, MAX_WORDS + 1):
        sequences = _hashed([codes[starts + step] for step in range(length)])
        numbers = _numbered(sequences)
        own = np.bincount(numbers)[numbers]
        counts[length] = np.zeros(len(codes), np.int32)
        counts[length][starts] = own
        kept = np.flatnonzero((own >= _MIN_COUNT) & is_subject[starts] & is_subject[starts + length - 1])
        for cut in range(1, length):
            left, right = counts[cut][starts[kept]], counts[length - cut][starts[kept] + cut]
            is_bound = own[kept] >= _MIN_PART * np.minimum(left, right)
            kept = kept[is_bound & (own[kept] / left >= _MIN_LIFT * right / total)]
        if length > 1:
            backwards = _hashed([codes[starts[kept] + step] for step in reversed(range(length))])
            kept = kept[own[kept] >= _MIN_ORDER * (1 + _occurrences(backwards, sequences))]
            if length == MAX_WORDS:
                kept = kept[~_is_fragment(codes, is_subject, starts[kept], numbers[kept])]
            yield length, starts[kept], numbers[kept]
        is_common = counts[length] >= _MIN_COUNT
        starts = np.flatnonzero(is_common[:-1] & is_common[1:])


def _is_fragment(codes: np.ndarray, is_subject: np.ndarray, starts: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Whether each longest phrase is mostly part of a longer one still, as "Charter of the United" is."""
    counts = np.bincount(numbers)
    fragments = np.zeros(len(counts), bool)
    for neighbours in starts - 1, starts + MAX_WORDS:
        longer = _numbered(_hashed([numbers, codes[neighbours]]))
        is_usual = np.bincount(longer)[longer] > _MAX_EXTENDED * counts[numbers]
        fragments[numbers[is_usual & is_subject[neighbours]]] = True
    return fragments[numbers]


def _hashed(columns: list[np.ndarray]) -> np.ndarray:
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = (hashes ^ hashes >> np.uint64(29) ^ column.astype(np.uint32)) * _MIXER
    return hashes


def _numbered(values: np.ndarray) -> np.ndarray:
    """Equal numbers for equal values, from 0 in order of appearance."""
    return arrays.numbers(arrays.from_numbers(values).dictionary_encode().indices, np.int32)


def _occurrences(wanted: np.ndarray, values: np.ndarray) -> np.ndarray:
    """How often each wanted value is among `values`."""
    numbers = _numbered(np.concatenate([wanted, values]))
    return np.bincount(numbers[len(wanted) :], minlength=len(wanted))[numbers[: len(wanted)]]
