"""Each topic's top words period by period."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain, zip_longest

import numpy as np

from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

CHARTED_WORDS = 10


@dataclass(frozen=True)
class Trajectory:
    """The mappings have an entry for each period in which the topic was followed, in order of time."""

    shares: dict[str, float] = field(default_factory=dict)
    top_words: dict[str, list[str]] = field(default_factory=dict)


def word_tables(store: Store, shown_as: Mapping[int, int]) -> dict[str, list[int]]:
    """For each table of words by period, the topics to read from it. `shown_as` leads them to those that are wanted.

    A topic that is not shown, or whose model is of an earlier format, has only the filter's rows.
    """
    wanted = sorted(set(shown_as.values()))
    smoothed = set(store.read("word_history", topic_ids=wanted, columns=["topic_id"])["topic_id"].unique().to_pylist())
    others = [member for member, topic_id in shown_as.items() if topic_id not in smoothed]
    return {name: ids for name, ids in (("word_history", sorted(smoothed)), ("trajectories", others)) if ids}


def read_trajectories(store: Store, shown_as: Mapping[int, int]) -> dict[int, Trajectory]:
    """By the ids that `shown_as` leads to. Of topics that are merged, the largest in a period gives its words."""
    found = {topic_id: Trajectory() for topic_id in shown_as.values()}
    for name, ids in word_tables(store, shown_as).items():
        table = store.read(name, topic_ids=ids, columns=["topic_id", "period", "share", "top_words"])
        for row in table.sort_by([(key, "ascending") for key in ("period", "share", "topic_id")]).to_pylist():
            trajectory, period = found[shown_as[row["topic_id"]]], row["period"]
            trajectory.shares[period], trajectory.top_words[period] = row["share"], row["top_words"]
    return found


def words_by_age(trajectory: Trajectory) -> list[list[str]]:
    """The leading words of the first, middle and last third of a trajectory; fewer lists if it is very short."""
    periods = list(trajectory.top_words)
    thirds = np.array_split(np.arange(len(periods)), 3)
    return [_leading_words(trajectory, [periods[index] for index in third]) for third in thirds if len(third)]


def charted_words(topic: Topic, trajectory: Trajectory) -> list[str]:
    """Words drawn in turn from the whole topic and from each third of its trajectory, so that a chart shows drift."""
    in_turn = chain.from_iterable(zip_longest(topic.top_words, *words_by_age(trajectory)))
    return [word for word in dict.fromkeys(in_turn) if word is not None][:CHARTED_WORDS]


def _leading_words(trajectory: Trajectory, periods: list[str]) -> list[str]:
    """The top words of some periods, by rank in each and by the topic's share then."""
    scores: dict[str, float] = defaultdict(float)
    for period in periods:
        for rank, word in enumerate(trajectory.top_words[period]):
            scores[word] += trajectory.shares[period] / (rank + 2)
    return sorted(scores, key=lambda word: -scores[word])
