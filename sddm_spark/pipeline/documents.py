"""A run's documents, as they were read."""

from collections.abc import Sequence
from functools import partial

import pyarrow.compute as pc

from sddm_spark import inputs
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import filtered
from sddm_spark.settings import Settings
from sddm_spark.text import arrays


def documents_of(
    table: Rows, settings: Settings, periods: Sequence[str], with_links: bool = False, ids: list[str] | None = None
) -> Rows:
    """The documents of these periods, which are in order. Rows without a period were counted with the input."""
    documents = inputs.documents(table, settings, first=periods[0], last=periods[-1], with_links=with_links, ids=ids)
    return documents.map(partial(_in_periods, periods), documents.schema)


def _in_periods(periods: Sequence[str], batches: Batches) -> Batches:
    wanted = arrays.from_strings(periods)
    for batch in batches:
        yield filtered(batch, pc.is_in(batch["period"], wanted))
