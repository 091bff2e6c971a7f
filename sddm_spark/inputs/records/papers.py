"""Where the services that list papers keep an abstract or a date, if not as text."""

import math
from typing import Any

from sddm_spark.inputs.records.header import Record

_INDEX = "abstract_inverted_index"


def completed(record: Record) -> Record:
    """With OpenAlex's abstract, or Crossref's title and date of issue, as text."""
    if _INDEX in record:
        others = {name: value for name, value in record.items() if name != _INDEX}
        return others | {"abstract": record.get("abstract") or _from_positions(record[_INDEX])}
    if isinstance(issued := record.get("issued"), dict) and "date-parts" in issued:
        title = record.get("title")
        text = {"title": " ".join(map(str, title))} if isinstance(title, list) else {}
        return record | text | {"issued": _from_parts(issued["date-parts"])}
    return record


def _from_positions(index: Any) -> str | None:
    """The text in {"word": [positions]}, which would otherwise give a column for each word."""
    if not isinstance(index, dict):
        return None
    lists = ((word, places) for word, places in index.items() if isinstance(places, list))
    placed = sorted((_position(place), word) for word, places in lists for place in places)
    return " ".join(word for _, word in placed)


def _position(place: Any) -> float:
    """Another program may have made it a decimal or text. A word with none comes last."""
    whole = str(place).removesuffix(".0")
    return int(whole) if whole.isdecimal() else math.inf


def _from_parts(dates: Any) -> str | None:
    """The date in [[2017, 3, 5]], which may stop after the year or the month."""
    parts = dates[0] if isinstance(dates, list) and dates and isinstance(dates[0], list) else []
    return "-".join(str(part).zfill(2) for part in parts if part is not None) or None
