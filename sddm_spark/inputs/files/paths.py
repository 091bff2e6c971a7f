"""Paths, globs and URIs."""

import fnmatch
import glob
import os
import re
from pathlib import Path
from urllib.parse import unquote

from sddm_spark.platforms import on_databricks

URI = re.compile(r"[A-Za-z][\w+.-]+:/")
_WILDCARD = re.compile(r"[*?\[{]")
_STRAY = re.compile(r"\..*|_[^=]*|~\$.*|thumbs\.db|desktop\.ini", re.IGNORECASE)


def is_uri(source: str) -> bool:
    return bool(URI.match(source))


def local_path(source: str) -> str | None:
    """The absolute path or glob that `source` names on this machine, unless it is another file system's URI."""
    if source.startswith("file:"):
        return re.sub(r"^file:(//(localhost)?)?", "", source if os.path.exists(source[5:]) else unquote(source))
    return None if is_uri(source) else os.path.abspath(os.path.expanduser(source))


def spark_path(path: str) -> str:
    """A path as Spark must be given it, whose default file system may be another."""
    if on_databricks() and path.startswith(("/Volumes/", "/dbfs/")):
        path = re.sub("^/dbfs/", "dbfs:/", path)
    elif not is_uri(path):
        path = "file:" + Path(path).as_posix()
    return path


def local_roots(path: str) -> list[str]:
    """The file or folder of that name, or else those that it matches as a glob."""
    if os.path.exists(path):
        return [path]
    base = glob_base(path)
    patterns = [path.removeprefix(base)]
    while choice := re.search(r"\{([^{}]*)\}", patterns[0]):  # Spark's globs have {a,b}, and Python's do not
        patterns = [old.replace(choice[0], word, 1) for old in patterns for word in choice[1].split(",")]
    found = {match for pattern in patterns for match in glob.glob(glob.escape(base) + pattern, recursive=True)}
    return sorted(os.path.normpath(match) for match in found if not is_stray(os.path.relpath(match, base)))


def glob_pattern(pattern: str) -> re.Pattern[str]:
    """The names that match a glob, or lie below a folder that does."""
    signs = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}

    def translated(part: str) -> str:
        if len(part) > 2 and part[0] == "{":
            return "(?:" + "|".join(map(re.escape, part[1:-1].split(","))) + ")"
        if len(part) > 2 and part[0] == "[":
            return fnmatch.translate(part).removesuffix(r"\Z").removesuffix(r"\z")
        return signs.get(part, re.escape(part))

    parts = re.findall(r"\*\*/?|\{[^{}]+\}|\[[^\]]+\]|.", pattern.strip("/"))
    return re.compile("".join(map(translated, parts)) + "(?:/.*)?" if parts else ".*")


def glob_base(path: str) -> str:
    """The folder above a glob's first wildcard; a path with none is its own base."""
    while _WILDCARD.search(path) and not os.path.exists(path):
        path = os.path.dirname(path)
    return path


def is_stray(name: str) -> bool:
    return any(_STRAY.fullmatch(part) for part in Path(name).parts)
