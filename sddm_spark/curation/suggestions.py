"""Pairs of topics that may be one."""

import numbers
from dataclasses import dataclass

import numpy as np

from sddm_spark.curation.similarity import frequencies, probabilities, vector_likeness, word_likeness
from sddm_spark.curation.stored import ShownTopics, read_names
from sddm_spark.errors import UserError
from sddm_spark.store import Store

LEAST_SIMILARITY = 0.25
SHARED_WORDS = 5


@dataclass(frozen=True)
class Suggestion:
    """Merge `topic_id` into `into`, which is named or larger. They share `words`; `similarity` is from 0 to 1."""

    topic_id: int
    into: int
    similarity: float
    words: list[str]


def suggest_merges(store: Store, limit: int = 10) -> list[Suggestion]:
    """The most similar pairs first. No topic is merged twice, or is a target once merged, so all can be carried out."""
    if not isinstance(limit, numbers.Integral) or limit < 0:
        raise UserError(f"The limit must be a whole number, 0 or more, not {limit!r}.")
    shown = ShownTopics.of(store)
    similarity = word_likeness(shown.counts)
    if shown.vectors is not None:
        similarity = np.maximum(similarity, (similarity + vector_likeness(shown.vectors)) / 2)
    pairs = np.argwhere(np.triu(similarity >= LEAST_SIMILARITY, 1))
    topics, overall = probabilities(shown.counts), frequencies(shown.counts)
    named = {*read_names(store), *store.read("guides")["topic_id"].to_pylist()}
    found: dict[int, Suggestion] = {}
    for pair in pairs[np.argsort(-similarity[tuple(pairs.T)], kind="stable")].tolist():
        if len(found) < limit and found.keys().isdisjoint(pair):
            kept, merged = sorted(pair, key=lambda row: (shown.topic_ids[row] not in named, -shown.documents[row]))
            excess = topics[pair].toarray().min(axis=0) - overall / 2
            words = [shown.words[w] for w in np.argsort(-excess, kind="stable")[:SHARED_WORDS] if excess[w] > 0]
            score = round(float(similarity[kept, merged]), 3)
            found[merged] = Suggestion(shown.topic_ids[merged], shown.topic_ids[kept], score, words)
    return list(found.values())
