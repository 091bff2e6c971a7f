"""A text's sentences and lines, and the keys by which one is known when it recurs."""

import re
from typing import NamedTuple

_WORD = re.compile(r"[\u0e00-\u0eff\u3040-\u9fff]{1,2}|[^\W\d_\u0e00-\u0eff\u3040-\u9fff]+")  # or two of Chinese
_NUMBER = re.compile(r"\d+")
# A sentence ends after each of these, but before ©. A long line that is followed by a small letter was only wrapped.
_END = re.compile(
    r"[.!?…\n|–—。！？©-]"
    r"(?:(?<=[.!?…])(?:[\"”’')\]]{0,3}(?=\s)|(?=[A-Z][a-z]))"
    r"|(?<=\n)(?!(?<=[^\n]{50}\n)[ \t]{0,8}[a-z])"
    r"|(?<= [|–—-])(?= )|(?<=[。！？©]))"
)
_COPYRIGHT = "Copyright "
_ABBREVIATION = re.compile(r"\b(?:[A-Z][a-z]{0,2}|[a-z]|al|vs)\.\s*$")
_LABEL = re.compile(r"[\s>]{0,20}([^\W\d_][\w-]{0,19}) ?:(?:\s|$)")
_NOTICE = re.compile(f"(?:{_COPYRIGHT})?©")
_REST_OF_LINE = re.compile(r"[ \t\r]{0,8}(?:\n|$)")
_FORM_WORDS = 16


class Sentence(NamedTuple):
    """A sentence, or a line, or whatever else has a word and lies between two ends."""

    text: str
    start: int
    words: list[str]
    starts_line: bool
    ends_line: bool

    @property
    def key(self) -> str:
        """The same whatever its case, punctuation and numbers."""
        return " ".join(self.words).lower()

    @property
    def is_line(self) -> bool:
        return self.starts_line and self.ends_line

    @property
    def weight(self) -> int:
        """Its words, unless it may be only the start of a sentence: "The President of the U.S."."""
        is_unfinished = not self.ends_line and _ABBREVIATION.search(self.text[-8:])
        return 0 if is_unfinished else sum(len(word) > 1 for word in self.words)

    @property
    def form(self) -> str | None:
        """For a copyright notice or a dated line, a key without the names: "On Mon, 3 May 2021, Ann wrote:" has
        "on wrote".
        """
        if len(self.words) > _FORM_WORDS or not (self.is_line or "©" in self.text):
            return None
        fixed = [word for word in self.words[1:] if word.islower()]
        if _NOTICE.match(self.text):
            return " ".join(["©", *fixed])
        numbers = len(_NUMBER.findall(self.text))
        is_dated = self.is_line and numbers >= 2 and 2 * len(fixed) < len(self.words) + numbers
        return " ".join([self.words[0].lower(), *fixed]) if is_dated else None

    @property
    def label(self) -> str | None:
        """The name of the field that it starts, as in "From: Ann"."""
        found = _LABEL.match(self.text) if self.starts_line else None
        return found[1].lower() if found else None

    def start_of_word(self, number: int) -> int:
        """Its position in the whole text."""
        return self.start + [word.start() for word in _WORD.finditer(self.text)][number]


def sentences(text: str) -> list[Sentence]:
    found, start, starts_line = [], 0, True
    for end in [*map(_end_at, _END.finditer(text)), len(text)]:
        piece = text[start:end]
        if words := _WORD.findall(piece):
            ends_line = piece[-1] == "\n" or _REST_OF_LINE.match(text, end) is not None
            found.append(Sentence(piece, start, words, starts_line, ends_line))
        starts_line = piece.endswith("\n") or (starts_line and not words)
        start = end
    return found


def _end_at(mark: re.Match[str]) -> int:
    if mark[0] != "©":
        return mark.end()
    return mark.start() - len(_COPYRIGHT) * mark.string.endswith(_COPYRIGHT, 0, mark.start())
