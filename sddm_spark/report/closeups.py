"""A topic in one period: the local topics that joined it, and the documents that show it best."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.report.axis import Axis, positions
from sddm_spark.report.lives import Life
from sddm_spark.store import Store

Rows = dict[tuple[int, str], list[dict[str, Any]]]


def telling_periods(life: Life, axis: Axis, most: int) -> list[str]:
    """Up to `most` active periods: the peak, the last, the first, then whichever lies farthest from those chosen."""
    periods = list(life.top_words)
    chosen = list(dict.fromkeys([life.topic.peak_period, periods[-1], periods[0]]))
    places = np.array([axis.position[period] for period in periods])
    while len(chosen) < min(most, len(periods)):
        distances = np.abs(places[:, None] - [axis.position[period] for period in chosen]).min(axis=1)
        chosen.append(periods[distances.argmax()])
    return chosen[:most]


def read_local_topics(store: Store, axis: Axis, wanted: Mapping[int, Sequence[str]]) -> Rows:
    """Rows of `matches` by topic id and period, those with the most documents first."""
    found: Rows = defaultdict(list)
    for row in _rows(store, axis, "matches", wanted):
        found[row["topic_id"], row["period"]].append(row)
    for rows in found.values():
        rows.sort(key=lambda row: (-row["documents"], row["group"], row["local_topic"]))
    return found


def read_examples(store: Store, axis: Axis, wanted: Mapping[int, Sequence[str]]) -> Rows:
    """Rows of `examples` by topic id and period, the best first."""
    found: Rows = defaultdict(list)
    for row in sorted(_rows(store, axis, "examples", wanted), key=lambda row: row["rank"]):
        found[row["topic_id"], row["period"]].append(row)
    return found


def own_words(local_topic: Mapping[str, Any], life: Life) -> list[bool]:
    """Which of a local topic's top words are not among its topic's in that period: what the group alone brings."""
    return [word not in life.top_words[local_topic["period"]] for word in local_topic["top_words"]]


def _rows(store: Store, axis: Axis, name: str, wanted: Mapping[int, Sequence[str]]) -> Iterator[dict[str, Any]]:
    keep = np.zeros((len(wanted), len(axis.periods)), dtype=bool)
    for row, periods in enumerate(wanted.values()):
        keep[row, [axis.position[period] for period in periods]] = True
    for table in axis.batches(store, name, topic_ids=list(wanted)):
        chosen = keep[positions(table["topic_id"], list(wanted)), positions(table["period"], axis.periods)]
        bits = pa.py_buffer(np.packbits(chosen, bitorder="little"))  # `pa.array` would import pandas
        yield from table.filter(pa.Array.from_buffers(pa.bool_(), len(chosen), [None, bits])).to_pylist()
