"""Why rows are dropped, what to do about it, and how many may be."""

from collections import Counter
from collections.abc import Mapping

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import loosely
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
    "bad_time": "The time cannot be read, or stands for none. `sddm check` shows examples; check --time-col and "
    "--time-format.",
}
MOST_WITH_LITTLE_TEXT = 0.75  # of the rows; beyond it, the column or the language is more likely to be wrong
_LITTLE_TEXT = ("too_short", "no_known_words")
_NO_TEXT = ("null_text", "nan_text", "blank_text")
# Columns, loosely spelled, of a table in which a message may be only a picture or a notice.
_OF_CHATS = "attachment attachments files mediatype photo photos sticker stickers subtype sender sendername"


def refuse_losses(
    dropped: Mapping[str, int],
    total: int,
    settings: Settings,
    advice: Mapping[str, str],
    source: pa.Schema | None = None,
) -> str | None:
    """Stop if too many of the `total` rows were dropped. Returns a warning if many were, but not too many.

    Unless `max_dropped` is given, rows that merely say little have a limit of their own. So have the empty ones, if
    the columns of the `source` are those of a chat.
    """
    lost = sum(dropped.values())
    if not total or lost / total <= settings.most_dropped:
        return None
    finding = f"{lost:,} of {total:,} rows ({lost / total:.0%}) cannot be used.{by_cause(dropped, advice)}"
    is_chat = source is not None and not set(_OF_CHATS.split()).isdisjoint(map(loosely, source.names))
    ordinary = _LITTLE_TEXT + _NO_TEXT if is_chat else _LITTLE_TEXT
    faulty = sum(count for cause, count in dropped.items() if cause not in ordinary)
    if (
        settings.max_dropped is None
        and faulty / total <= settings.most_dropped
        and lost / total <= MOST_WITH_LITTLE_TEXT
    ):
        return finding
    allowed = -(-100 * lost // total) / 100
    raise UserError(finding + (f"\nTo go on without them, give --max-dropped {allowed:g}." if lost < total else ""))


def by_cause(counts: Mapping[str, int], advice: Mapping[str, str]) -> str:
    causes = [(cause, count) for cause, count in Counter(counts).most_common() if count]
    return "".join(f"\n  {count:,} {cause}. {advice.get(cause, '')}".rstrip() for cause, count in causes)
