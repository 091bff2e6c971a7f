"""The languages of a corpus, and of each of its documents, from the words and scripts that mark them."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.text import arrays
from sddm_spark.text.chunks import Chunks
from sddm_spark.text.codes import BREAK, NEUTRAL, Reading
from sddm_spark.text.counting import Counts, Tokens, counted
from sddm_spark.text.languages import folded_stop_words
from sddm_spark.text.markers import MARKERS, SCRIPTS
from sddm_spark.text.passages import prepared
from sddm_spark.text.spelling import compounds

# A language is the corpus's if it leads in this many documents, and in them has enough distinct markers that no
# commoner language has, which make up this part of its markers there.
_MIN_DOCUMENTS, _MIN_SHARE = 3, 0.001
_MIN_OWN_MARKERS, _MIN_OWN_PART = 5, 0.2
_MIN_MARKED_SHARE = 0.1  # a corpus with fewer marked documents is mainly keywords, and taken for English
_CHARS, _MIN_CHARS = 2_000_000, 500  # that are read in all, and of each document
_SECOND_LANGUAGE = 0.25  # of the markers of a document's first

_SCRIPT_RANGES = sorted({span for spans in SCRIPTS.values() for span in spans})
_SCRIPT_PAIR = re.compile("|".join(f"([{low}-{high}]{{2}})" for low, high in _SCRIPT_RANGES))
_KINDS = 8  # a script stands for this many markers, so that it is judged as words are


class _Markers:
    """Counts the markers of some languages. `marks[m, l]` says whether marker m is one of language l."""

    def __init__(self, languages: Sequence[str]) -> None:
        words = sorted(set().union(*(MARKERS.get(code, ()) for code in languages)))
        self.ids = {word: number for number, word in enumerate(words)}
        by_word = [[word in MARKERS.get(code, ()) for code in languages] for word in words]
        by_script = [[span in SCRIPTS.get(code, ()) for code in languages] for span in _SCRIPT_RANGES]
        self.marks = np.array(by_word + [row for row in by_script for _ in range(_KINDS)])
        self.table = Chunks(lambda _: self._read)

    def _read(self, chunk: str) -> Reading:
        if chunk.isascii():
            word = chunk.lower()
            is_name = chunk.istitle() and word not in MARKERS["en"]  # as in "Los Angeles"
            return [BREAK if is_name else self.ids.get(word, BREAK)], 0, NEUTRAL
        words = [self.ids[word] for word in compounds(chunk) if word in self.ids]
        pairs = _SCRIPT_PAIR.finditer(chunk)
        scripts = [len(self.ids) + _KINDS * ((pair.lastindex or 1) - 1) + ord(pair[0][0]) % _KINDS for pair in pairs]
        return words + scripts or [BREAK], 0, NEUTRAL

    def counts(self, content: pa.Array) -> Counts:
        chunks, offsets = self.table.numbered(content, np.zeros(len(content), np.int64))
        return counted(Tokens(*self.table.codes(chunks, offsets), np.zeros(len(content), bool)), len(self.marks))

    def hits(self, found: Counts, weights: np.ndarray) -> np.ndarray:
        """Documents by languages: the sum of the weights of the markers that were found."""
        import scipy.sparse as sp

        shape = len(found.offsets) - 1, len(self.marks)
        return sp.csr_matrix((weights, found.word_ids, found.offsets), shape) @ self.marks.astype(np.int64)


def corpus_languages(sample: pa.Array, known: Sequence[str] = ()) -> list[str]:
    """The `known` languages, and then the others of a sample of text, tokens or counts by word, commonest first."""
    if arrays.is_text(sample):
        sample = pc.utf8_slice_codeunits(prepared(sample, None), 0, max(_MIN_CHARS, _CHARS // len(sample)))
    codes = [*MARKERS, *SCRIPTS]
    markers = _Markers(codes)
    found = markers.counts(sample)
    hits = markers.hits(found, found.counts)
    leaders = np.where(hits.any(axis=1), hits.argmax(axis=1), -1)
    led = np.bincount(leaders[leaders >= 0], minlength=len(codes))
    chosen = list(known) or (["en"] if led.sum() < _MIN_MARKED_SHARE * len(sample) else [])
    for language in np.argsort(-led, kind="stable").tolist():
        if led[language] < (max(_MIN_DOCUMENTS, _MIN_SHARE * len(sample)) if chosen else 1):
            break
        in_led = np.repeat(leaders == language, np.diff(found.offsets))
        counts = np.bincount(found.word_ids[in_led], found.counts[in_led], len(markers.marks))
        counts *= markers.marks[:, language]
        own = counts * ~markers.marks[:, [codes.index(code) for code in chosen if code in codes]].any(axis=1)
        for code in chosen:
            own[[markers.ids[word] for word in markers.ids.keys() & folded_stop_words(code)]] = 0
        if np.count_nonzero(own) >= _MIN_OWN_MARKERS and own.sum() >= _MIN_OWN_PART * counts.sum():
            chosen.append(codes[language])
        elif not chosen and codes[language] == "en":
            chosen.append("en")
    return chosen or ["en"]


class DocumentLanguages:
    """Which of a model's languages each document is in, as a number. For one thread.

    It is the one with the most markers there, or the model's first if there are none, and any other with a quarter as
    many of its own. A language that has no marking words is always included.
    """

    def __init__(self, languages: Sequence[str]) -> None:
        self.languages = list(languages)
        self.rivals = [code for code in languages if code in MARKERS]

    @cached_property
    def _markers(self) -> _Markers:
        return _Markers(self.rivals)

    def of(self, content: pa.Array) -> np.ndarray:
        if len(self.rivals) < 2:
            return np.zeros(len(content), np.int64)
        found = self._markers.counts(content)
        hits = self._markers.hits(found, found.counts)
        first = hits.argmax(axis=1)
        is_firsts = self._markers.marks[found.word_ids, np.repeat(first, np.diff(found.offsets))]
        own = self._markers.hits(found, found.counts * ~is_firsts)
        others = (own > 0) & (own >= _SECOND_LANGUAGE * hits.max(axis=1, keepdims=True))
        return first + len(self.rivals) * (others @ (1 << np.arange(len(self.rivals), dtype=np.int64)))

    def codes_of(self, number: int) -> list[str]:
        """The languages that a number stands for, the document's main one first."""
        if len(self.rivals) < 2:
            return self.rivals + [code for code in self.languages if code not in MARKERS]
        others, first = divmod(number, len(self.rivals))
        present = [code for place, code in enumerate(self.rivals) if others >> place & 1]
        return [self.rivals[first], *present, *(code for code in self.languages if code not in MARKERS)]
