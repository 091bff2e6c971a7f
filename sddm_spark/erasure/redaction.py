"""Find words and phrases in text, whatever their case and punctuation, and blank them out."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from sddm_spark.text.spelling import fold

MARK = "(erased)"
_UNSPACED = "\u0e00-\u0eff\u3040-\u9fff"  # in these scripts each character counts as a word
_WORD = re.compile(rf"[{_UNSPACED}]|(?:[^\W_{_UNSPACED}]|[\u0300-\u036f\u0900-\u0963\u0966-\u0dff])+")
_MARKED = re.compile(r"\(erased(?: \d+)?\)")

Key = tuple[str, ...]


def key_of(text: str) -> Key:
    return tuple(_plain(word) for word in _WORD.findall(text))


def placeholder(word_id: int) -> str:
    """What stands for an erased word of the vocabulary, whose entries must differ."""
    return f"(erased {word_id})"


class Terms:
    """Words and phrases to look for.

    Args:
        stems: more words, with which a word need only start.
    """

    def __init__(self, terms: Iterable[str], stems: Collection[str] = ()) -> None:
        self._keys = set(filter(None, map(key_of, terms)))
        self._firsts = {key[0] for key in self._keys}
        self._sizes = sorted(set(map(len, self._keys)), reverse=True)
        self._stems = tuple(stems)

    def counted_in(self, texts: Iterable[str]) -> Counter[Key]:
        return Counter(words[start:end] for words in map(key_of, texts) for start, end in self._spans(words))

    def redacted(self, text: str) -> str:
        words = list(_WORD.finditer(_MARKED.sub(lambda mark: " " * len(mark[0]), text)))
        pieces, done = [], 0
        for start, end in self._spans(tuple(_plain(word[0]) for word in words)):
            if words[start].start() >= done:
                pieces += [text[done : words[start].start()], MARK]
            done = max(done, words[end - 1].end())
        return "".join(pieces) + text[done:]

    def _spans(self, words: Key) -> Iterator[tuple[int, int]]:
        for start, word in enumerate(words):
            if word in self._firsts:
                ends = (start + size for size in self._sizes if start + size <= len(words))
                yield from ((start, end) for end in ends if words[start:end] in self._keys)
            if word.startswith(self._stems):
                yield start, start + 1


def _plain(word: str) -> str:
    """A plural in -s counts as its singular."""
    folded = fold(word)
    return folded.removesuffix("s") if len(folded) > 3 else folded
