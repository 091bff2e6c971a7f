"""Tell a table's own files from other people's, whichever committer wrote them.

That a folder is a table of ours is recorded in the model's `commits`. That a file in it is ours is recorded in its
footer, by the table's columns. Committers differ in all of a file's name but its first word.
"""

import json
import re
from collections.abc import Callable, Collection
from contextlib import suppress

from sddm_spark.store.base import SCHEMAS

_MARKER = re.compile(r"_SUCCESS|_(started|committed)_\w+|\.(part-.*|_SUCCESS|_(started|committed)_\w+)\.crc")
_TRANSACTION = re.compile(r"part-\d+-tid-(\d+)-")
_SINCE_FORMAT_2 = {"merged_into", "hidden"}


def is_marker(file: str) -> bool:
    """Whether a committer leaves such a file beside the data, to check it or to say that it is whole."""
    return _MARKER.fullmatch(file) is not None


def is_data(file: str) -> bool:
    """Whether readers of the folder take this file's rows."""
    return file.endswith(".parquet") and file[0] not in "._"


def is_part(file: str) -> bool:
    """Whether a table's writer may have made this file. A user's copy of one, under another name, is the user's."""
    return is_data(file) and file.startswith("part-") and "/" not in file


def is_in_delta_table(file: str) -> bool:
    """The same for a Delta table, whose log records its files, and whose writers may put them in short folders."""
    return re.fullmatch(r"(\w\w/)?(part-[^/]+\.parquet|deletion_vector_[^/]+\.bin)", file) is not None


def has_columns_of(name: str, columns: Collection[str]) -> bool:
    expected = set(SCHEMAS[name].names)
    return set(columns) == expected or (name == "topics" and set(columns) == expected - _SINCE_FORMAT_2)


def committed(files: Collection[str], read: Callable[[str], bytes]) -> list[str]:
    """The data files that count. Databricks leaves replaced and uncommitted ones in place, and records which."""
    removed: set[str] = set()
    for marker in (file for file in files if file.startswith("_committed_")):
        with suppress(ValueError, AttributeError):
            removed.update(json.loads(read(marker)).get("removed", ()))

    def is_open(file: str) -> bool:
        job = _TRANSACTION.match(file)
        return job is not None and f"_started_{job[1]}" in files and f"_committed_{job[1]}" not in files

    return sorted(file for file in files if is_data(file) and file not in removed and not is_open(file))
