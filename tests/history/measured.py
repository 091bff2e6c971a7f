"""Measurements with a known truth, from a process that the estimator does not assume.

Sources have heavy-tailed lengths and are cut into passages. Each has its own logistic-normal taste in topics, some are
given over to one topic, and some sit in several groups at once.
"""

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample
from sddm_spark.history.state import Hindsight
from sddm_spark.history.tables import Story
from sddm_spark.history.totals import UNIT, totals_of
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.topic_model.topics import Documents, Topics

TOPICS, GROUPS, LENGTH = 12, ["east", "north", "south", "west"], 30
BASE = np.log(0.7 ** np.arange(TOPICS))
WORDS = [f"w{number}" for number in range(TOPICS)]


def passages(rng, sources, tilt=1.0, tilted_group=None):
    """(source, group, proportions) for each passage. `tilt` multiplies the odds of the topics."""
    home = rng.integers(len(GROUPS), size=sources)
    tilts = np.where(
        (tilted_group is None or home == tilted_group) * np.ones((1, sources), bool), np.c_[tilt * np.ones(TOPICS)], 1
    ).T
    taste = np.exp(BASE + rng.standard_t(5, (sources, TOPICS)) * 0.6) * tilts
    taste = taste ** np.where(rng.random((sources, 1)) < 0.05, 4, 1)
    source = np.repeat(np.arange(sources), np.minimum(np.ceil(rng.lognormal(0.6, 0.8, sources)), 40).astype(int))
    chances = (taste / taste.sum(axis=1, keepdims=True))[source]
    proportions = 0.9 * rng.multinomial(3, chances) / 3
    copied = np.flatnonzero((rng.random(sources) < 0.2)[source])
    rows = np.r_[np.arange(len(source)), copied, copied]
    group = (home[source[rows]] + np.repeat([0, 1, 2], [len(source), len(copied), len(copied)])) % len(GROUPS)
    order = np.argsort(source[rows], kind="stable")
    return source[rows][order], group[order], proportions[rows][order]


def truth():
    return passages(np.random.default_rng(999), 200_000)[2].mean(axis=0)


def story(periods, open_period="", names=None, lengths=LENGTH):
    """The story of a list of periods' `passages`. Without `names`, the periods are 100, 101 and so on."""
    source, group, proportions = (np.concatenate(parts) for parts in zip(*periods, strict=True))
    period = np.repeat(np.arange(len(periods)), [len(each[0]) for each in periods])
    size = len(period)
    counts = sp.csr_matrix(
        (np.full(size, lengths, np.float32), proportions.argmax(axis=1), np.arange(size + 1)), (size, TOPICS)
    )
    rates = dict.fromkeys(names or map(str, range(100, 100 + len(periods))), 1.0)
    sample = Sample(rates, GROUPS, period, group, np.arange(size), Documents(counts, source))
    measured = sp.csr_matrix((proportions * UNIT).astype(np.int32))
    topics = Topics(np.arange(TOPICS), sp.identity(TOPICS, np.float32, "csr") * 100, np.full(TOPICS, 1 / TOPICS))
    totals, variance = totals_of(sample, measured), np.zeros((len(periods), TOPICS))
    return Story(
        Hindsight(TrajectorySums(), topics, sample, measured, totals, variance, open_period=open_period), {}, WORDS
    )


def tilt(topic, factor):
    return np.where(np.arange(TOPICS) == topic, factor, 1.0)
