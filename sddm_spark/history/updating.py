"""Bring a yardstick, and the measurements made with it, up to date with more periods.

The yardstick is learned afresh while that is cheap, and whenever the model has grown by a fifth, so the cost for each
period added is bounded. In between it only takes in the new documents and any new topics.
"""

from dataclasses import replace
from types import ModuleType

import numpy as np
import scipy.sparse as sp

from sddm_spark.history import guides, learning, seeds
from sddm_spark.history.documents import Documents, Options, Topics
from sddm_spark.history.remeasuring import measured
from sddm_spark.history.sample import Sample, combined, draws, places
from sddm_spark.history.state import FIRST_GUIDE, Hindsight, Seeds
from sddm_spark.history.topic_ids import identified
from sddm_spark.history.totals import totals_of

LEARNED_ENTRIES = 2_500_000  # the most of the sample that a yardstick is learned from
ALWAYS_AFRESH = 400_000  # entries
GROWTH = 1.2
RELATED_ENTRIES = 150_000, 1_200_000  # of old documents, from which new topics are learned, and that are measured again

Anchors = dict[int, list[list[int]]]


def advance(
    old: Hindsight | None, forward: Seeds, fresh: Sample, size: int, anchors: Anchors, options: Options, seed: int
) -> Hindsight:
    """The state with the `fresh` sample's periods added, whose totals so far are those of that sample alone.

    `size` is the number of documents in all periods, old and new.
    """
    width = fresh.documents.counts.shape[1]
    sample, origin = combined([old.sample, fresh] if old else [fresh], width)
    is_old = origin < (len(old.sample) if old else 0)
    if old is None or size >= GROWTH * old.learned_from or sample.documents.counts.nnz <= ALWAYS_AFRESH:
        state, again = _afresh(old, forward, sample, size, options, seed), np.ones(len(sample), bool)
    else:
        state, again = _extended(old, forward, sample, is_old, options, seed)
    if anchors:
        again |= guides.mentions(sample.documents.counts, list(anchors.values())).any(axis=1)
    state.anchors = dict(sorted(anchors.items()))
    state.guide_counts = guides.learn(sample.documents, list(state.anchors.values())) if anchors else None
    if old and old.anchors:
        again |= guides.mentions(sample.documents.counts, list(old.anchors.values())).any(axis=1)
    return measured(old, state, origin, again, options.threads)


def restricted(old: Hindsight, rates: dict[str, float]) -> Hindsight:
    """The state with only these periods, whose samples are thinned to these rates."""
    sample, kept = old.sample.thinned(rates)
    doubt = old.doubt[places(list(sample.rates), old.periods)]
    return replace(old, sample=sample, proportions=old.proportions[kept], totals=old.totals.within(rates), doubt=doubt)


def before(old: Hindsight, start: str) -> Hindsight | None:
    """The state for a replay from `start`, which gives out the later topics' ids again, so that all are judged anew."""
    rates = {period: rate for period, rate in old.sample.rates.items() if period < start}
    if not rates:
        return None
    announced = [event for event in old.announced if event[2] < start]
    thin = [topic for topic in old.judged if topic > FIRST_GUIDE]
    fresh = {"joined": {}, "judged": thin, "learned_from": 0, "open_period": "", "announced": announced}
    return replace(restricted(old, rates), seeds=Seeds(), **fresh)  # type: ignore[arg-type]


def _method(documents: Documents, options: Options) -> ModuleType:
    if documents.vectors is None:
        return learning
    from sddm_spark.history import hybrid, vector_learning

    return hybrid if options.hybrid else vector_learning


def _afresh(old: Hindsight | None, forward: Seeds, sample: Sample, size: int, options: Options, seed: int) -> Hindsight:
    counts, draw = sample.documents.counts, draws(sample.keys, seed)
    part = min(1.0, LEARNED_ENTRIES / counts.nnz)
    rows = np.flatnonzero(draw <= max(part, draw.min()))
    documents, reach = sample.documents[_distinct(sample.documents, rows, draw)], len(rows) / size
    start = seeds.topics_of(forward, forward.confirmed, reach * float(sample.lengths.mean()), counts.shape[1])
    unseeded = (options.protected & set(old.judged if old else ())) - set(start.ids.tolist())
    if old and len(wanted := np.flatnonzero(np.isin(old.topics.ids, list(unseeded)))):
        ids, both = np.r_[start.ids, old.topics.ids[wanted]], sp.vstack([start.counts, old.topics.counts[wanted]])
        start = replace(start, ids=ids, counts=both.tocsr())
    topics, joined = _method(documents, options).learn(documents, start, replace(options, part=reach))
    topics, successors = identified(topics, old)
    joined = (old.joined if old else {}) | successors | joined
    return _state(old, forward, sample, topics, joined, learned_from=size, learned_part=part)


def _extended(
    old: Hindsight, forward: Seeds, sample: Sample, is_old: np.ndarray, options: Options, seed: int
) -> tuple[Hindsight, np.ndarray]:
    """The state with the old yardstick carried on, and which of the sample's documents must be measured with it."""
    counts, draw, method = sample.documents.counts, draws(sample.keys, seed), _method(sample.documents, options)
    unjudged = sorted(set(forward.confirmed) - set(old.judged))
    candidates = seeds.topics_of(forward, unjudged, float(sample.lengths.mean()), counts.shape[1])
    rows, again = np.flatnonzero(~is_old), ~is_old
    if len(candidates.ids):
        ranked = np.argsort(-method.relevance(sample.documents, old.topics, candidates), kind="stable")
        ranked = ranked[is_old[ranked]]
        few, many = np.searchsorted(np.cumsum(np.diff(counts.indptr)[ranked]), RELATED_ENTRIES)
        rows = np.r_[rows, ranked[:few]]
    rows = _distinct(sample.documents, rows, draw)
    chosen = draw[rows] <= old.learned_part
    topics, joined = method.extend(sample.documents[rows], is_old[rows], chosen, old.topics, candidates, options)
    if len(topics.ids) > len(old.topics.ids):
        again[ranked[:many]] = True
    return _state(old, forward, sample, topics, old.joined | joined), again


def _distinct(documents: Documents, rows: np.ndarray, draw: np.ndarray) -> np.ndarray:
    """The rows in the order of their draws, with one for a document that is in several groups or periods."""
    rows = rows[np.argsort(draw[rows], kind="stable")]
    marks = documents.counts[rows].astype(np.int64) @ np.random.default_rng(0).integers(
        2**40, size=documents.counts.shape[1]
    )
    return rows[np.sort(np.unique(marks ^ documents.sources[rows], return_index=True)[1])]


def _state(
    old: Hindsight | None, forward: Seeds, sample: Sample, topics: Topics, joined: dict, **learned: float
) -> Hindsight:
    """Its measurements are still to be made."""
    topics, nothing = topics[np.argsort(topics.ids)], sp.csr_matrix((0, 0), dtype=np.int32)
    state = old or Hindsight(forward, topics, sample, nothing, totals_of(sample[:0], nothing), np.zeros((0, 0)))
    ids = set(topics.ids.tolist())
    joined = {topic: other for topic, other in joined.items() if topic not in ids}
    judged = sorted({*state.judged, *forward.confirmed, *ids})
    state = replace(state, seeds=forward, topics=topics, sample=sample, judged=judged, **learned)  # type: ignore[arg-type]
    for topic in list(joined):  # follow each chain to a topic that is measured
        seen, other = {topic}, joined[topic]
        while other in joined and other not in seen:
            seen.add(other)
            other = joined[other]
        joined[topic] = other
    state.joined = {topic: other for topic, other in joined.items() if other in ids}
    return state
