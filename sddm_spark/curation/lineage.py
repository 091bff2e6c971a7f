"""Which topics split from which, and which grew together.

There are two kinds of evidence. A topic is born or rises just as another, which would otherwise have its documents,
falls or ends. Or two topics that shared their documents stop doing so, or start.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp
from scipy.special import xlogy

from sddm_spark.curation.similarity import WORDS, frequencies, probabilities
from sddm_spark.history.sample import Sample
from sddm_spark.history.tables import Story
from sddm_spark.history.totals import UNIT
from sddm_spark.numerics.geometry import heaviest
from sddm_spark.tables import SCHEMAS

PRESENT = 0.2  # the part of a document that a topic must have to be in it
LEAST_DOCUMENTS, MOST_DOCUMENTS = 10, 80  # of a topic, by which it is judged
LEAST_PART = 0.4  # of a topic's documents, that its relatives must be the ones to take; each takes half as much
LEAST_EXCHANGE = 0.3  # of the share that one gained or lost, which the other must have lost or gained
NEAREST = 6  # the topics that best explain one's words, itself included, which may be its relatives
TOGETHER, APART = 0.6, 0.2  # the part of two topics' documents that have both
LEVEL = 0.01  # the chance of one false claim about shared documents, over all pairs and dates
TRACE = 1 / 3  # a topic that rose from this part of its share is as good as born, and one that fell to it has ended
LEAST_GAIN = 0.015  # nats a word, that a topic must gain on a document to be the one that would take it


class Relation(NamedTuple):
    """A row of `lineage`, with the period and the topics by their positions."""

    kind: str
    period: int
    parent: int
    child: int
    part: float


class Step(NamedTuple):
    """An event, `born`, `ended` or `moved`, that changed a share between the periods `first` and `last`."""

    topic: int
    kind: str
    period: int
    first: int
    last: int
    change: float


def lineage(story: Story) -> pa.Table:
    """The `lineage` table."""
    sample, periods, topic_ids = story.hindsight.sample, story.hindsight.periods, story.ids.tolist()
    present = (story.hindsight.proportions @ story.columns >= PRESENT * UNIT).tocsc()
    steps = _steps(story.events, topic_ids, periods)
    links: dict[tuple[str, frozenset[int]], Relation] = {}
    for link in (*_successions(steps, story, present), *_partnerships(sample, present)):
        links.setdefault((link.kind, frozenset((link.parent, link.child))), link)
    rows = [
        link._replace(part=round(link.part, 3))._asdict()
        | {"period": periods[link.period], "parent": topic_ids[link.parent], "child": topic_ids[link.child]}
        for link in sorted(links.values(), key=lambda link: link[1:])
    ]
    revisions = [row | {"by_update": True} for row in story.hindsight.revisions]
    return pa.Table.from_pylist([*(row | {"by_update": False} for row in rows), *revisions], SCHEMAS["lineage"])


def _steps(events: pa.Table, topic_ids: Sequence[int], periods: Sequence[str]) -> list[Step]:
    row, place = {topic: k for k, topic in enumerate(topic_ids)}, {period: t for t, period in enumerate(periods)}
    changes: dict[int, list[dict]] = defaultdict(list)
    for event in events.drop_columns(["words", "groups", "former_words"]).to_pylist():
        if event["kind"] != "reworded":
            changes[row[event["topic_id"]]].append(event)
    steps = []
    for topic, own in changes.items():
        for event in own:
            before, after = event["before"], event["after"]
            begins = event is own[0] and before <= TRACE * after
            kind = "born" if begins else "ended" if event is own[-1] and after <= TRACE * before else "moved"
            dates = place[event["period"]], place[event["earliest"]], max(place[event["latest"]], place[event["until"]])
            steps.append(Step(topic, kind, *dates, after - before))
    return steps


def _successions(steps: list[Step], story: Story, present: sp.csc_matrix) -> Iterator[Relation]:
    """Topics that began as related ones fell, or ended as they rose. A birth from several is a merge."""
    counts, sample = story.counts, story.hindsight.sample
    is_learned = np.isin(story.ids, story.hindsight.topics.ids)  # a guide takes only the documents that mention it
    births, ends = ([step for step in steps if step.kind == kind] for kind in ("born", "ended"))
    born, ended = np.zeros(counts.shape[0]), np.full(counts.shape[0], np.inf)
    for step in births:
        born[step.topic] = step.period
    for step in ends:
        ended[step.topic] = step.period
    topics = heaviest(probabilities(counts), WORDS)
    lifts = topics.copy()  # what a word gains if a tenth of its document is the topic
    lifts.data = np.log1p(np.maximum(topics.data / frequencies(counts)[topics.indices] - 1, 0) / 10)
    lifts.eliminate_zeros()
    lifts = lifts.T.tocsr()
    nearest = np.argsort(-(topics @ lifts).toarray(), axis=1, kind="stable")[:, :NEAREST]
    others = [step for step in steps if step.kind != "born"]
    for step in (*births, *ends):
        related = set(nearest[step.topic].tolist())
        opposite = [other for other in others if other.topic in related and _offsets(other, step)]
        documents = present.indices[present.indptr[step.topic] : present.indptr[step.topic + 1]]
        if not opposite or len(np.unique(sample.documents.sources[documents])) < LEAST_DOCUMENTS:
            continue
        alive = is_learned & (born < step.first if step.kind == "born" else ended > step.last)
        alive[step.topic] = False
        parts = _takers(sample.documents.counts[documents[:: len(documents) // MOST_DOCUMENTS + 1]], lifts, alive)
        relatives = sorted({other.topic for other in opposite if parts[other.topic] >= LEAST_PART / 2})
        for relative in relatives if parts[relatives].sum() >= LEAST_PART else ():
            if step.kind == "born":
                kind = "split" if len(relatives) == 1 else "merge"
                yield Relation(kind, step.period, relative, step.topic, float(parts[relative]))
            else:
                yield Relation("merge", step.period, step.topic, relative, float(parts[relative]))


def _offsets(other: Step, step: Step) -> bool:
    """Whether it went the other way at the same time, and by enough."""
    is_opposite = -other.change * np.sign(step.change) >= LEAST_EXCHANGE * abs(step.change)
    return is_opposite and other.first <= step.last and step.first <= other.last


def _takers(documents: sp.csr_matrix, lifts: sp.csr_matrix, alive: np.ndarray) -> np.ndarray:
    """(K,) the part of the documents that each `alive` topic explains best, where that is well enough."""
    gains = (documents @ lifts).toarray() - LEAST_GAIN * np.asarray(documents.sum(axis=1))
    gains[:, ~alive] = -np.inf
    return np.bincount(gains.argmax(axis=1), gains.max(axis=1) > 0, len(alive)) / len(gains)


def _partnerships(sample: Sample, present: sp.csc_matrix) -> Iterator[Relation]:
    """Pairs that have the same documents on one side of a date, and each its own on the other."""
    size, periods = present.shape[1], len(sample.rates)
    threshold = np.log(size * size * periods / LEVEL + 1)  # Chernoff's bound on each likelihood ratio
    documents = np.split(present.indices, present.indptr[1:-1])
    for first, second in _close_pairs(present, sample.periods, periods):
        either = np.union1d(documents[first], documents[second])
        either = either[
            np.unique(sample.documents.sources[either], return_index=True)[1]
        ]  # one passage of each document
        kinds = np.isin(either, documents[first]) + 2 * np.isin(either, documents[second]) - 1
        by_period = np.bincount(3 * sample.periods[either] + kinds, minlength=3 * periods).reshape(periods, 3)
        if parting := _parting(by_period, threshold):
            kind, period, part = parting
            older, newer = (first, second)  # ids are given out in order of birth
            yield (
                Relation(kind, period, older, newer, part)
                if kind == "split"
                else Relation(kind, period, newer, older, part)
            )


def _close_pairs(present: sp.csc_matrix, period_of: np.ndarray, periods: int) -> list[list[int]]:
    """The pairs of topics that share enough documents to test, and most of them in some period."""
    entries, size = present.astype(np.int32).tocoo(), present.shape[1]
    cells = period_of[entries.row] * size + entries.col
    by_period = sp.csr_matrix((entries.data, (cells, entries.row)), (periods * size, present.shape[0]))
    both, each = (by_period @ entries).tocoo(), np.bincount(cells, minlength=periods * size)
    first, second = both.row % size, both.col
    either = each[both.row] + each[both.row - first + second] - both.data
    close = (first < second) & (both.data >= TOGETHER * either)
    shared = sp.csr_matrix((both.data[close], (first[close], second[close])), (size, size))
    return np.transpose((shared >= LEAST_DOCUMENTS).nonzero()).tolist()


def _parting(by_period: np.ndarray, threshold: float) -> tuple[str, int, float] | None:
    """From (T, 3) documents with the first topic, the second and both: the kind, its date, and the part shared."""
    before = by_period.cumsum(axis=0)[:-1]
    after = by_period.sum(axis=0) - before
    if not len(before):
        return None
    ratios = _likelihood(before) + _likelihood(after) - _likelihood(by_period.sum(axis=0))
    cut = int(ratios.argmax())
    if ratios[cut] < threshold:
        return None
    early, late = before[cut] / before[cut].sum(), after[cut] / after[cut].sum()
    for kind, together, apart in ("split", early, late), ("merge", late, early):
        if together[2] >= TOGETHER and apart[2] <= APART and apart[:2].min() >= APART / 2:
            return kind, cut + 1, float(together[2])
    return None


def _likelihood(documents: np.ndarray) -> np.ndarray:
    """The greatest binomial log-likelihood of which documents have both topics."""
    both, total = documents[..., 2], documents.sum(axis=-1)
    return xlogy(both, both) + xlogy(total - both, total - both) - xlogy(total, total)
