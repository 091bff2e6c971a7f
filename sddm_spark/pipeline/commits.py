"""Commit a run's tables, with the record of what each period held and of how far the run has got."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from sddm_spark.periods import WHOLE
from sddm_spark.pipeline.run import Run
from sddm_spark.pipeline.sizes import PeriodSize
from sddm_spark.pipeline.summary import span
from sddm_spark.progress import log
from sddm_spark.store.specification import Specification
from sddm_spark.tables import FORMAT_VERSION, SCHEMAS

Tables = dict[str, pa.Table]


def commit_tables(run: Run, spec: Specification, sizes: dict[str, PeriodSize], periods: list[str]) -> Tables:
    """What the commit of these periods has beside the method's own tables."""
    rows = [_commit_row(run, period, sizes[period]) | {"settings": spec.as_json()} for period in periods]
    tables = {"commits": pa.Table.from_pylist(rows, SCHEMAS["commits"])}
    is_first, is_last = periods[0] == run.new_periods[0], periods[-1] == run.new_periods[-1]
    if is_first:
        tables |= text_tables(spec)
    if is_first and not is_last:
        left = {"command": run.command, "until": run.new_periods[-1]}
        tables["unfinished"] = pa.Table.from_pylist([left], SCHEMAS["unfinished"])
    elif is_last and (run.resumes or not is_first):
        tables["unfinished"] = SCHEMAS["unfinished"].empty_table()
    return tables


def text_tables(spec: Specification) -> Tables:
    """They go into a run's first commit."""
    words = {"word_id": np.arange(len(spec.words), dtype=np.int32), "word": spec.words}
    return {"vocabulary": pa.table(words, SCHEMAS["vocabulary"]), "text_rules": spec.rules_table()}


def commit(run: Run, tables: Tables, whole: Collection[str] = ()) -> None:
    """All of the tables or none, as `Writer.commit` takes them."""
    with run.stages("writing"):
        run.writer.commit(tables, whole)
    periods = tables["commits"]["period"].to_pylist() if "commits" in tables else []
    run.summary.periods += periods
    run.summary.has_committed = True
    if periods:
        log.info("[%4.0fs] Fitted %s", run.stages.elapsed, span(periods))


def _commit_row(run: Run, period: str, size: PeriodSize) -> dict[str, object]:
    return {
        "period": period,
        "documents_read": size.read,
        "documents_used": size.used,
        "dropped": sorted(size.dropped.items()),
        "input_rows": sum(run.counts.rows[each] for each in (run.periods if period == WHOLE else [period])),
        "fingerprint": size.fingerprint,
        "format_version": FORMAT_VERSION,
    }
