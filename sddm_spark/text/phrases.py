"""The phrases of a sample of text, and how it writes them and its words."""

import re
from collections.abc import Callable, Sequence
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
from sddm_spark.text.particles import Particles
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


class _Spelling(NamedTuple):
    """A term's commonest spelling, from `start` to before `end` in the sample; and its `uses` in any spelling."""

    start: int
    end: int
    uses: int
    weight: float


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
        self._is_title = np.array([text.istitle() for text in self.texts])
        commonest = self.links | MARKERS["en"]
        self._particles = Particles(self.codes, self.chunks, self.opens_chunk, self.texts, commonest)

    def phrases(self, most: int) -> list[Phrase]:
        """Up to `most`, commonest first, each in its commonest spelling."""
        # A supplied list may hold stop words, with which no phrase begins or ends.
        is_subject = np.array([*(not self.rules.supplied or fold(word) not in self.stop for word in self.words), False])
        is_subject = is_subject.take(np.maximum(self.codes, BREAK))
        found = [
            spelling
            for length, starts, numbers in collocations(self.codes, is_subject)
            for spelling in self._usual(starts, numbers, length)
        ]
        phrases = map(self._phrase, sorted(found, key=lambda spelling: (-spelling.uses, spelling))[: 2 * most])
        return [phrase for phrase in phrases if self._reads_well(phrase)][:most]

    def spellings(self, least: int) -> list[Phrase]:
        """The words that are usually written otherwise than in the vocabulary, where that is seen `least` times."""
        places = np.flatnonzero(self.codes >= 0)
        if self.rules.joins_plurals:
            single = places[self.opens_chunk[places] & self.opens_chunk[places + 1]]
            distinct, firsts = np.unique(self.chunks[single], return_index=True)
            is_shown_form = np.ones(len(self.texts), bool)
            is_shown_form[distinct] = [
                self._is_form(self.texts[chunk], self.words[code])
                for chunk, code in zip(distinct.tolist(), self.codes[single[firsts]].tolist(), strict=True)
            ]
            places = places[is_shown_form[self.chunks[places]]]
        seen = (spelling for spelling in self._usual(places, self.codes[places], 1) if spelling.weight >= least)
        differing = (
            own
            for own in seen
            if own.end - own.start > 1 or self.texts[self.chunks[own.start]] != self.words[self.codes[own.start]]
        )
        return [word for word in map(self._phrase, differing) if word.text and word.text != self.words[word.codes[0]]]

    def _usual(self, starts: np.ndarray, numbers: np.ndarray, length: int) -> list[_Spelling]:
        """One for each distinct number, with any particle that completes it."""
        counts = np.bincount(numbers)
        is_whole = self._particles.is_whole(starts, numbers, length)
        starts, numbers = starts[is_whole], numbers[is_whole]
        before, after = self._particles.beside(starts, numbers, length)
        spellings = numbered(hashed([before, *(self.chunks[starts + step] for step in range(length)), after]))
        may_open_sentence = (self.chunks[starts - 1] == PAUSE) & self._is_title[self.chunks[starts]]
        weights = np.bincount(spellings, np.where(may_open_sentence, _AT_START, 1.0))
        examples = np.zeros(len(weights), np.int64)
        examples[spellings] = np.arange(len(spellings))
        best_first = np.argsort(-weights, kind="stable")
        distinct, best = np.unique(numbers[examples[best_first]], return_index=True)
        chosen = best_first[best]
        uses = examples[chosen]
        columns = starts[uses] - before[uses], starts[uses] + length + after[uses], counts[distinct], weights[chosen]
        return list(map(_Spelling, *(column.tolist() for column in columns)))

    def _phrase(self, spelling: _Spelling) -> Phrase:
        start, end = spelling.start, spelling.end
        chunks = [self.chunks[start], *self.chunks[start + 1 : end][self.opens_chunk[start + 1 : end]].tolist()]
        text = " ".join(with_last_dot(self.texts[chunk]) for chunk in chunks)
        text = _WRAPPING.sub("", text if text.isascii() else _UNSPACED_GAP.sub("", text))
        return Phrase(text, trimmed(self.codes[start:end].tolist()))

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


def trimmed(codes: Sequence[int]) -> tuple[int, ...]:
    """From the first word of the vocabulary to the last: what a phrase is counted by."""
    places = [place for place, code in enumerate(codes) if code >= 0]
    return tuple(codes[places[0] : places[-1] + 1]) if places else ()
