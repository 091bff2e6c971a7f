"""Whether the periods that are already committed still have the documents that they had."""

from collections.abc import Sequence
from typing import NamedTuple

from sddm_spark import inputs
from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.periods import check_label
from sddm_spark.pipeline.encoding import fingerprints
from sddm_spark.pipeline.summary import Summary, some
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

ERASED = "erased"  # among a specification's rules: by period, each erased document's part in its fingerprint


class _Committed(NamedTuple):
    """What a period had. An input may have its erased documents or lack them."""

    rows: int = 0
    fingerprint: int = 0
    erased: Sequence[int] = ()

    def allows_rows(self, rows: int) -> bool:
        return self.rows - len(self.erased) <= rows <= self.rows

    def allows_fingerprint(self, fingerprint: int) -> bool:
        return self.fingerprint - fingerprint in (0, sum(self.erased))


def check_committed(
    table: Rows, counts: inputs.RowCounts, commits: list[dict], spec: Specification, summary: Summary
) -> None:
    """Compare the input with the commits: by rows in every period, and by content in the last `recheck`.

    A period that the input lacks is not a change, since an input may hold the new periods only. Nor is the lack
    of documents that were erased.
    """
    if not commits:
        return
    settings, stored, changes = spec.settings, _by_period(commits, spec), {}
    for period, rows in counts.rows.items():
        before = stored.get(period, _Committed())
        if period <= commits[-1]["period"] and not before.allows_rows(rows):
            changes[period] = f"{period} has {rows:,} rows, and had {before.rows:,}"
    recent = [commit["period"] for commit in commits[::-1][: settings.recheck]]
    if recent := [period for period in recent if period in counts.rows and period not in changes]:
        for period, found in fingerprints(inputs.documents(table, settings, first=recent[-1], last=recent[0])).items():
            if period in recent and not stored[period].allows_fingerprint(found):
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


def first_to_replay(table: Rows, counts: inputs.RowCounts, store: Store, spec: Specification, start: str) -> str | None:
    """The first period from `start` on whose documents are not the committed ones; None if there is no such period.

    Those before it are left as they are. Fitting them again would only disturb them, as the vocabulary has grown since.
    """
    commits = store.read("commits", columns=["period", "input_rows", "fingerprint"]).to_pylist()
    settings, rows = spec.settings, counts.rows
    stored = _by_period([commit for commit in commits if commit["period"] >= start], spec)
    if not (stored and rows):
        return start
    until = check_label(settings.until, str(settings.period), "--until") if settings.until else max(stored)
    marks = fingerprints(inputs.documents(table, settings, first=start, last=max(stored)))
    given = {period for period in rows if start <= period <= min(until, max(stored))}
    unchanged = {
        period
        for period in given & set(stored) & set(marks)
        if stored[period].allows_rows(rows[period]) and stored[period].allows_fingerprint(marks[period])
    }
    changed = {*stored, *given} - unchanged
    return min(*changed, max(given, default=start)) if changed else None  # a replay needs a period to end on


def _by_period(commits: list[dict], spec: Specification) -> dict[str, _Committed]:
    erased = spec.rules.get(ERASED, {})
    return {
        commit["period"]: _Committed(commit["input_rows"], commit["fingerprint"], erased.get(commit["period"], ()))
        for commit in commits
    }
