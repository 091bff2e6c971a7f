"""Find topics from an id, the start of a word, a phrase or a sentence."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.similarity import probabilities
from sddm_spark.curation.stored import ShownTopics, read_titles
from sddm_spark.errors import UserError
from sddm_spark.numerics.geometry import heaviest, row_of, sparse_rows
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.english import ENGLISH
from sddm_spark.text.terms import term_ids

NEAR_BEST = 0.4  # the part of the best score that another match needs
LEAST_LIFT = 1.5  # how much more probable than in the average topic a word must be, to speak for one
RARE = 1e-4  # a word less probable than this says little, whichever topic has it
PLENTY = 0.03  # the probability at which a word counts for half of what any can
TITLE_WEIGHT = 1.5  # the least weight of a word in a topic's title
NAME_WEIGHT = 100.0  # of a search that is a topic's whole name or label
UNRELATED = 0.42  # a cosine between embeddings that nonsense does not pass
MEANING_WEIGHT = 30.0  # of the cosine beyond that
WORDS_KEPT = 200
_ACCENTS = re.compile("[\u0300-\u036f]")


@dataclass(frozen=True)
class Match:
    """A topic that a search found. `title` is the user's name for it, or else a language model's, or else its label."""

    topic_id: int
    title: str
    score: float


def search(store: Store, text: str, every: bool = False) -> list[Match]:
    """The topics that `text` is about, the best first, and subjects before topics of style.

    A topic matches if each word of `text` is its id or starts one of its top words, or if it scores near the best.
    Only shown topics are given, unless `every` is set.
    """
    if not isinstance(text, str):
        raise UserError(f"A search must be some text, not {text!r}.")
    spec, shown = Specification.of(store), ShownTopics.of(store)
    topics = {row["topic_id"]: row for row in store.read("topics").to_pylist()}
    titles = {topic: title.text for topic, title in read_titles(store).items()}
    scores = dict(zip(shown.topic_ids, _scores(shown, spec, text).tolist(), strict=True))
    least = NEAR_BEST * max(scores.values(), default=0)
    found = {topic: score for topic, score in scores.items() if score > 0 and score >= least}
    terms = search_terms(text)
    too_young = not any(row["confirmed"] or row["hidden"] for row in topics.values())
    for topic in _literal_matches(store, topics, titles, terms, spec.settings.stem):
        if every or topic in scores or too_young:
            found[topic] = scores.get(topic, 0) + (NAME_WEIGHT if search_terms(titles[topic]) == terms else 1)
    last = {topic for topic in found if topic in shown.style and search_terms(titles[topic]) != terms}
    ranked = sorted(found, key=lambda topic: (topic in last, -found[topic], -topics[topic]["documents"], topic))
    return [Match(topic, titles[topic], round(found[topic], 3)) for topic in ranked]


def word_weights(store: Store) -> dict[int, dict[str, float]]:
    """What each shown topic's weightiest words add to its score, for searching without the model."""
    shown = ShownTopics.of(store)
    weights = heaviest(_weights(shown.counts), WORDS_KEPT)
    keys = {word: " ".join(search_terms(shown.words[word])) for word in np.unique(weights.indices).tolist()}
    result = {}
    for row, (topic, title) in enumerate(zip(shown.topic_ids, _title_gains(shown, weights), strict=True)):
        ids, values = row_of(weights, row)
        own = {keys[word]: weight for word, weight in zip(ids.tolist(), values.tolist(), strict=True)}
        own |= {word: own.get(word, 0) + gain for word, gain in title.items()}
        result[topic] = {word: round(weight, 1) for word, weight in own.items()}
    return result


def search_terms(text: str) -> list[str]:
    """The words of `text`, without case or accents. The report's page splits a search in the same way."""
    folded = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).lower())
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in folded).split()


def finds(term: str, word: str, stemmed: bool) -> bool:
    """Whether `term` begins `word` or, among stems, grew from it: "economy" finds "economi"."""
    return word.startswith(term) or (stemmed and len(word) > 3 and term.startswith(word.removesuffix("i")))


def _scores(shown: ShownTopics, spec: Specification, text: str) -> np.ndarray:
    """(K,) the sum of the weights of the text's words, and what its meaning adds."""
    [term] = term_ids(spec, [text])
    ids = sorted({*term.word_ids, *([] if term.entry is None else [term.entry])})
    asked, weights = set(search_terms(text)), _weights(shown.counts)
    in_title = [sum(gain for word, gain in own.items() if word in asked) for own in _title_gains(shown, weights)]
    by_words = np.asarray(weights[:, ids].sum(axis=1)).ravel() + in_title
    return by_words + MEANING_WEIGHT * np.maximum(_cosines(shown, spec, text, ids) - UNRELATED, 0)


def _cosines(shown: ShownTopics, spec: Specification, text: str, word_ids: list[int]) -> np.ndarray:
    """(K,) between the topics and the text's embedding; zeros unless the model has an embedder that is at hand."""
    if shown.vectors is None or not shown.topic_ids or not any(map(str.isalpha, text)):
        return np.zeros(len(shown.topic_ids))
    from sddm_spark.cones.sphere import Sphere
    from sddm_spark.embeddings import Vectoriser

    vectoriser = Vectoriser(spec)
    if not vectoriser.at_hand():
        return np.zeros(len(shown.topic_ids))
    counts = sparse_rows([(np.array(word_ids, int), np.ones(len(word_ids)))], len(spec.words))
    vector = vectoriser.matrix(arrays.from_strings([text]), counts, None)
    assert vector is not None
    return Sphere(vector, shown.centre).cosines(shown.vectors)[0]


def _weights(counts: sp.csr_matrix) -> sp.csr_matrix:
    """(K, V) log(1 + lift) where a word's lift in a topic is large enough, times the word's rarity.

    As in BM25 and tf-idf, much of a word is worth little more than some, and a common word little beside a rare one.
    So "global warming" is decided by "warming". One use of a word is no evidence.
    """
    weights = probabilities(counts)
    uses = counts.sorted_indices().data
    average = np.bincount(weights.indices, weights.data, weights.shape[1])[weights.indices] / max(weights.shape[0], 2)
    lift, rarity = weights.data / (average + RARE), np.log(average + RARE) / np.log(RARE)
    saturated = lift / (1 + weights.data / PLENTY)
    weights.data = np.where((lift > LEAST_LIFT) & (uses > 1.5), np.log1p(saturated) * rarity, 0)
    return weights


def _title_gains(shown: ShownTopics, weights: sp.csr_matrix) -> list[dict[str, float]]:
    """For each topic, what the words of its title lack of TITLE_WEIGHT."""
    known = {word: word_id for word_id, word in enumerate(shown.words)}
    return [
        {
            word: max(TITLE_WEIGHT - (float(weights[row, known[word]]) if word in known else 0), 0)
            for word in search_terms(title)
            if word in known or (len(word) > 3 and word not in ENGLISH)
        }
        for row, title in enumerate(shown.titles)
    ]


def _literal_matches(
    store: Store, topics: dict[int, dict], titles: dict[int, str], terms: list[str], stemmed: bool
) -> list[int]:
    """The topics for which every term is their id, or finds a word of their title or a top word of any period."""
    holders: dict[str, set[int]] = defaultdict(set)
    for name in "trajectories", "word_history":
        rows = store.read(name, columns=["topic_id", "top_words"]).to_pydict()
        for topic, words in zip(rows["topic_id"], rows["top_words"], strict=True):
            for word in words:
                holders[word].add(topic)
    for topic, row in topics.items():
        for text in (titles[topic], row["label"], *row["top_words"]):
            holders[text].add(topic)
    for guide in store.read("guides").to_pylist():
        holders[" ".join(guide["terms"])].add(guide["topic_id"])
    split = [(search_terms(text), ids) for text, ids in holders.items()]
    matches = set(topics)
    for term in dict.fromkeys(terms):
        having = {topic for topic in matches if term == str(topic)}
        having.update(*(ids for words, ids in split if any(finds(term, word, stemmed) for word in words)))
        matches &= having | {topics[topic]["merged_into"] for topic in having if topic in topics}
        if not matches:
            break
    return sorted(matches)
