"""Which of the input's periods a run takes, and whether those already committed are still what they were."""

import datetime
import zoneinfo

from pyspark.sql import DataFrame

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.periods import check_label, period_of
from sddm_spark.pipeline.encoding import fingerprints
from sddm_spark.pipeline.summary import Summary, span
from sddm_spark.settings import Settings


def periods_to_fit(survey: inputs.Survey, settings: Settings, summary: Summary) -> list[str]:
    periods = _until(list(survey.rows), survey, settings, summary)
    if not periods:
        raise UserError(f"The input starts in {min(survey.rows)}, after --until {settings.until}. Give a later one.")
    if settings.until is None and periods[-1] >= _present(settings) and not settings.ignores_time:
        summary.warn(
            f"{periods[-1]} has not ended, and updates will not add to it. "
            f"Leave it out with --until, or replay it later with `sddm update --from {periods[-1]}`."
        )
    return periods


def periods_to_add(
    survey: inputs.Survey, settings: Settings, after: str, summary: Summary, open_until: str | None
) -> list[str]:
    """The periods that follow `after`. Unless `--until` or `open_until` takes them in, not those yet to end."""
    periods = _until([period for period in survey.rows if period > after], survey, settings, summary)
    held = [period for period in periods if period >= _present(settings) and period > (open_until or "")]
    if settings.until is not None or not held:
        return periods
    summary.rows_left_for_later = rows = sum(survey.rows[period] for period in held)
    summary.warn(f"{span(held)} has not ended, so its {rows:,} rows wait. To add them now, give --until {held[-1]}.")
    return periods[: -len(held)]


def check_replay(replaced: list[str], periods: list[str], settings: Settings, summary: Summary) -> None:
    """A replay rewrites every later period, so it needs their documents too, unless --until gives them up."""
    until = _last(settings)
    if lost := sorted(period for period in set(replaced) - set(periods) if until is None or period <= until):
        raise UserError(
            f"--from would remove {span(lost)} from the model, as the input has no rows there. "
            f"Give an input with every period from {replaced[0]} on."
        )
    if replaced and not periods:
        raise UserError(f"--until {until} is before --from. Give a later one.")
    if removed := [period for period in replaced if period > periods[-1]]:
        summary.warn(f"--until removes {span(removed)} from the model.")


def check_committed(
    table: DataFrame, survey: inputs.Survey, commits: list[dict], settings: Settings, summary: Summary
) -> None:
    """Compare the input with the commits: by rows in every period, and by content in the last `recheck`.

    A period that the input lacks is not a change, since an input may hold the new periods only.
    """
    if not commits:
        return
    stored = {commit["period"]: commit for commit in commits}
    changes = {}
    for period, rows in survey.rows.items():
        before = stored[period]["input_rows"] if period in stored else 0
        if period <= commits[-1]["period"] and rows != before:
            changes[period] = f"{period} has {rows:,} rows, and had {before:,}"
    recent = [commit["period"] for commit in commits[::-1][: settings.recheck]]
    if recent := [period for period in recent if period in survey.rows and period not in changes]:
        for period, found in fingerprints(inputs.documents(table, settings, first=recent[-1], last=recent[0])).items():
            if period in recent and found != stored[period]["fingerprint"]:
                changes[period] = f"{period} has other documents"
    if not changes:
        return
    summary.changed_periods = changed = sorted(changes)
    more = f"; and {len(changed) - 3} more periods" if len(changed) > 3 else ""
    message = (
        f"The input differs from what was committed: {'; '.join(changes[period] for period in changed[:3])}{more}. "
        f"To take the changes in, run `sddm update` with --from {changed[0]} on all the documents from then on."
    )
    if settings.on_late == "fail":
        raise UserError(message)
    summary.warn(message)


def _until(periods: list[str], survey: inputs.Survey, settings: Settings, summary: Summary) -> list[str]:
    until = _last(settings)
    later = [period for period in periods if until is not None and period > until]
    summary.rows_left_for_later = sum(survey.rows[period] for period in later)
    return periods[: len(periods) - len(later)]


def _last(settings: Settings) -> str | None:
    return settings.until and check_label(settings.until, str(settings.period), "--until")


def _present(settings: Settings) -> str:
    zone = datetime.timezone.utc if settings.time_zone == "UTC" else zoneinfo.ZoneInfo(settings.time_zone)
    return period_of(datetime.datetime.now(zone).date(), str(settings.period))
