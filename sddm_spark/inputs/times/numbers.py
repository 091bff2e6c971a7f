"""Times that are numbers: digits such as 20170305, counts from an epoch, and periods that are merely numbered."""

import re
from datetime import date

import numpy as np

from sddm_spark import periods
from sddm_spark.inputs.columns import SPACES
from sddm_spark.inputs.times.clocks import days_of_instants
from sddm_spark.inputs.times.spellings import LONGEST, Time, full_year, time_of_tokens
from sddm_spark.settings import Settings

# Times outside these days are placeholders, such as 0001-01-01 and 9999-12-31, or numbers in another unit.
EARLIEST, LATEST = date(100, 1, 1), date(2999, 12, 31)
EPOCH, EXCEL_EPOCH = date(1970, 1, 1), date(1899, 12, 30)
PER_SECOND = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
DAY_ZERO = {"days": EPOCH, "excel": EXCEL_EPOCH}
COUNTED = (*PER_SECOND, *DAY_ZERO)
NO_DAY = -(10**9)  # in an array of days since 1970
_WEEK = re.compile(r"([0-9]{4})(?:[-/_. ]([0-9]{1,2})|([0-9]{2})(?:\.0)?)")
_STEP = (
    "w|wave|welle|r|round|t|time|period|phase|step|stage|cycle|session|congress|term|semester|season|episode|sprint"
    "|day|week|month|q|quarter|year|vol|volume|issue|chapter"
)
_NUMBERED = re.compile(rf"(?:(?:{_STEP})[ _.#-]{{0,2}})?([0-9]{{1,3}})(?:\.0|(?:st|nd|rd|th)(?: (?:{_STEP}))?)?")


def period_number(text: str) -> int | None:
    """The number in "3", "Wave 3" or "3rd round"."""
    match = _NUMBERED.fullmatch(text[:LONGEST].strip(SPACES).lower())
    return int(match[1]) if match and int(match[1]) <= periods.LAST_NUMBER else None


def time_of_week(text: str) -> Time | None:
    """The ISO week in 2020-14 or 202014."""
    match = _WEEK.fullmatch(text[:LONGEST].strip(SPACES))
    return time_of_tokens(f"{match[1]} w {match[2] or match[3]}", None) if match else None


def time_of_digits(number: float, century_start: int | None) -> Time | None:
    """The time in 2017, 201703, 20170305, 201703051020 or 20170305102030; given a century, in 17 too."""
    digits = str(int(number)) if 0 <= number < 1e14 else ""
    try:
        if len(digits) in (1, 2) and century_start is not None:
            return Time(date(full_year(int(digits), century_start), 1, 1), "year", True, False)
        if len(digits) in (3, 4):
            return Time(date(int(digits), 1, 1), "year", False, False)
        if len(digits) in (6, 8, 12, 14):
            day = date(int(digits[:4]), int(digits[4:6]), int(digits[6:8] or 1))
            return Time(day, "month" if len(digits) == 6 else "day", False, False)
    except ValueError:
        pass
    return None


def days_of_counts(counts: np.ndarray, settings: Settings) -> np.ndarray:
    """Days since 1970, from numbers in the unit that is the settings' `time_format`."""
    if zero := DAY_ZERO.get(str(settings.time_format)):
        is_day = (counts >= (1 if zero == EXCEL_EPOCH else -1e7)) & (counts < 1e7)
        return np.where(is_day, np.floor(counts) + (zero - EPOCH).days, NO_DAY).astype(np.int64)
    return days_of_seconds(np.floor(counts / PER_SECOND[str(settings.time_format)]), settings.time_zone)


def days_of_seconds(seconds: np.ndarray, zone: str) -> np.ndarray:
    is_day = np.abs(seconds) < 6e10
    return np.where(is_day, days_of_instants(np.where(is_day, seconds, 0).astype(np.int64), zone), NO_DAY)
