"""Check guarantee 6 on the user's own corpus: with its dates dealt out at random, nothing should be announced."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.history.sample import draws
from sddm_spark.pipeline.encoding import source_hashes
from sddm_spark.progress import log
from sddm_spark.scoring.columns import with_times
from sddm_spark.scoring.refitting import refitted
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.tables import UNEXPLAINED
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64

LARGE = 0.005  # the least mean share of a topic whose intervals are checked


@dataclass(frozen=True)
class ShuffledCheck:
    """What a fit with shuffled dates found. The last two are NaN if no topic is large.

    Attributes:
        events: how many it announced, all of them false.
        intervals: how often a large topic's interval holds its mean share.
        gaps: how often a large topic's share is under a tenth of its mean.
    """

    documents: int
    periods: int
    topics: int
    events: int
    intervals: float
    gaps: float

    def __str__(self) -> str:
        lines = [
            f"With the dates dealt out at random: {self.documents:,} documents, {self.periods:,} periods, "
            f"{self.topics:,} topics.",
            f"Events     {self.events:,}, all false. Expect none in 19 checks of 20, and seldom over 3.",
        ]
        if not math.isnan(self.intervals):
            lines.append(f"Intervals  hold the topic's mean share {self.intervals:.1%} of the time. Expect about 95%.")
            lines.append(f"Gaps       {self.gaps:.1%} of shares are under a tenth of the mean, as in thin periods.")
        return "\n".join(lines)


def shuffled_check(store: Store, table: Rows, **options: Any) -> ShuffledCheck:
    """Fit the table with the model's settings and random dates, in a temporary folder. The model is not changed.

    Rows with one source, and the passages of one row, move together. `options` are those of `evaluate`.
    """
    spec = with_times(Specification.of(store), table, options)
    settings = spec.settings
    sizes = inputs.count_rows(table, settings).rows if settings.time_col else {}
    if len(sizes) < 2:
        raise UserError("Shuffling dates needs documents from at least two periods. Check the input and --time-col.")
    documents = inputs.documents(table, settings)
    kept = [name for name in documents.schema.names if name not in ("period", "drop")]
    schema = pa.schema([("when", pa.string()), *map(documents.schema.field, kept)])
    shuffled = documents.map(partial(_dealt, sizes, settings.seed, kept), schema)
    columns = {"text_col": "content", "time_col": "when", "group_col": "group", "id_col": "id", "time_format": None}
    columns["source_col"] = "source" if "source" in kept else None
    columns["embedding_col"] = settings.embedding_col and "vector"
    log.info("Fitting the documents again, with their dates shuffled.")
    with refitted(store, spec, shuffled, columns) as model:
        used, shown = model.read("commits")["documents_used"].to_pylist(), model.read("topics")["confirmed"].to_pylist()
        scores = _against_means(model.read("history"))
        return ShuffledCheck(sum(used), len(used), sum(shown), len(model.read("events")), *scores)


def _dealt(sizes: dict[str, int], seed: int, kept: list[str], batches: Batches) -> Batches:
    """Each usable document in a period drawn by a hash of its source, so that the periods keep their sizes."""
    labels, edges = arrays.from_strings(list(sizes)), np.cumsum(list(sizes.values())) / sum(sizes.values())
    for batch in batches:
        batch = batch.filter(batch.column("drop").is_null())
        sources = source_hashes(batch, xxhash64(batch.column("content")))
        chosen = np.searchsorted(edges[:-1], draws(sources, seed + 1), "right")
        yield pa.RecordBatch.from_arrays(
            [labels.take(arrays.from_numbers(chosen)), *map(batch.column, kept)], ["when", *kept]
        )


def _against_means(history: pa.Table) -> tuple[float, float]:
    ids, topic = np.unique(history["topic_id"].to_numpy(), return_inverse=True)
    period = np.unique(history["period"].to_pylist(), return_inverse=True)[1]
    share, low, high, documents = (history[name].to_numpy() for name in ("share", "low", "high", "documents"))
    weights = np.bincount(period, documents)[period]
    mean = (np.bincount(topic, share * weights) / np.bincount(topic, weights))[topic]
    large = (mean >= LARGE) & (ids[topic] != UNEXPLAINED)
    if not large.any():
        return math.nan, math.nan
    return float(((low <= mean) & (mean <= high))[large].mean()), float((share < mean / 10)[large].mean())
