"""Why rows are dropped, what to do about it, and how many may be."""

from collections import Counter
from collections.abc import Mapping

from sddm_spark.errors import UserError
from sddm_spark.inputs.content import MAX_TEXT_BYTES, MAX_TOKENS
from sddm_spark.settings import Settings

ADVICE = {
    "null_text": "The text is missing. Check --text-col.",
    "nan_text": "The text is the word NaN, which is how pandas writes a missing value. Check --text-col.",
    "blank_text": "The text is empty or only spaces. Check --text-col.",
    "bad_counts": "Counts must be whole numbers, and not negative. Give raw counts, not weights such as TF-IDF.",
    "too_long": f"Split documents of over {MAX_TEXT_BYTES >> 20} MiB or {MAX_TOKENS:,} tokens into several rows.",
    "null_group": "The group is missing. Fill it in, or give --group-col none.",
    "null_time": "The time is missing. Fill it in, or check --time-col.",
    "coarse_time": "The time is a year, season or month, which is longer than a period. Give a longer --period.",
    "bad_time": "The time cannot be read. `sddm check` shows examples; check --time-col and --time-format.",
}


def refuse_losses(dropped: Mapping[str, int], total: int, settings: Settings, advice: Mapping[str, str]) -> None:
    """Stop if more than `max_dropped` of the `total` rows were dropped."""
    lost = sum(dropped.values())
    if total and lost / total > settings.max_dropped:
        allowed = -(-100 * lost // total) / 100
        cure = f"\nTo go on without them, give --max-dropped {allowed:g}." if lost < total else ""
        raise UserError(
            f"{lost:,} of {total:,} rows ({lost / total:.0%}) cannot be used.{by_cause(dropped, advice)}{cure}"
        )


def by_cause(counts: Mapping[str, int], advice: Mapping[str, str]) -> str:
    causes = [(cause, count) for cause, count in Counter(counts).most_common() if count]
    return "".join(f"\n  {count:,} {cause}. {advice.get(cause, '')}".rstrip() for cause, count in causes)
