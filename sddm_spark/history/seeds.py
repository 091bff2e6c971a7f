"""Sum the forward account's rows into the seeds from which a yardstick is learned."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.history.documents import Topics
from sddm_spark.history.state import Seeds
from sddm_spark.history.yardsticks import word_matrix
from sddm_spark.numerics.geometry import entry_rows, widened
from sddm_spark.text import arrays

COLUMNS = ["period", "topic_id", "documents", "word_ids", "word_probs"]
WORDS = 200  # of each row
IDLE = 8  # periods: more than the matcher waits for an unconfirmed topic
_UNIT = 1 << 20  # sums are whole numbers, so that they do not depend on how the periods were batched


def add_rows(seeds: Seeds, trajectories: pa.Table, width: int) -> None:
    """Take in the rows of the periods that follow `seeds.through`."""
    if not len(trajectories):
        return
    rows = word_matrix(trajectories["word_ids"], trajectories["word_probs"], width)
    ids = arrays.numbers(trajectories["topic_id"].combine_chunks(), np.int64)
    documents = arrays.numbers(trajectories["documents"].combine_chunks(), np.float64) + 0.01
    row, place = arrays.expand(np.minimum(np.diff(rows.indptr), WORDS))  # a row is stored in falling order
    heavy = rows.indptr[row] + place
    values = (rows.data[heavy] * documents[row] * _UNIT).astype(np.int64)
    shape = max(seeds.counts.shape[0], int(ids.max()) + 1), width
    seeds.counts.resize(shape)
    seeds.counts = seeds.counts + sp.csr_matrix((values, (ids[row], rows.indices[heavy])), shape)
    seeds.through = pc.max(trajectories["period"]).as_py()


def topics_of(seeds: Seeds, ids: list[int], length: float, width: int) -> Topics:
    """These topics' counts, for documents of `length` words. The background is the sum of all topics."""
    known = np.array([topic for topic in sorted(ids) if topic < seeds.counts.shape[0]], np.int32)
    known = known[np.diff(seeds.counts.indptr)[known] > 0]
    counts = widened(seeds.counts[known], width).astype(np.float32) * np.float32(length / _UNIT)
    background = np.bincount(seeds.counts.indices, seeds.counts.data, width)
    return Topics(known, counts, (background / max(background.sum(), 1)).astype(np.float32))


def forget_idle(seeds: Seeds, topics: pa.Table) -> None:
    """Empty the rows of the unconfirmed topics that the matcher has forgotten, which can never be confirmed."""
    ids, ends = topics["topic_id"].to_pylist(), topics["last_period"].to_pylist()
    recent = set(sorted(set(ends))[-IDLE:])
    wanted = {*seeds.confirmed, *(topic for topic, end in zip(ids, ends, strict=True) if end in recent)}
    seeds.counts.data[~np.isin(entry_rows(seeds.counts), list(wanted))] = 0
    seeds.counts.eliminate_zeros()
