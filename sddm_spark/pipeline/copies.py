"""Set aside the copies among the encoded documents. Only signatures are shuffled to find them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.cleaning import copies
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.history.sample import draws
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays

CAUSE = "copy"
MOST_SENT = 200_000  # verdicts that go to every task; more are joined to the documents


@contextmanager
def without_copies(encoded: Rows, spec: Specification) -> Iterator[Rows]:
    """The same rows, in which a text and its copies have one `source`, and the copies are dropped.

    One of them stays in each group and period, unless it is a stock answer; all do with `keep_copies`.
    `encoded` is read more than once.
    """
    settings = spec.settings
    drops = not (settings.keep_copies or settings.is_published)
    signed = encoded.select(["period", "group", "key", "source", "signature", "drop"]).map(copies.usable, copies.SIGNED)
    are_whole = settings.passage_words is None and settings.source_col is None
    judge = partial(copies.within_periods, drops=drops, are_whole=are_whole)
    judged = signed.gathered(["period"], ["signature"]).map(judge, copies.JUDGED)
    changed = judged.gathered(["text"], ["period", "new_source"]).map(copies.across_periods, copies.VERDICTS)
    with ExitStack() as stack:
        verdicts = stack.enter_context(changed.kept())
        first = verdicts.largest("row", MOST_SENT + 1, ties="new_source")
        if len(first) == 0:
            yield encoded
            return
        numbered = encoded.map(_numbered, encoded.schema.append(copies.VERDICTS.field("row")))
        if len(first) > MOST_SENT:
            rows = numbered.joined(verdicts, ["row"]).gathered(["row"], ["vector"])
        else:
            rows = _looked_up(numbered, first.sort_by("row").combine_chunks().to_batches()[0])
        yield stack.enter_context(rows.map(partial(_marked, encoded.schema.names), encoded.schema).kept())


def _numbered(batches: Batches) -> Batches:
    for batch in batches:
        row = arrays.from_numbers(copies.row_hashes(batch))
        yield pa.RecordBatch.from_arrays([*batch.columns, row], [*batch.schema.names, "row"])


def _looked_up(numbered: Rows, verdicts: pa.RecordBatch) -> Rows:
    """As a join would give them. Identical rows, of which one must stay, are brought together."""
    schema = pa.schema([*numbered.schema, *list(verdicts.schema)[1:]])
    rows = numbered.map(partial(_with_verdicts, verdicts), schema)
    if not _flags(verdicts, "is_repeated").any():
        return rows
    single, repeated = (rows.map(partial(_where_repeated, wanted), schema) for wanted in (False, True))
    return single.followed_by(repeated.gathered(["row"], ["vector"]))


def _with_verdicts(verdicts: pa.RecordBatch, batches: Batches) -> Batches:
    known = arrays.numbers(verdicts.column("row"), np.int64)
    for batch in batches:
        rows = arrays.numbers(batch.column("row"), np.int64)
        places = np.minimum(np.searchsorted(known, rows), len(known) - 1)
        found = verdicts.take(arrays.from_numbers(places, valid=known[places] == rows))
        yield pa.RecordBatch.from_arrays(batch.columns + found.columns[1:], batch.schema.names + found.schema.names[1:])


def _where_repeated(wanted: bool, batches: Batches) -> Batches:
    for batch in batches:
        chosen = _flags(batch, "is_repeated") == wanted
        yield batch if chosen.all() else batch.take(arrays.from_numbers(np.flatnonzero(chosen)))


def _marked(columns: list[str], batches: Batches) -> Batches:
    """The encoded columns, with the verdicts carried out. Identical rows come one after another."""
    previous = 0
    for batch in filter(len, batches):
        rows = arrays.numbers(batch.column("row"), np.int64)
        follows_itself = rows == np.append(previous, rows[:-1])
        previous = rows[-1]
        is_copy = _flags(batch, "is_copy") | (_flags(batch, "is_repeated") & follows_itself)
        cause = arrays.from_strings([CAUSE]).take(arrays.from_numbers(np.zeros(len(batch), np.int32), valid=is_copy))
        source = pc.coalesce(batch.column("new_source"), batch.column("source"))
        changed = {
            "source": source,
            "draw": arrays.from_numbers(draws(arrays.numbers(source, np.int64))),
            "drop": pc.coalesce(batch.column("drop"), cause),
            "signature": pa.nulls(len(batch), pa.binary()),
        }
        yield pa.RecordBatch.from_arrays([changed.get(name, batch.column(name)) for name in columns], columns)


def _flags(batch: pa.RecordBatch, name: str) -> np.ndarray:
    return arrays.numbers(batch.column(name), np.uint8).view(bool)
