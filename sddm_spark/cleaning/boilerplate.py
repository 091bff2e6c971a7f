"""Remove the lines and sentences that were learned to recur across documents."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import groupby

from sddm_spark.cleaning.edits import Edit, calling
from sddm_spark.cleaning.sentences import Sentence, sentences

RUN_WORDS = 3  # a shorter run of recurring words is no evidence
ENDING_WORDS = range(4, 41)
HEADER_FIELDS = 3
_NAME_WORDS = 6
_MOST_TRIGGERS, _TRIGGER_CHARACTERS = 300, 24  # RE2 has a limit of memory. With more, every text is read


@dataclass(frozen=True)
class Boilerplate:
    """What recurs, by the keys of `Sentence`.

    Attributes:
        sentences: removed in runs of RUN_WORDS or more, and from the end of a document's last sentence.
        lines: a word or two, removed where they are a whole line.
        forms: notices and dated lines, whose names vary.
        labels: the names of a header's fields. They are removed, and so is a value that is only a name.
    """

    sentences: frozenset[str] = frozenset()
    lines: frozenset[str] = frozenset()
    forms: frozenset[str] = frozenset()
    labels: frozenset[str] = frozenset()

    @classmethod
    def of(cls, rules: Mapping[str, Sequence[str]]) -> "Boilerplate":
        return cls(*(frozenset(rules.get(field.name, ())) for field in fields(cls)))

    def edits(self) -> list[Edit]:
        triggers = set(map(_trigger, self.sentences | self.lines))
        triggers = triggers if len(triggers) <= _MOST_TRIGGERS else {"."}
        triggers |= {r"©|\n"} if self.forms or self.labels else set()
        return [calling(f"(?i){'|'.join(sorted(triggers))}", self.removed_from)] if triggers else []

    def removed_from(self, text: str) -> str:
        """The text without it. One that has nothing else is left whole, to be counted as a copy."""
        kept, start = [], 0
        for first, last in self.spans(text):
            kept.append(text[start:first])
            start = last
        rest = "\n".join(filter(None, (piece.strip() for piece in [*kept, text[start:]])))
        return rest if kept and any(map(str.isalpha, rest)) else text

    def spans(self, text: str) -> list[tuple[int, int]]:
        """Where each piece of boilerplate starts and ends, in order."""
        parts = sentences(text)
        is_removed = [False] * len(parts)
        is_form = [(part.is_line and part.key in self.lines) or part.form in self.forms for part in parts]
        for run in runs([known or part.key in self.sentences for known, part in zip(is_form, parts, strict=True)]):
            if any(is_form[run]) or sum(part.weight for part in parts[run]) >= RUN_WORDS:
                is_removed[run] = [True] * len(parts[run])
        has_header = bool(self.labels) and sum(part.label in self.labels for part in parts) >= HEADER_FIELDS
        last_kept = max((at for at, removed in enumerate(is_removed) if not removed), default=None)
        spans = []
        for at, part in enumerate(parts):
            end = part.start + len(part.text)
            if is_removed[at]:
                spans.append((part.start, end))
            elif has_header and part.label in self.labels:
                is_name = len(part.words) <= _NAME_WORDS and not any(map(str.islower, part.words[1:]))
                spans.append((part.start, end if is_name else part.start + part.text.index(":") + 1))
            elif at == last_kept and (size := self._ending(part)):
                spans.append((part.start_of_word(-size), end))
        return spans

    def _ending(self, part: Sentence) -> int:
        """How many of its last words are a footer that was appended with no punctuation before it."""
        return max((size for size, key in endings(part) if key in self.sentences), default=0)


def _trigger(key: str) -> str:
    """A pattern for the start of a key. RE2 does not take Turkish İ for the two characters that Python lowers it to."""
    return "[^a-z]*".join(map(re.escape, key.replace("i\u0307", "İ")[:_TRIGGER_CHARACTERS].split()))


def runs(flags: Sequence[bool]) -> Iterator[slice]:
    """Each longest stretch of true flags."""
    start = 0
    for flag, same in groupby(flags):
        end = start + len(list(same))
        if flag:
            yield slice(start, end)
        start = end


def endings(part: Sentence) -> Iterator[tuple[int, str]]:
    """The number and the key of its last words, from a few to all but one."""
    key = ""
    for size, word in enumerate(part.words[: -ENDING_WORDS.stop : -1][: len(part.words) - 1], 1):
        key = f"{word.lower()} {key}" if key else word.lower()
        if size in ENDING_WORDS:
            yield size, key
