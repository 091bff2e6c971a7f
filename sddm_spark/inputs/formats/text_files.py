"""Folders of text files, one document each, with the group and the time in the path."""

import calendar
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.records.header import Record
from sddm_spark.settings import Settings

_YEAR, _MONTH, _DAY = r"(?:1[4-9]|20)\d\d", "(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_MONTH_NAME = "(?:" + "|".join([*calendar.month_name[1:], *calendar.month_abbr[1:]]) + ")"
_TIME = re.compile(
    rf"(?<!\d)(?:\d\d?[-_. ](?:\d\d?|{_MONTH_NAME})[-_. ]{_YEAR}|(?<![a-z]){_MONTH_NAME}[-_. ]?{_YEAR}"
    rf"|{_YEAR}(?:[-_.]?{_MONTH}(?:[-_.]?{_DAY})?|[-_. ]?(?:Q[1-4]|W\d\d|{_MONTH_NAME}\b)|(?<=0)s\b)?)(?!\d)",
    re.IGNORECASE,
)


def read_text(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    text = "".join(lines_of(file, settings, notes))
    yield {"id": file.plain_name, **path_columns(file.plain_name), "text": text}


def path_columns(name: str) -> Record:
    """The `time` and `group` that a path seems to give, and each of its parts in case they are elsewhere."""
    path = PurePosixPath(name)
    folders = [folder for folder in path.parent.parts if "=" not in folder]
    time, others = time_in_folders(folders)
    in_name = max(_TIME.findall(path.stem), key=len, default=None)
    if in_name and len(in_name) > 4 and not any(map(_is_time, folders)):  # then "Euro 2016" is only a name
        time, others = None, folders
    if time is None or (in_name and len(_digits(in_name)) == 8 and _digits(in_name).startswith(_digits(time))):
        time = in_name
    guessed = {"time": time, "group": others[0] if others else None}
    parts = {f"folder_{place}": folder for place, folder in enumerate(folders, start=1)}
    parts |= {f"name_{place}": part for place, part in enumerate(path.stem.split("_")[:6], start=1)}
    return {column: value for column, value in guessed.items() if value} | parts


def time_in_folders(folders: list[str]) -> tuple[str | None, list[str]]:
    """The time in 2017-03, in 2017/03/05 or in "Session 72 - 2017"; and the folders that are no part of it."""
    dated = [place for place, folder in enumerate(folders) if _is_time(folder)]
    if not dated:
        times = [(folder, match[0]) for folder in folders if (match := _TIME.search(folder))]
        return (times[-1][1], [folder for folder in folders if folder != times[-1][0]]) if times else (None, folders)
    place = max(dated, key=lambda place: len(folders[place]))
    time, end = folders[place], place + 1
    for so_far, part in ((r"\d{4}", rf"0?[1-9]|1[0-2]|Q[1-4]|{_MONTH_NAME}"), (r"\d{4}-[^QW]+", rf"[1-9]|{_DAY}")):
        if end < len(folders) and re.fullmatch(so_far, time) and re.fullmatch(part, folders[end], re.IGNORECASE):
            time, end = f"{time}-{folders[end].zfill(2)}", end + 1
    return time, [folder for at, folder in enumerate(folders) if at not in dated and not place <= at < end]


def _is_time(folder: str) -> bool:
    return bool(_TIME.fullmatch(folder) or re.fullmatch(r"\d{4}", folder))


def _digits(time: str) -> str:
    return re.sub(r"\D", "", time)
