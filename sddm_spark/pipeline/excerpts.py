"""The part of a text that bears most on a topic."""

import re
import sys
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
    best, span, stop = 0.0, (0, 0), 0
    ends = [place + len(word) for place, word in uses] + [sys.maxsize]
    for number, (first, _) in enumerate(uses):
        stop = max(stop, number)
        if ends[stop] > first + length:  # its run is only a part of the one before
            continue
        while ends[stop] <= first + length:
            stop += 1
        weight, seen = 0.0, set()
        for _, word in uses[number:stop]:
            weight += weights[word] * (_AGAIN if word in seen else 1)
            seen.add(word)
        if weight > best:
            best, span = weight, (first, ends[stop - 1])
    return span


def _start(text: str, earliest: int, latest: int) -> int:
    """Of the places between these, the last that starts a sentence; or else the start of a word about halfway."""
    if starts := [match.end() for match in _SENTENCE_START.finditer(text, earliest, latest)]:
        return starts[-1]
    if earliest == 0:
        return 0
    halfway = (earliest + latest) // 2
    return text.find(" ", halfway, latest) + 1 or halfway
