"""What typesetting does to words: ligatures, soft hyphens, and breaks at a line's end."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from functools import partial

from sddm_spark.cleaning.edits import Edit, calling, replacing

_LIGATURES = "ﬀﬁﬂﬃﬄﬅﬆ"
_LETTER = r"[^\W\d_]"
_LINE_END = r"[ \t]{0,8}(?:\r?\n|\r|\f){1,2}[ \t>]{0,16}"
# The second half is only looked at, as it may itself be broken.
_BREAK = re.compile(rf"(?<!{_LETTER})({_LETTER}{{1,40}})[-‐¬](?:({_LINE_END})| )(?=({_LETTER}{{2,40}}))")
_WORD = re.compile(rf"{_LETTER}+")
_ANY_BREAK = re.compile(r"[-‐¬]\s")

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
    trigger = r"[-‐¬][ \t]*[\r\n\f]" + (r"|[^\s\d][-‐¬] " if broken else "")
    return calling(trigger, partial(_BREAK.sub, partial(_rejoined, frozenset(compounds), frozenset(broken))))


def learn_breaks(texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """The `compounds` and `broken` pairs of `rejoining`, judged by how these texts spell them elsewhere."""
    divided = [text.lower() for text in texts if _ANY_BREAK.search(text)]
    breaks = [(found[1], found[3], bool(found[2])) for text in divided for found in _BREAK.finditer(text)]
    if not breaks:
        return [], []
    words = Counter(_WORD.findall(" ".join(texts).lower()))
    words.subtract(half for first, second, _ in breaks for half in (first, second))
    compounds, broken = set(), set()
    for first, second, at_line_end in breaks:
        is_one_word = words[first + second] > 0
        if at_line_end and not is_one_word and words[first] > 0 and words[second] > 0:
            compounds.add(f"{first}-{second}")
        elif is_one_word and not at_line_end:
            broken.add(f"{first}-{second}")
    return sorted(compounds), sorted(broken)


def _rejoined(compounds: frozenset[str], broken: frozenset[str], found: re.Match[str]) -> str:
    first, line_end, second = found.groups()
    pair = f"{first}-{second}".lower()
    if not line_end:
        return first if pair in broken else found[0]
    changes_case = second[0].isupper() != (first.isupper() and len(first) > 1)  # Secretary-General, EU-wide
    return first + "-" if changes_case or len(first) == 1 or pair in compounds else first
