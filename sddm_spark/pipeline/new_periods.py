"""Which of the input's periods a run takes."""

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.periods import check_label, has_ended
from sddm_spark.pipeline.summary import Summary, span
from sddm_spark.settings import Settings


def periods_to_fit(counts: inputs.RowCounts, settings: Settings, summary: Summary) -> list[str]:
    periods = _until(list(counts.rows), counts, settings, summary)
    if not periods:
        raise UserError(f"The input starts in {min(counts.rows)}, after --until {settings.until}. Give a later one.")
    if settings.until is None and not settings.ignores_time and not has_ended(periods[-1], settings):
        summary.warn(
            f"{periods[-1]} has not ended, and updates will not add to it. "
            f"Leave it out with --until, or replay it later with `sddm update --from {periods[-1]}`."
        )
    return periods


def periods_to_add(
    counts: inputs.RowCounts, settings: Settings, after: str, summary: Summary, open_until: str | None
) -> list[str]:
    """The periods that follow `after`. Unless `--until` or `open_until` takes them in, not those yet to end."""
    periods = _until([period for period in counts.rows if period > after], counts, settings, summary)
    held = [period for period in periods if not has_ended(period, settings) and period > (open_until or "")]
    if settings.until is not None or not held:
        return periods
    summary.rows_left_for_later = rows = sum(counts.rows[period] for period in held)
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


def _until(periods: list[str], counts: inputs.RowCounts, settings: Settings, summary: Summary) -> list[str]:
    until = _last(settings)
    later = [period for period in periods if until is not None and period > until]
    summary.rows_left_for_later = sum(counts.rows[period] for period in later)
    return periods[: len(periods) - len(later)]


def _last(settings: Settings) -> str | None:
    return settings.until and check_label(settings.until, str(settings.period), "--until")
