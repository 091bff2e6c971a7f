"""Short labels, made of the phrases and words that tell each topic from the others."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import combinations

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.terms import Phrasebook, RankedTerms, ranked_terms

TERMS = 3
LENGTH = 48  # characters, past which a label has only two terms


def labels(
    counts: sp.csr_matrix,
    book: Phrasebook,
    given: Mapping[int, str] | None = None,
    earlier: Mapping[int, str] | None = None,
    emphasis: sp.csr_matrix | None = None,
) -> list[str]:
    """A different label for each row of (K, V) counts, which are on the scale of the whole collection.

    Larger topics choose first. By row, `given` holds the labels that are fixed, and `earlier` those that stay unless
    they have become wrong. `emphasis` scales words' scores.
    """
    chosen = dict(given or {})
    taken = {label.casefold() for label in chosen.values()}
    leads, pairs = set(taken), set[frozenset[str]]()
    terms = ranked_terms(counts, book, emphasis)
    kept = {row: label for row, label in (earlier or {}).items() if _still_holds(label, terms[row])}
    by_size = np.argsort(-np.asarray(counts.sum(axis=1)).ravel(), kind="stable").tolist()
    for row in sorted(by_size, key=lambda row: row not in kept):
        if row not in chosen:
            texts = kept[row].split(", ") if row in kept else _choose(terms[row], leads, pairs)
            leads.update(text.casefold() for text in texts[:1])
            pairs.update(map(frozenset, combinations(texts, 2)))
            chosen[row] = _unique(", ".join(texts) or "(no words)", taken)
    return [chosen[row] for row in range(counts.shape[0])]


def theme_labels(
    counts: sp.csr_matrix, members: sp.csr_matrix, book: Phrasebook, earlier: Mapping[int, str] | None = None
) -> list[str]:
    """Labels for (T, K) sets of topics, which favour the words that several of a set's topics have."""
    themes = (members @ counts).tocsr()
    # The effective number of topics that have the word: (sum of counts)^2 / sum of squares.
    spread = themes.power(2).multiply((members @ counts.power(2)).power(-1)).tocsr()
    return labels(themes, book, earlier=earlier, emphasis=spread.sqrt())


def _still_holds(label: str, terms: RankedTerms) -> bool:
    """Whether the label still has one of the topic's best terms, and half of its own are among the topic's."""
    own, ranked = re.sub(r" \(\d+\)$", "", label).split(", "), [*terms.general, *terms.particular]
    has_a_best = any(_repeats(text, own) for text in (*terms.general[:TERMS], *terms.particular[:TERMS]))
    return has_a_best and 2 * sum(text in ranked or _repeats(text, ranked) for text in own) >= len(own)


def _unique(label: str, taken: set[str]) -> str:
    """`label`, with a number if it is among `taken`, to which it is added."""
    result, number = label, 1
    while result.casefold() in taken:
        number += 1
        result = f"{label} ({number})"
    taken.add(result.casefold())
    return result


def _choose(terms: RankedTerms, leads: set[str], pairs: set[frozenset[str]]) -> list[str]:
    """The best term that leads no other label, then those that its neighbours lack and that no label has with it."""
    by_general, by_particular = terms
    chosen = [text for text in by_general[:TERMS] if text.casefold() not in leads][:1] or by_particular[:1]
    for text in by_particular:
        if len(chosen) == TERMS:
            break
        if not _repeats(text, chosen) and not any(frozenset((text, other)) in pairs for other in chosen):
            chosen.append(text)
    if len(chosen) < 2:
        chosen += [text for text in by_particular if not _repeats(text, chosen)][:1]
    return chosen if len(", ".join(chosen)) <= LENGTH else chosen[:2]


def _repeats(text: str, others: Iterable[str]) -> bool:
    """Whether `text` has a word of the others, or a form of one, as "Somali" is of "Somalia"."""
    known = [word for other in others for word in _words(other)]
    return any(_are_forms(word, other) for word in _words(text) for other in known)


@lru_cache(maxsize=10_000)
def _words(text: str) -> list[str]:
    """Without the short words inside a phrase."""
    words = re.split("[ '’-]", text.casefold())
    return [word for place, word in enumerate(words) if len(word) > 3 or place in (0, len(words) - 1)]


def _are_forms(word: str, other: str) -> bool:
    if word[:3] != other[:3] or not (word + other).isalpha():
        return word == other
    shorter = min(len(word), len(other))
    shared = next((place for place in range(shorter) if word[place] != other[place]), shorter)
    return abs(len(word) - len(other)) <= 4 and (shared == shorter or shared >= max(4, shorter - 2))
