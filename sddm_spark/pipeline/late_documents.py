"""Whether the periods that are already committed still have the documents that they had."""

from sddm_spark import inputs
from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.periods import check_label
from sddm_spark.pipeline.encoding import fingerprints
from sddm_spark.pipeline.summary import Summary, some
from sddm_spark.settings import Settings
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

ERASED = "erased"  # among a specification's rules: by period, each erased document's part in its fingerprint


def check_committed(
    table: Rows, counts: inputs.RowCounts, commits: list[dict], spec: Specification, summary: Summary
) -> None:
    """Compare the input with the commits: by rows in every period, and by content in the last `recheck`.

    A period that the input lacks is not a change, since an input may hold the new periods only. Nor is the lack
    of documents that were erased.
    """
    if not commits:
        return
    settings, erased = spec.settings, spec.rules.get(ERASED, {})
    stored = {commit["period"]: commit for commit in commits}
    changes = {}
    for period, rows in counts.rows.items():
        before = stored[period]["input_rows"] if period in stored else 0
        if period <= commits[-1]["period"] and not before - len(erased.get(period, ())) <= rows <= before:
            changes[period] = f"{period} has {rows:,} rows, and had {before:,}"
    recent = [commit["period"] for commit in commits[::-1][: settings.recheck]]
    if recent := [period for period in recent if period in counts.rows and period not in changes]:
        for period, found in fingerprints(inputs.documents(table, settings, first=recent[-1], last=recent[0])).items():
            if period in recent and stored[period]["fingerprint"] - found not in (0, sum(erased.get(period, ()))):
                changes[period] = f"{period} has other documents"
    if not changes:
        return
    summary.changed_periods = changed = sorted(changes)
    message = (
        f"The input differs from what was committed: {some([changes[period] for period in changed])}. "
        f"To take the changes in, run `sddm update` with --from {changed[0]} on all the documents from then on."
    )
    if settings.on_late == "fail":
        raise UserError(message)
    summary.warn(message)


def first_to_replay(table: Rows, store: Store, settings: Settings, start: str) -> str | None:
    """The first period from `start` on whose documents are not the committed ones; None if there is no such period.

    Those before it are left as they are. Fitting them again would only disturb them, as the vocabulary has grown since.
    """
    commits = store.read("commits", columns=["period", "input_rows", "fingerprint"]).to_pylist()
    stored = {row["period"]: (row["input_rows"], row["fingerprint"]) for row in commits if row["period"] >= start}
    rows = inputs.count_feed(table, settings).rows
    if not (stored and rows):
        return start
    until = check_label(settings.until, str(settings.period), "--until") if settings.until else max(stored)
    marks = fingerprints(inputs.documents(table, settings, first=start, last=max(stored)))
    given = {period: (rows[period], marks.get(period)) for period in rows if start <= period <= min(until, max(stored))}
    changed = [period for period in {*stored, *given} if stored.get(period) != given.get(period)]
    return min(*changed, max(given, default=start)) if changed else None  # a replay needs a period to end on
