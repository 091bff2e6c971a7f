"""The first fit of topics as word counts: where it starts, and the order of its steps."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.topic_model import spectral
from sddm_spark.topic_model.anchors import anchor_seeds
from sddm_spark.topic_model.discovery import proposals
from sddm_spark.topic_model.ids import matched
from sddm_spark.topic_model.merging import pool_duplicates
from sddm_spark.topic_model.parameters import PASSES, PASSING, PURIFYING_PASSES, SAME, STREAM
from sddm_spark.topic_model.pruning import drop_weak
from sddm_spark.topic_model.scant import subjects_to_seek
from sddm_spark.topic_model.similarity import cosines, masses
from sddm_spark.topic_model.smoother import Smoother
from sddm_spark.topic_model.topics import NEW, Documents, Learned, Options, Topics
from sddm_spark.topic_model.turnover import unevenness


def first_fit(documents: Documents, trajectories: Topics, proportions: sp.csr_matrix, options: Options) -> Learned:
    """`proportions` has the (M, K) parts of the documents that the trajectories explain.

    A subject that belongs to its time starts from its trajectory: only a search of each period can tell one war from
    the next. A lasting one starts from an anchor word, which is steadier, and is then matched with its trajectory.
    In a stream of passing stories, such as news, anchors would blur the stories into kinds of event, so none is used.
    """
    assert documents.periods is not None
    datedness = unevenness(proportions, documents.periods)
    leads = (datedness > PASSING) | np.isin(trajectories.ids, list(options.established))
    is_stream = datedness @ masses(proportions.T) > STREAM * proportions.sum()
    anchors = documents.counts[:0] if is_stream else anchor_seeds(documents, trajectories.counts[leads], options)
    leads |= not anchors.shape[0]
    start = trajectories[np.flatnonzero(leads)].beside(np.full(anchors.shape[0], NEW), anchors)
    smoother = Smoother(documents, start, options)
    if anchors.shape[0]:
        _settle(smoother, PASSES)
        _take_in(smoother, trajectories[np.flatnonzero(~np.isin(trajectories.ids, [*smoother.ids, *smoother.joined]))])
        _settle(smoother, PASSES - 1)
    else:
        pool_duplicates(smoother)
        smoother.iterate(1)
        _search(smoother)
    _search(smoother)
    if count := subjects_to_seek(smoother):
        labels = spectral.cut(spectral.neighbour_graph(documents, count), count)
        return Learned(spectral.topics_of(documents, labels), {})
    # Only now have the subjects that come and go had their chance to explain the words that do.
    while _settle(smoother, 1, purified=True) > len(smoother) // 25:
        pass
    if (unexplained := smoother.posterior.leading == len(smoother)).mean() > 0.5:
        # A subject that is most of the collection looks like its background, until it is a topic as a whole.
        smoother.add(sp.csr_matrix(documents.counts[unexplained].sum(axis=0)))
        _settle(smoother, PASSES)
    smoother.iterate(PURIFYING_PASSES, purified=True, assess=False)
    return smoother.result()


def _search(smoother: Smoother) -> None:
    counts, known = smoother.documents.counts, smoother.result().topics
    smoother.add(proposals(counts, smoother.posterior, known, smoother.options))
    _settle(smoother, PASSES)


def _settle(smoother: Smoother, passes: int, purified: bool = False) -> int:
    """Returns how many topics went. Duplicates hide each other's gain, so they are pooled before it is assessed."""
    smoother.iterate(passes - 1, purified, assess=False)
    pooled = pool_duplicates(smoother)
    smoother.iterate(1, purified)
    return pooled + drop_weak(smoother)


def _take_in(smoother: Smoother, trajectories: Topics) -> None:
    """Give topics the ids of the trajectories that they continue, and add those that repeat no topic."""
    unnamed = np.flatnonzero(smoother.ids == NEW)
    for row, topic_id in matched(smoother.result().topics[unnamed], trajectories).items():
        smoother.ids[unnamed[row]] = topic_id
    others = trajectories[np.flatnonzero(~np.isin(trajectories.ids, smoother.ids))]
    alike = cosines(others.counts, smoother.background, smoother.counts)
    closest, nearest = alike.max(axis=1), smoother.ids[alike.argmax(axis=1)]
    is_same = (closest > SAME) & (nearest != NEW)
    smoother.joined |= dict(zip(others.ids[is_same].tolist(), nearest[is_same].tolist(), strict=True))
    unlike = others[np.flatnonzero(closest <= SAME)]
    smoother.add(unlike.counts, unlike.ids)
