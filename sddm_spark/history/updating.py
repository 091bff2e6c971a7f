"""Bring the topics, and the measurements made with them, up to date with a run's documents.

The first run fits the topics. Every later one starts from them: it takes out the documents that a replay has removed,
adds the words of those that have arrived, and lets new topics in.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.chosen import chosen_topics
from sddm_spark.history.kinds import style_ids
from sddm_spark.history.remeasuring import measured
from sddm_spark.history.revisions import join_wordings, record_splits
from sddm_spark.history.sample import Sample, combined, draws
from sddm_spark.history.state import Anchors, Hindsight
from sddm_spark.history.totals import LEADS, UNIT, totals_of
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.numerics.grouping import places
from sddm_spark.topic_model import guides
from sddm_spark.topic_model.ids import identified
from sddm_spark.topic_model.models import model_class, model_of
from sddm_spark.topic_model.parameters import GROWTH, LEARNED_ENTRIES
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import Documents, Learned, Options, Topics, Update, leading_topics

REMNANT = 0.1  # of its words, under which a topic has gone with the documents that a replay removed


@dataclass(frozen=True)
class Arrivals:
    """What a run brings.

    Attributes:
        sample: of the periods that it measures.
        rates: for each stored period that stays as it was measured, the rate to which its sample is thinned.
        size: the documents of all these periods.
        curated: the ids that users have named or edited. They play no part in learning, but are not merged for them.
    """

    sums: TrajectorySums
    sample: Sample
    rates: dict[str, float]
    size: int
    anchors: Anchors
    curated: frozenset[int]
    hybrid: bool


def advance(stored: Hindsight | None, run: Arrivals, options: Options) -> Hindsight:
    """The state after the run. The totals of the run's periods are so far those of their sample alone."""
    old = stored and _restricted(stored, run.rates)
    sample, origin = combined([old.sample, run.sample] if old else [run.sample], run.sample.documents.counts.shape[1])
    is_stored, nothing = origin < (len(old.sample) if old else 0), sp.csr_matrix((0, 0), dtype=np.int32)
    before = _rows_before(stored, sample)
    topics = stored and _without(stored.topics, _departed(stored.sample, sample, stored.learned_part))
    is_style = None
    if stored and topics:
        state = replace(stored, sample=sample)
        learned = _extend(state, topics, before, _leading(stored, topics), run, options)
    else:
        blank = Hindsight(
            run.sums, run.sums.topics([], 1, 0), sample, nothing, totals_of(sample[:0], nothing), np.zeros(0)
        )
        state = replace(stored, sample=sample) if stored else blank
        learned, is_style = _fit(state, run, options)

    ids = _adopt(state, learned, run)
    state.anchors = dict(sorted(run.anchors.items()))
    state.guide_counts = guides.learn(sample.documents, list(state.anchors.values())) if run.anchors else None
    state = measured(old, state, is_stored, options.threads)
    if is_style is not None:
        state.style = sorted(ids[is_style].tolist())
    elif options.revise and options.subjects is None and not options.partial:
        known = {*options.established, *(stored.topics.ids.tolist() if stored else ())}
        join_wordings(state, known, run.curated, options.granularity)
        if not (stored and topics) or stored.style is None or state.learned_from != stored.learned_from:
            state.style = style_ids(state, known, run.curated)
    if stored:
        record_splits(stored, state, before)
    return state


def _fit(state: Hindsight, run: Arrivals, options: Options) -> tuple[Learned, np.ndarray | None]:
    """The topics; and if their number was chosen, which of them are style."""
    documents, draw = state.sample.dated, draws(state.sample.keys)
    state.fitted_from = state.learned_from = run.size
    state.learned_part = min(1.0, LEARNED_ENTRIES / documents.counts.nnz)
    drawn = _in_random_order(draw, draw <= max(state.learned_part, draw.min()))
    part, length = len(drawn) / run.size, float(state.sample.lengths.mean())
    model, documents = (
        model_class(documents.vectors is not None, run.hybrid),
        documents[documents.distinct(drawn, np.inf)],
    )
    if options.subjects:
        topics, is_style = chosen_topics(model, documents, state.sample, options)
        return Learned(topics, {}), is_style
    seeds = run.sums.topics(run.sums.confirmed, part * length, documents.counts.shape[1])
    return model.fit(documents, seeds, replace(options, part=part)), None


def _extend(
    state: Hindsight, topics: Topics, before: np.ndarray, leading: np.ndarray, run: Arrivals, options: Options
) -> Learned:
    """`before` has each document's row in the stored sample, or -1, and `leading` the topic of each such row."""
    documents, draw = state.sample.dated, draws(state.sample.keys)
    new = documents.distinct(_in_random_order(draw, before < 0), LEARNED_ENTRIES)
    if not len(new):
        return Learned(topics, {})
    is_thorough = run.size >= GROWTH * state.learned_from
    state.learned_from = run.size if is_thorough else state.learned_from
    room = max(LEARNED_ENTRIES - np.diff(documents.counts.indptr)[new].sum(), LEARNED_ENTRIES / 4)
    old = documents.distinct(_in_random_order(draw, before >= 0), room)
    counted, maturity = draw <= state.learned_part, min(state.fitted_from / run.size, 1)
    update = Update(documents, new, old, np.append(leading, -1)[before], counted, is_thorough, maturity)
    part = len(new) / np.count_nonzero(before < 0)
    unjudged = set(run.sums.confirmed) - set(state.judged) if options.admits else set()
    seeds = run.sums.topics(unjudged, part * float(state.sample.lengths.mean()), documents.counts.shape[1])
    return model_of(topics).extend(update, seeds, replace(options, part=part))


def _adopt(state: Hindsight, learned: Learned, run: Arrivals) -> np.ndarray:
    """Make the learned topics the state's, each with an id. Returns those, in the order in which they were learned."""
    joined, width = state.joined | learned.joined, learned.topics.counts.shape[1]
    claimed = {*learned.topics.ids.tolist(), *state.topics.ids.tolist(), *joined}
    unclaimed = run.sums.topics(set(run.sums.ids) - claimed, 1, width)
    topics = identified(learned.topics, unclaimed, {*state.judged, *run.anchors, *run.curated})
    state.sums, state.topics, state.joined = run.sums, topics[np.argsort(topics.ids)], joined
    ids = set(topics.ids.tolist())
    state.judged = sorted({*state.judged, *run.sums.confirmed, *ids})
    state.joined = {topic: state.resolved(topic) for topic in joined if state.resolved(topic) in ids}
    return topics.ids


def _restricted(stored: Hindsight, rates: dict[str, float]) -> Hindsight:
    """The state with only these periods, whose samples are thinned to these rates."""
    sample, kept = stored.sample.thinned(rates)
    return replace(
        stored,
        sample=sample,
        proportions=stored.proportions[kept],
        totals=stored.totals.within(rates),
        imputation_variance=stored.imputation_variance[places(list(sample.rates), stored.periods)],
    )


def _rows_before(stored: Hindsight | None, sample: Sample) -> np.ndarray:
    """(M,) each document's row in the stored sample, or -1 if it is new."""
    return sample.rows_in(stored.sample) if stored else np.full(len(sample), -1)


def _departed(stored: Sample, sample: Sample, learned_part: float) -> Documents:
    """The documents that the topics have learned and the model has lost, as against those no longer drawn."""
    limits = np.array([sample.rates.get(period, 1) for period in stored.rates])
    is_lost = (stored.rows_in(sample) < 0) & (draws(stored.documents.sources) < limits[stored.periods])
    return stored.documents[is_lost & (draws(stored.keys) <= learned_part)]


def _without(topics: Topics, documents: Documents) -> Topics:
    if not len(documents):
        return topics
    counts = (topics.counts - model_of(topics).words_given(documents)).maximum(0).tocsr()
    return replace(topics, counts=counts)[np.flatnonzero(masses(counts) > REMNANT * masses(topics.counts))]


def _leading(stored: Hindsight, topics: Topics) -> np.ndarray:
    """For each stored document, the position among `topics` of the one that led it, or -1."""
    return leading_topics(stored.proportions[:, np.searchsorted(stored.topic_ids, topics.ids)], LEADS * UNIT)


def _in_random_order(draw: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(is_wanted)
    return rows[np.argsort(draw[rows], kind="stable")]
