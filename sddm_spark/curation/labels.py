"""Short labels, made of the phrases and words that tell each topic from the others."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import combinations

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.mentions import Mentions
from sddm_spark.curation.phrasebook import Phrasebook
from sddm_spark.curation.terms import RankedTerms, ranked_terms

TERMS = 3
RANKED = 10  # of a topic's best terms, among which partners are sought
LENGTH = 48  # characters, past which a label has fewer terms
LEAD, PARTNER = 0.5, 0.25  # the support that a label's first term needs, and that the others do
STAYING = 0.5  # the part of that with which they stay, so that a label does not waver


def labels(
    counts: sp.csr_matrix,
    book: Phrasebook,
    given: Mapping[int, str] | None = None,
    earlier: Mapping[int, str] | None = None,
    emphasis: sp.csr_matrix | None = None,
    mentions: Mentions | None = None,
) -> list[str]:
    """A different label for each row of (K, V) counts, which are on the scale of the whole collection.

    Larger topics choose first. By row, `given` holds the labels that are fixed, and `earlier` those that stay unless
    they have become wrong. `emphasis` scales words' scores. With `mentions`, a term must be true of the documents.
    """
    chosen = dict(given or {})
    taken = {label.casefold() for label in chosen.values()}
    leads, pairs = set(taken), set[frozenset[str]]()
    terms = ranked_terms(counts, book, emphasis, mentions)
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
    counts: sp.csr_matrix,
    members: sp.csr_matrix,
    book: Phrasebook,
    earlier: Mapping[int, str] | None = None,
    mentions: Mentions | None = None,
) -> list[str]:
    """Labels for (T, K) sets of topics, which favour the words that several of a set's topics have."""
    themes = (members @ counts).tocsr()
    # The effective number of topics that have the word: (sum of counts)^2 / sum of squares.
    spread = themes.power(2).multiply((members @ counts.power(2)).power(-1)).tocsr()
    return labels(
        themes, book, earlier=earlier, emphasis=spread.sqrt(), mentions=mentions and mentions.of_sets(members)
    )


def _still_holds(label: str, terms: RankedTerms) -> bool:
    lead, *partners = re.sub(r" \(\d+\)$", "", label).split(", ")
    return lead in _supported(terms, STAYING * LEAD) and _supported(terms, STAYING * PARTNER).issuperset(partners)


def _supported(terms: RankedTerms, least: float) -> set[str]:
    """The terms with so much support; or, if none has, those with the most."""
    least = min(least, max(terms.support.values(), default=0))
    return {text for text, support in terms.support.items() if support >= least}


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
    may_lead, may_follow, may_stay = (_supported(terms, least) for least in (LEAD, PARTNER, STAYING * PARTNER))
    best = [text for text in terms.general if text in may_lead][:TERMS]
    chosen = ([text for text in best if text.casefold() not in leads] or best)[:1]
    for text in terms.particular[:RANKED]:
        is_new = not _repeats(text, chosen) and not any(frozenset((text, other)) in pairs for other in chosen)
        if text in may_follow and is_new and len(chosen) < TERMS and len(", ".join([*chosen, text])) <= LENGTH:
            chosen.append(text)
    if len(chosen) == 1 and (chosen[0].casefold() in leads or len(_words(chosen[0])) == 1):  # it is no title by itself
        chosen += [text for text in terms.particular if text in may_stay and not _repeats(text, chosen)][:1]
    return chosen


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
