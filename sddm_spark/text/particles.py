"""What is no word of the vocabulary, yet part of a name: "same-sex marriage", "per cent", "Medicare Part D"."""

import re
from collections.abc import Collection

import numpy as np

from sddm_spark.text import arrays
from sddm_spark.text.codes import BREAK
from sddm_spark.text.collocations import MIN_COUNT, is_usual, numbered
from sddm_spark.text.spelling import fold

_PARTICLE = re.compile(r"[^\W_]{1,3}")
_OWN_PART = 1 / 3  # of a particle's uses, which a term must have for the particle to be its own


class Particles:
    """Each method is given the uses of some terms of one `length`: their `starts`, and a number for each term.

    Args:
        codes, chunks: (N,) a text, and the chunk that each code came from. It starts and ends with a BREAK.
        opens_chunk: (N + 1,) whether each code is the first of its chunk.
        texts: the chunks'.
        commonest: words that are beside too many terms to be part of any.
    """

    def __init__(
        self,
        codes: np.ndarray,
        chunks: np.ndarray,
        opens_chunk: np.ndarray,
        texts: list[str],
        commonest: Collection[str],
    ) -> None:
        self._chunks, self._opens_chunk = chunks, opens_chunk
        self._caseless = numbered(np.array([hash(text.lower()) for text in texts]))
        places = np.flatnonzero(codes >= 0)
        self._words, self._words_before = np.r_[BREAK, codes[places], BREAK], arrays.offsets_from(codes >= 0)
        is_apart = np.diff(np.cumsum(opens_chunk)[places], prepend=-1, append=-1) != 0
        self._has_prefix, self._has_suffix = np.zeros((2, len(codes)), bool)
        self._has_prefix[places] = is_apart[:-1] & ~opens_chunk[places]
        self._has_suffix[places] = is_apart[1:] & ~opens_chunk[places + 1]
        self._is_lower = np.array([text.islower() for text in texts])
        self._uses = np.bincount(chunks, minlength=len(texts))  # of the chunks that are particles
        self._uses[chunks[places]] = 0
        for chunk in np.flatnonzero(self._uses).tolist():
            if not _PARTICLE.fullmatch(texts[chunk]) or fold(texts[chunk]) in commonest:
                self._uses[chunk] = 0

    def is_whole(self, starts: np.ndarray, numbers: np.ndarray, length: int) -> np.ndarray:
        """Whether each use fills its chunks, but for what the term usually has there, as in "al-Qaeda"."""
        lasts = starts + length - 1
        is_prefixed = is_usual(numbers, self._caseless[self._chunks[starts]], self._has_prefix[starts])
        is_suffixed = is_usual(numbers, self._caseless[self._chunks[lasts]], self._has_suffix[lasts])
        return (self._opens_chunk[starts] | is_prefixed) & (self._opens_chunk[lasts + 1] | is_suffixed)

    def beside(self, starts: np.ndarray, numbers: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Whether each use is completed by the chunk before it, and by the one after.

        A capital or a number after a term is a sign of a name in itself, as in "Theresa May" and "Chapter 11".
        """
        ends = starts + length
        before, after = self._chunks[starts - 1], self._chunks[ends]
        word_before, word_after = self._words[self._words_before[starts]], self._words[self._words_before[ends] + 1]
        return (
            self._completes(numbers, before, word_before, _OWN_PART),
            self._completes(numbers, after, word_after, _OWN_PART * self._is_lower[after]),
        )

    def _completes(
        self, numbers: np.ndarray, chunks: np.ndarray, beyond: np.ndarray, part: np.ndarray | float
    ) -> np.ndarray:
        """If the word `beyond` the particle is usual too, as in "Perez de Cuellar", the particle only links."""
        uses = self._uses[chunks]
        is_own = is_usual(numbers, chunks, uses > 0, np.maximum(part * uses, MIN_COUNT))
        return is_own & ~is_usual(numbers, beyond, is_own)
