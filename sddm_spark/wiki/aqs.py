"""Saved replies of Wikimedia's Analytics Query Service, from its per-article page views endpoint."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

_SPACE = re.compile(r"[\s\ufeff]*")


class Count(NamedTuple):
    """Views of one title at one time. Counts add up within a `series`; different series overlap."""

    title: str
    month: str
    series: str
    views: int
    part: str  # tells the counts of a series apart, so that a reply saved twice counts once


def parse_replies(text: str, project: str) -> Iterator[Count]:
    """The counts for `project` in one reply, several in a row, or an array of them. ValueError if it is not JSON."""
    decoder = json.JSONDecoder()
    at = 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        value, at = decoder.raw_decode(text, at)
        for item in _items(value):
            if str(item.get("project", project)).removesuffix(".org") == project:
                yield _count(item)


def _items(value: Any) -> Iterator[dict[str, Any]]:
    """A reply without items is the service's way of saying that a page had no views."""
    if isinstance(value, list):
        for element in value:
            yield from _items(element)
    elif isinstance(value, dict):
        yield from [value] if "article" in value else _items(value.get("items"))


def _count(item: dict[str, Any]) -> Count:
    time, views, access = str(item.get("timestamp")), item.get("views") or 0, item.get("access", "all-access")
    if not re.fullmatch(r"[0-9]{4}(0[1-9]|1[0-2])[0-9]*", time) or not isinstance(views, int) or views >= 2**63:
        raise ValueError(f"an item has the timestamp {time!r} and the views {views!r}")
    series = f"{item.get('granularity')} {item.get('agent')} {'whole' if access == 'all-access' else 'by access'}"
    return Count(str(item["article"]), f"{time[:4]}-{time[4:6]}", series, views, f"{time} {access}")
