"""The part of a text that bears most on a topic."""

import re
from collections.abc import Mapping

CUT = "…"  # stands at each end of an excerpt at which the text goes on
_LEAD = 0.3  # of an excerpt, which may come before its first telling word
_AGAIN = 0.25  # of its weight, which a word adds each time that it is repeated
_MOST_USES = 8  # of one word, that are looked for
_LONGEST_WORD = 24  # characters. Text with no space so near is cut where it stands
_SENTENCE_START = re.compile(r"[.!?][\"”’)]? |[。！？]")
_UNSPACED_FROM = "\u0e00"  # the scripts before Thai put spaces between words


def excerpt_of(text: str, weights: Mapping[str, float], length: int) -> str:
    """Up to `length` characters round the weightiest run of these words, from the start of a sentence if one is near.

    The words are the vocabulary's, so each is looked for in lower case, and at the start of the text's words.
    """
    if "  " in (text := text.strip()) or not text.isprintable():  # of all white space, only the space is printable
        text = " ".join(text.split())
    if len(text) <= length:
        return text
    room = length - 2 * len(CUT)
    if room < 1:
        return text[:length]
    first, last = _weightiest_run(_uses(text.lower(), weights), weights, int((1 - _LEAD) * room))
    start = _start(text, max(last - room, 0), first)
    end = start + room
    if end < len(text) and (space := text.rfind(" ", max(end - _LONGEST_WORD, last), end + 1)) > start:
        end = space
    return CUT * (start > 0) + text[start:end] + CUT * (end < len(text))


def _uses(lowered: str, weights: Mapping[str, float]) -> list[tuple[int, str]]:
    """Where each word begins one of the text's, in order. "policy" finds "policies"."""
    uses = []
    for word in weights:
        stem, place = word[:-1] if len(word) > 4 and word[-1] in "yi" else word, -1
        for _ in range(_MOST_USES):
            if (place := lowered.find(stem, place + 1)) < 0:
                break
            if not place or not lowered[place - 1].isalpha() or stem >= _UNSPACED_FROM:
                uses.append((place, word))
    return sorted(uses)


def _weightiest_run(uses: list[tuple[int, str]], weights: Mapping[str, float], length: int) -> tuple[int, int]:
    """The start and end of the uses within `length` characters that weigh most; the earliest of equals."""
    best, span = 0.0, (0, 0)
    for number, (first, _) in enumerate(uses):
        weight, seen, last = 0.0, set(), first
        for place, word in uses[number:]:
            if place + len(word) > first + length:
                break
            weight, last = weight + weights[word] * (_AGAIN if word in seen else 1), place + len(word)
            seen.add(word)
        if weight > best:
            best, span = weight, (first, last)
    return span


def _start(text: str, earliest: int, latest: int) -> int:
    """Of the places between these, the last that starts a sentence; or else the start of a word about halfway."""
    if starts := [match.end() for match in _SENTENCE_START.finditer(text, earliest, latest)]:
        return starts[-1]
    if earliest == 0:
        return 0
    halfway = (earliest + latest) // 2
    return text.find(" ", halfway, latest) + 1 or halfway
