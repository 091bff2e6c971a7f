"""Account for every row that a run does not use, and stop if they are too many."""

from collections import Counter
from collections.abc import Iterable

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.pipeline import encoding, partitions
from sddm_spark.pipeline.run import Run
from sddm_spark.pipeline.sizes import PeriodSize

_ADVICE = inputs.ADVICE | encoding.ADVICE | partitions.ADVICE
_NO_LOSS = "copy"  # its original is used


def account_for_drops(run: Run, sizes: dict[str, PeriodSize]) -> None:
    """Fill in the summary from the new periods' sizes, which lose the partitions that the paper's preset skips.

    Rows without a period belong to none. A model's first commit records them, and against the limit on losses a
    run bears the same part of them as it has of the others.
    """
    settings, counts, summary = run.spec.settings, run.counts, run.summary
    new = [sizes[period] for period in run.new_periods]
    undated = Counter(counts.undated if new else {})
    part = sum(counts.rows[period] for period in run.periods) / max(sum(counts.rows.values()), 1)
    borne = Counter({cause: round(count * part) for cause, count in undated.items()})
    lost = {cause: count for cause, count in (_dropped(new) + borne).items() if cause != _NO_LOSS}
    total = sum(size.read for size in new) + borne.total()
    if warning := inputs.refuse_losses(lost, total, settings, _ADVICE, run.table.schema):
        summary.warn(warning)
    for size in sizes.values():
        partitions.skip_small(size, settings)
    dropped, used = _dropped(new) + undated, sum(size.used for size in new)
    if run.starts_model and not used:
        causes = (f"\n  {count:,} {cause}. {_ADVICE.get(cause, '')}" for cause, count in dropped.most_common())
        raise UserError(f"No document can be used.{''.join(causes)}")
    if run.starts_model:
        new[0].dropped += undated
    summary.dropped, summary.documents_read, summary.documents_used = (
        dict(dropped.most_common()),
        used + dropped.total(),
        used,
    )


def _dropped(sizes: Iterable[PeriodSize]) -> Counter[str]:
    return sum((size.dropped for size in sizes), Counter())
