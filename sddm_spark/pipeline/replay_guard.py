"""A replay replaces whole periods with what the input has of them, so an input that has only a part is refused."""

from collections.abc import Iterator
from functools import partial

import pyarrow.compute as pc

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.pipeline.documents import documents_of
from sddm_spark.pipeline.encoding import document_ids, without_passage
from sddm_spark.pipeline.summary import Summary, some
from sddm_spark.settings import Settings
from sddm_spark.store import Store
from sddm_spark.text import arrays

MOST_REMOVED = 0.4  # of a period's rows: more than weeding out spam takes, less than a lost half of a feed


def check_replaced(
    table: Rows, counts: inputs.RowCounts, replaced: list[dict], store: Store, settings: Settings, summary: Summary
) -> None:
    """Warn of each period that a replay shrinks, and refuse one that would lose much or all of what it had.

    Args:
        replaced: the rows of `commits` for the periods that are fitted again.
    """
    sizes = {commit["period"]: (counts.rows[commit["period"]], commit["input_rows"]) for commit in replaced}
    shrunk = {
        period: f"{period} would have {rows:,} rows, and has {had:,}"
        for period, (rows, had) in sizes.items()
        if rows < had
    }
    if not settings.discard_missing:
        losses = [loss for period, loss in shrunk.items() if sizes[period][0] < (1 - MOST_REMOVED) * sizes[period][1]]
        resized = [period for period, (rows, had) in sizes.items() if rows != had]
        losses = losses or [
            f"it has none of the documents that the model quotes from {period}"
            for period in _with_other_documents(table, resized, store, settings)
        ]
        if losses:
            raise UserError(
                f"--from replaces whole periods, and the input seems to hold only a part of them: {some(losses)}. "
                f"Give all the documents from {min(sizes)} on, old and late. To lose the others, add --discard-missing."
            )
    if shrunk:
        summary.warn(f"--from discards the documents that the input lacks: {some(list(shrunk.values()))}.")


def _with_other_documents(table: Rows, periods: list[str], store: Store, settings: Settings) -> list[str]:
    """Those periods whose examples are all absent, as from a feed of late rows that outnumber the committed ones."""
    if not periods:
        return []
    examples = store.read("examples", periods=periods, columns=["period", "document_id"])
    ids = without_passage(examples["document_id"], settings).unique().to_pylist()
    found = set(documents_of(table, settings, periods).results(partial(_periods_with, ids)))
    return sorted(set(examples["period"].to_pylist()) - found)


def _periods_with(ids: list[str], batches: Batches) -> Iterator[str]:
    wanted = arrays.from_strings(ids)
    for batch in filter(len, batches):
        yield from batch.column("period").filter(pc.is_in(document_ids(batch), wanted)).unique().to_pylist()
