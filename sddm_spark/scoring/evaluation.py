"""Score a stored model on a table of documents, of which only a bounded sample reaches the driver."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.inputs.sql import literal
from sddm_spark.numerics.packing import unpack
from sddm_spark.progress import log
from sddm_spark.scoring.reading import contents, recipe_for
from sddm_spark.scoring.topics import latest_topics
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.store.transfer import download
from sddm_spark.text import arrays

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

    from sddm_spark.scoring.measures import Scores

MOST_PREDICTED, MOST_COUNTED = 10_000, 100_000  # documents for the perplexities, and more for the words' statistics
_MOST_BYTES = 128 << 20  # of content in either sample
_DRAWS = 1 << 40


class _Pool(NamedTuple):
    """Documents to sample. Each has a `draw` below _DRAWS, which depends on nothing but itself and the seed."""

    rows: "DataFrame"
    documents: int
    size: int
    first_draw: int


def evaluate(store: Store, table: "DataFrame", **options: Any) -> "Scores":
    """Score the confirmed topics, each by its latest row, on the documents after the model's last period.

    If there are none, all documents are used, with a warning. `options` are those of `transform`.
    """
    from sddm_spark.scoring.measures import score

    recipe, last = recipe_for(store, table, options), store.periods()[-1]
    topics, live = latest_topics(store, len(recipe.words))
    pools = _pools(contents(table, recipe, []), last, recipe.settings.seed)
    if not pools:
        raise UserError(f"The input has no documents with anything in {recipe.settings.text_col!r}. Check --text-col.")
    if True in pools:
        held_out = _sample(pools[True], MOST_PREDICTED, recipe, f"Held out, as they are after {last}")
        reference = held_out[:0]
        if False in pools:
            reference = _sample(pools[False], MOST_COUNTED, recipe, "Used for word frequencies and coherence")
    else:
        if recipe.settings.time_col:
            seen = f"No document is after {last}, so the model has probably seen them, and the perplexities are too low"
        else:
            seen = "All documents are used. If the model has seen them, the perplexities are too low"
        log.warning("%s. For a fair score, fit with --until and evaluate on later documents.", seen)
        both = _sample(pools[False], MOST_COUNTED, recipe, "Used")
        held_out, reference = both[:MOST_PREDICTED], both[MOST_PREDICTED:]
    if not held_out.nnz:
        raise UserError(
            f"No document to predict has {recipe.settings.min_words} or more of the model's words. "
            "Check --text-col, and that the documents are in the model's language."
        )
    return score(topics, held_out, reference, live)


def _pools(rows: "DataFrame", last: str, seed: int) -> dict[bool, _Pool]:
    """The documents that have content, by whether they are after the period `last`."""
    from pyspark.sql import functions as F

    size = F.octet_length("content") if dict(rows.dtypes)["content"] == "string" else 8 * F.size("content")
    rows = rows.where("content IS NOT NULL").selectExpr(
        "period",
        "content",
        f"coalesce(period > {literal(last)}, false) AS later",
        f"pmod(xxhash64({seed}, period, cast(content AS string)), {_DRAWS}) AS draw",
    )
    totals = rows.groupBy("later").agg(F.count("*"), F.sum(size), F.min("draw")).collect()
    return {later: _Pool(rows.where(F.col("later") == later), *rest) for later, *rest in totals}


def _sample(pool: _Pool, most: int, recipe: Specification, purpose: str) -> sp.csr_matrix:
    """Counts of at most `most` documents, cut and filtered as in the fit, in an order that they alone decide."""
    from sddm_spark.pipeline.encoding import encode

    share = min(1, most / pool.documents, _MOST_BYTES / max(pool.size, 1))
    drawn = pool.rows.where(f"draw <= {max(int(share * _DRAWS), pool.first_draw)}")
    blank = [f"cast(NULL AS string) AS `{name}`" for name in ("group", "id", "drop")]
    settings = recipe.settings.replace(excerpt_chars=0)
    encoded = encode(drawn.selectExpr("period", "content", *blank), recipe.words, settings, supplied=recipe.supplied)
    first = encoded.where("`drop` IS NULL").select("key", "words").orderBy("key").limit(most)
    rows = download(first, pa.schema({"key": pa.int64(), "words": pa.binary()})).sort_by("key")
    unit = "passages" if settings.passage_words else "documents"
    origin = ", a reproducible sample" if share < 1 or len(rows) == most else ""
    log.info("%s: %s %s from %s rows%s.", purpose, f"{len(rows):,}", unit, f"{pool.documents:,}", origin)
    packed = rows["words"].to_pylist()
    offsets = arrays.offsets_from([len(words) // 4 for words in packed])
    return unpack(np.frombuffer(b"".join(packed), "<u4"), offsets, len(recipe.words))
