"""The time of day and the zone in a written time, and the day on which an instant falls in a zone."""

import re
import zoneinfo
from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np

from sddm_spark.inputs.times.calendar_words import MONTHS, WEEKDAY

DAY_SECONDS = 86400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Hours east of UTC. The American names are as e-mail defines them; other ambiguous ones, such as IST, are unread.
_OFFSETS = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0.0),
    **dict.fromkeys(("bst", "cet", "west", "wat", "mez"), 1),
    **dict.fromkeys(("cest", "eet", "sast", "mesz"), 2),
    **dict.fromkeys(("eest", "msk", "eat"), 3),
    **dict.fromkeys(("hkt", "sgt", "awst", "pht", "myt"), 8),
    **{"pkt": 5, "ict": 7, "wib": 7, "jst": 9, "kst": 9, "acst": 9.5, "aest": 10, "acdt": 10.5, "aedt": 11},
    **{"nzst": 12, "nzdt": 13, "brt": -3, "edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7},
    **{"pdt": -7, "pst": -8, "akdt": -8, "akst": -9, "hst": -10},
}
_REGIONS = {"et": "America/New_York", "ct": "America/Chicago", "mt": "America/Denver", "pt": "America/Los_Angeles"}
_IN_WORDS = re.compile(r"\b(?:(e)astern|(c)entral|(m)ountain|(p)acific) (?:(s)tandard |(d)aylight )?(t)ime\b")
_OFFSET = r"(?:utc|gmt)? ?(?P<sign>[+-])(?P<hours>1[0-4]|0?\d):?(?P<minutes>[0-5]\d)?\b(?: [a-z]{3,4}$)?"
_NAME = rf"(?P<region>[a-z]+(?:/[a-z_-]+){{1,2}})|(?!(?:{'|'.join(MONTHS)}|{WEEKDAY})\b)(?P<name>[a-z]{{1,4}})\b"
_CLOCK = re.compile(
    r"(?:t|[ ,:]+(?:at |um |à |a las |[-@] )?)(?P<hour>[01]?\d|2[0-4])"
    r"(?:(?::|h|\.(?=\d\d ?(?:[ap]\.?m|uhr)))(?P<minute>[0-5]\d)(?::\d\d(?:[.,]\d+)?)?|(?= ?[ap]\.?m\b))"
    rf" ?(?:(?P<half>[ap])\.?m\b\.?|(?:uhr|hrs|h)\b)? ?(?:{_OFFSET}|{_NAME})?(?: ?[(\[].*[)\]])?"
)
_LEADING_CLOCK = re.compile(rf"(\d\d?:\d\d(?::\d\d)?(?: ?[ap]\.?m\b\.?)?(?: (?:{_NAME}))?)[ ,·-]+(?P<date>.+)")
_LONE_ZONE = re.compile(rf"(?:(?<=\d)z|,? \(?(?:{'|'.join([*_OFFSETS, *_REGIONS])})\)?|(?<=\d) ?[+-]\d\d:\d\d)$")


class Clock:
    """The clock of a time that names its zone."""

    def __init__(self, match: re.Match[str]) -> None:
        hour = int(match["hour"])
        hour = {"a": hour % 12, "p": hour % 12 + 12}.get(match["half"], hour)
        self._since_midnight = timedelta(hours=hour, minutes=int(match["minute"] or 0))
        self.zone = _zone(match)

    def instant(self, day: datetime) -> datetime:
        return (day + self._since_midnight).replace(tzinfo=self.zone)

    def is_midnight_in_the_east(self, day: date) -> bool:
        """Whether it may stand for no more than a day, which in UTC is the day before."""
        offset = self.instant(datetime(day.year, day.month, day.day)).utcoffset()
        return not self._since_midnight and offset is not None and offset > timedelta()


def split_clock(text: str) -> tuple[str, Clock | None]:
    """Lower-case text without its clock or zone; and its clock, if that has a zone, even an unknown one."""
    if "time" in text:
        text = _IN_WORDS.sub(lambda words: "".join(filter(None, words.groups())), text)
    if leading := _LEADING_CLOCK.fullmatch(text):
        text = f"{leading['date']} {leading[1]}"
    if (match := _CLOCK.search(text)) is None:
        return _LONE_ZONE.sub("", text), None
    is_zoned = match["sign"] or match["name"] or match["region"]
    return _CLOCK.sub(" ", text), Clock(match) if is_zoned else None


def zone_named(name: str) -> timezone | zoneinfo.ZoneInfo:
    return UTC if name == "UTC" else zoneinfo.ZoneInfo(name)


def days_of_instants(seconds: np.ndarray, zone_name: str) -> np.ndarray:
    """Days since 1970 in a zone's calendar, from whole seconds since 1970 that lie in the years 2 to 9998."""
    if zone_name == "UTC":
        return seconds // DAY_SECONDS
    zone = zone_named(zone_name)

    def offsets(instants: np.ndarray) -> np.ndarray:
        local = ((_EPOCH + timedelta(seconds=instant)).astimezone(zone) for instant in instants.tolist())
        return np.array([(time.utcoffset() or timedelta()).total_seconds() for time in local], np.int64)

    days, places = np.unique(seconds // DAY_SECONDS, return_inverse=True)
    at_start, at_end = offsets(days * DAY_SECONDS)[places], offsets((days + 1) * DAY_SECONDS)[places]
    changing = at_start != at_end
    at_start[changing] = offsets(seconds[changing])
    return (seconds + at_start) // DAY_SECONDS


def _zone(match: re.Match[str]) -> timezone | zoneinfo.ZoneInfo | None:
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return timezone(offset if match["sign"] == "+" else -offset)
    if match["name"] in _OFFSETS:
        return timezone(timedelta(hours=_OFFSETS[match["name"]]))
    try:
        return zoneinfo.ZoneInfo(_REGIONS.get(match["name"]) or (match["region"] or "unknown").title())
    except (LookupError, ValueError, OSError):
        return None
