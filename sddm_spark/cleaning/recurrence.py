"""Find the boilerplate in a sample of texts: what recurs word for word, in texts that otherwise differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from sddm_spark.cleaning.boilerplate import HEADER_FIELDS, RUN_WORDS, endings, runs
from sddm_spark.cleaning.sentences import Sentence, sentences

FEWEST_TEXTS = 6
# The share of the texts that must have each kind. The more it could be mistaken for prose, the higher.
SHARES = {"at_edge": 0.003, "forms": 0.01, "labels": 0.01, "anywhere": 0.02, "endings": 0.02, "lines": 0.05}
OWN_SHARE = 0.2  # of a text's words, without which it is a copy, and no evidence of boilerplate
_SHARED_BY_TEMPLATES = 0.35  # of their pairs of words
_COMPARED_TEXTS = 40
_UNMARKED_ENDING_WORDS = 8


def find_boilerplate(texts: Sequence[str]) -> dict[str, list[str]]:
    """The fields of a `Boilerplate`, each with its commonest first, from texts that are distinct."""
    documents = [sentences(text) for text in texts]
    keys = [[part.key for part in parts] for parts in documents]
    frequency = Counter(key for own in keys for key in set(own))
    needed = {kind: max(FEWEST_TEXTS, share * len(texts)) for kind, share in SHARES.items()}
    # For each kind and key, the texts that have it, each by its own words.
    evidence: dict[tuple[str, str], list[list[str]]] = defaultdict(list)
    last_parts = []
    for parts, own_keys in zip(documents, keys, strict=True):
        counts = [frequency[key] for key in own_keys]
        rare = (part.words for part, count in zip(parts, counts, strict=True) if count < FEWEST_TEXTS / 2)
        own = [word for words in rare if len(words) >= RUN_WORDS for word in words]
        if not own or len(own) < OWN_SHARE * sum(len(part.words) for part in parts):
            continue
        recurs = [count >= needed["at_edge"] for count in counts]
        for candidate in set(_candidates(parts, recurs)):
            evidence[candidate].append(own)
        last_parts.append((next(part for part, flag in zip(parts[::-1], recurs[::-1], strict=True) if not flag), own))
    evidence.update(_endings(last_parts, needed["endings"]))
    found: dict[str, list[str]] = {"sentences": [], "lines": [], "forms": [], "labels": []}
    frequent = [(-len(owns), key, kind) for (kind, key), owns in evidence.items() if len(owns) >= needed[kind]]
    for _, key, kind in sorted(frequent):
        if not _are_alike(evidence[kind, key]):
            found.get(kind, found["sentences"]).append(key)
    return {kind: list(dict.fromkeys(listed)) for kind, listed in found.items()}


def _candidates(parts: list[Sentence], recurs: list[bool]) -> Iterator[tuple[str, str]]:
    """The kind and key of whatever in one text may be boilerplate."""
    for run in runs(recurs):
        if sum(part.weight for part in parts[run]) >= RUN_WORDS:
            is_at_edge = any(part.starts_line or part.ends_line for part in parts[run])
            for kind in ("anywhere", "at_edge") if is_at_edge else ("anywhere",):
                yield from ((kind, part.key) for part in parts[run])
        else:
            yield from (("lines", part.key) for part in parts[run] if part.is_line and not part.words[0].islower())
    if len(parts) > 1:
        yield from (("forms", form) for part in parts if (form := part.form))
    if len(labels := {label for part in parts if (label := part.label)}) >= HEADER_FIELDS:
        yield from (("labels", label) for label in labels)


def _endings(last_parts: list[tuple[Sentence, list[str]]], needed: float) -> dict[tuple[str, str], list[list[str]]]:
    """Footers that follow the prose with no punctuation. One starts with a capital, or is long, and no one word tends
    to come before it.
    """
    shortest = Counter(" ".join(part.words[-4:]) for part, _ in last_parts)
    before: dict[str, list[tuple[str, list[str]]]] = defaultdict(list)
    for part, own in last_parts:
        if shortest[" ".join(part.words[-4:])] >= needed:
            for size, key in endings(part):
                first, *others = part.words[-size:]
                if size >= _UNMARKED_ENDING_WORDS or (first.istitle() and any(map(str.islower, others))):
                    before[key].append((part.words[-size - 1], own[:-size]))
    return {
        ("endings", key): [own for _, own in seen]
        for key, seen in before.items()
        if len(seen) >= needed and 2 * max(Counter(word for word, _ in seen).values()) < len(seen)
    }


def _are_alike(texts: list[list[str]]) -> bool:
    """Whether these lists of words are one template, which must stay whole to be known as such."""
    texts = texts[:_COMPARED_TEXTS]
    pairs = Counter(pair for words in texts for pair in set(pairwise(words)))
    return sum(count for count in pairs.values() if 2 * count > len(texts)) > _SHARED_BY_TEMPLATES * pairs.total()
