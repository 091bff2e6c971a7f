"""Find topics from an id, the start of a word, a phrase or a sentence."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.similarity import probabilities
from sddm_spark.curation.stored import ShownTopics, read_names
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
TITLE_WEIGHT = 2.0  # of a word in a topic's name or label
NAME_WEIGHT = 100.0  # of a search that is a topic's whole name or label
UNRELATED = 0.42  # a cosine between embeddings that nonsense does not pass
MEANING_WEIGHT = 30.0  # of the cosine beyond that
WORDS_KEPT = 200
_ACCENTS = re.compile("[\u0300-\u036f]")


@dataclass(frozen=True)
class Match:
    """A topic that a search found. `title` is its name, or else its label."""

    topic_id: int
    title: str
    score: float


def search(store: Store, text: str, every: bool = False) -> list[Match]:
    """The topics that `text` is about, the best first.

    A topic matches if each word of `text` is its id or starts one of its top words, or if it scores near the best.
    Only shown topics are given, unless `every` is set.
    """
    if not isinstance(text, str):
        raise UserError(f"A search must be some text, not {text!r}.")
    spec, shown = Specification.of(store), ShownTopics.of(store)
    topics = {row["topic_id"]: row for row in store.read("topics").to_pylist()}
    names = read_names(store)
    titles = {topic_id: names.get(topic_id, row["label"]) for topic_id, row in topics.items()}
    scores = dict(zip(shown.topic_ids, _scores(shown, spec, text).tolist(), strict=True))
    least = NEAR_BEST * max(scores.values(), default=0)
    found = {topic: score for topic, score in scores.items() if score > 0 and score >= least}
    terms = search_terms(text)
    too_young = not any(row["confirmed"] or row["hidden"] for row in topics.values())
    for topic in _literal_matches(store, topics, titles, terms, spec.settings.stem):
        if every or topic in scores or too_young:
            found[topic] = scores.get(topic, 0) + (NAME_WEIGHT if search_terms(titles[topic]) == terms else 1)
    ranked = sorted(found, key=lambda topic: (-found[topic], -topics[topic]["documents"], topic))
    return [Match(topic, titles[topic], round(found[topic], 3)) for topic in ranked]


def word_weights(store: Store) -> dict[int, dict[str, float]]:
    """What each shown topic's weightiest words add to its score, for searching without the model."""
    shown = ShownTopics.of(store)
    weights = heaviest(_weights(shown.counts), WORDS_KEPT)
    keys = {word: " ".join(search_terms(shown.words[word])) for word in np.unique(weights.indices).tolist()}
    result = {}
    for row, (topic, title) in enumerate(zip(shown.topic_ids, _title_words(shown), strict=True)):
        ids, values = row_of(weights, row)
        own = {keys[word]: weight for word, weight in zip(ids.tolist(), values.tolist(), strict=True)}
        own |= {word: own.get(word, 0) + TITLE_WEIGHT for word in sorted(title)}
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
    asked = set(search_terms(text))
    in_title = np.array([len(asked & words) for words in _title_words(shown)])
    by_words = np.asarray(_weights(shown.counts)[:, ids].sum(axis=1)).ravel() + TITLE_WEIGHT * in_title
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
    """(K, V) log(1 + lift / 4), where a word's lift in a topic is large enough. One use of a word is no evidence."""
    weights = probabilities(counts)
    uses = counts.sorted_indices().data
    average = np.bincount(weights.indices, weights.data, weights.shape[1]) / max(weights.shape[0], 2)
    lift = weights.data / (average[weights.indices] + RARE)
    weights.data = np.where((lift > LEAST_LIFT) & (uses > 1.5), np.log1p(lift / 4), 0)
    return weights


def _title_words(shown: ShownTopics) -> list[set[str]]:
    known = set(shown.words)
    words = (search_terms(title) for title in shown.titles)
    return [{word for word in title if word in known or (len(word) > 3 and word not in ENGLISH)} for title in words]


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
