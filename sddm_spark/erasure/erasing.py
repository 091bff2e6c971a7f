"""Erase documents from a stored model, in one swap that leaves none of its old files."""

import numpy as np
import pyarrow as pa

from sddm_spark.engines.base import Rows
from sddm_spark.erasure import sample as sampling
from sddm_spark.erasure.documents import Unwanted
from sddm_spark.erasure.tables import Eraser
from sddm_spark.errors import UserError
from sddm_spark.history import storing
from sddm_spark.history.sample import Sample
from sddm_spark.progress import log
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

MOST_ERASED = 0.5  # of the sample. More is likely to be the whole corpus, given by mistake


def erase(store: Store, table: Rows) -> dict[str, int]:
    """Erase the table's documents. Returns how many they are, and the `sampled` rows, `excerpts` and `words` lost."""
    store.require()
    with store.rewriter() as rewriter:
        store.verify()
        spec = Specification.of(store)
        unwanted, sample = Unwanted.of(table, spec), _stored_sample(store, len(spec.words))
        rows = sampling.unwanted_rows(sample, unwanted)
        _check_share(rows, sample)
        eraser = Eraser(spec, unwanted, sampling.rare_words(sample, rows, unwanted), store.read("phrases"))
        imputed = sampling.imputed(sample, rows)

        def edit(name: str, stored: pa.Table) -> pa.Table:
            if name == "sample":
                return storing.sample_table(imputed, stored["period"].unique().to_pylist())
            return eraser.table(name, stored)

        rewriter.rewrite(edit)
    counts = len(unwanted.ids), int(rows.sum()), eraser.excerpts.total(), len(eraser.words)
    return dict(zip(("documents", "sampled", "excerpts", "words"), counts, strict=True))


def _stored_sample(store: Store, width: int) -> Sample:
    if (hindsight := storing.load(store, width)) is None:
        raise UserError(
            "The model has no history yet, and so cannot tell which words are rare. "
            f"Measure its periods first, with: sddm update {store.location} OLD_INPUT"
        )
    return hindsight.sample


def _check_share(rows: np.ndarray, sample: Sample) -> None:
    if rows.mean() > MOST_ERASED:
        raise UserError(
            f"The input has {rows.mean():.0%} of the model's documents. Give only those that are to be erased; "
            "or, to be rid of most, delete the model and fit the others."
        )
    if not rows.any() and min(sample.rates.values()) == 1:
        log.warning("The model used none of these documents. Check that they are as they were fitted.")
