"""What typesetting does to words: ligatures, soft hyphens, and breaks at a line's end."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from functools import partial

from sddm_spark.cleaning.edits import Edit, calling, replacing

_LIGATURES = "ﬀﬁﬂﬃﬄﬅﬆ"
_LETTER = r"[^\W\d_]"
_LONGEST_HALF = 40
_MOST_NAMED = 50  # pairs in a trigger
_LINE_END = r"[ \t]{0,8}(?:\r?\n|\r|\f){1,2}[ \t>]{0,16}"
_BREAK = re.compile(rf"[-‐¬](?<={_LETTER}.)(?:({_LINE_END})| )(?=({_LETTER}{{2,{_LONGEST_HALF}}}))")
_WORD = re.compile(rf"{_LETTER}+")
_PUNCTUATION = re.compile("[.,;:!?()\\[\\]\"'“”‘’]")

CHARACTERS = replacing(
    f"[{_LIGATURES}\xad]",
    (r"\x{ad}(?:[ \t]*\r?\n[ \t]*)?", ""),
    *((ligature, unicodedata.normalize("NFKC", ligature)) for ligature in _LIGATURES),
)


def rejoining(compounds: Collection[str], broken: Collection[str]) -> Edit:
    """Join the halves of each word that a line's end divides.

    Args:
        compounds: pairs such as "long-term", whose hyphen is their own.
        broken: pairs such as "disar-mament", which are joined also where the line break has become a space.
    """
    spaced = [pair.replace("-", "[-‐¬] ") for pair in broken] if len(broken) <= _MOST_NAMED else [r"[^\s\d][-‐¬] "]
    trigger = "(?i)" + "|".join([r"[-‐¬][ \t]*[\r\n\f]", *spaced])
    return calling(trigger, partial(_BREAK.sub, partial(_rejoined, frozenset(compounds), frozenset(broken))))


def learn_breaks(texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """The `compounds` and `broken` pairs of `rejoining`, judged by how these texts spell them elsewhere."""
    found = (each for text in texts for each in _BREAK.finditer(text.lower()))
    breaks = [(*_halves(each), bool(each[1])) for each in found]
    if not breaks:
        return [], []
    words = Counter(_PUNCTUATION.sub(" ", " ".join(texts).lower()).split())
    words.subtract(second for _, second, _ in breaks)
    compounds, broken = set(), set()
    for first, second, at_line_end in breaks:
        pair = f"{first}-{second}"
        joined, hyphenated = words[first + second], words[pair]
        are_words = words[first] > 0 and words[second] > 0
        if at_line_end and (hyphenated > joined or (are_words and not joined)):
            compounds.add(pair)
        elif not at_line_end and joined > hyphenated:
            broken.add(pair)
    return sorted(compounds), sorted(broken)


def _halves(found: re.Match[str]) -> tuple[str, str]:
    before = found.string[max(0, found.start() - _LONGEST_HALF) : found.start()]
    return _WORD.findall(before)[-1], found[2]


def _rejoined(compounds: frozenset[str], broken: frozenset[str], found: re.Match[str]) -> str:
    first, second = _halves(found)
    pair = f"{first}-{second}".lower()
    changes_case = second[0].isupper() != (first.isupper() and len(first) > 1)  # Secretary-General, EU-wide
    if not found[1]:
        return "" if pair in broken and not changes_case else found[0]
    return "-" if changes_case or len(first) == 1 or pair in compounds else ""
