"""Read a supplied vocabulary, or the user's stop words."""

import codecs
import os
import re
from collections.abc import Sequence
from pathlib import Path

from sddm_spark.errors import UserError
from sddm_spark.numerics.packing import MAX_WORDS
from sddm_spark.progress import log
from sddm_spark.text.languages import listed
from sddm_spark.text.spelling import fold

_MAX_BYTES = 64 << 20
_MAX_LINE = 200
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_SEVERAL_FIELDS = re.compile(r"[\t,;]|\s[\d.]+$|^\d+\s")
_FILE_NAME = re.compile(r"^(?:[./~]*/|[a-z]:\\|\w+:/)|\.(?:txt|text|csv|tsv|lst|list|dat|stop|json|xlsx?)$", re.I)
_LIST_NAME = re.compile(rf"(?=.*\w[./]\w).*(?:{_FILE_NAME.pattern})", re.I)  # and no stop word such as "/" or ".txt"
_COMMENT = re.compile(r"^\s*#(?:\s|#|$).*|(?:\||\s#\s).*")
_CURE = "Give a UTF-8 text file with one word on each line."


def read_words(source: str | Path | Sequence[str]) -> list[str]:
    """A file's lines, or a list's items, that are not blank. Repeats are kept: counts by word id rely on the order."""
    if isinstance(source, str | Path):
        path, lines = source, re.split(r"[\r\n]+", _text(source, "vocabulary", "--vocabulary"))
    else:
        path, lines = "list", list(source)
    words = [word for line in lines if (word := line.strip())]
    if not words:
        raise UserError(f"The vocabulary {path} is empty. {_CURE}")
    if len(words) > MAX_WORDS:
        raise UserError(f"The vocabulary {path} has {len(words):,} words, and the limit is {MAX_WORDS:,}. Shorten it.")
    rows = [word for word in words if _SEVERAL_FIELDS.search(word) or len(word) > _MAX_LINE]
    if 2 * len(rows) > len(words):
        raise UserError(f"The vocabulary {path} has lines of more than a word, such as {rows[0][:40]!r}. {_CURE}")
    if repeats := len(words) - len({fold(word) for word in words}):
        log.warning("The vocabulary %s repeats %d words. Text is counted under the first of each.", path, repeats)
    return words


def read_stop_words(setting: str | None) -> list[str]:
    """The words of `stop_words`, or of the file that it names, which may have comments."""
    if not setting:
        return []
    if not os.path.isfile(_local(setting)) and "," in setting:  # a flag that was repeated may name several files
        items = [item.strip() for item in setting.split(",")]
        return [word for item in items for word in (read_stop_words(item) if _LIST_NAME.search(item) else listed(item))]
    if not names_file(setting):
        return listed(setting)
    lines = _text(setting, "list of stop words", "--stop-words").splitlines()
    items = [item.strip(' \t"[]') for line in lines for item in re.split(r"[,;\t]", _COMMENT.sub("", line))]
    # A line such as "new york" stops that token, and each of its words.
    return sorted({word for item in items if item for word in (item, *item.split())})


def names_file(setting: str) -> bool:
    """Whether it is a file, or reads as the name of one: a wrong path must not pass for a word."""
    path = _local(setting)
    return os.path.isfile(path) or os.path.isdir(os.path.dirname(path)) or bool(_FILE_NAME.search(setting))


def _local(path: str | Path) -> str:
    return os.path.expanduser(re.sub(r"^file:(//)?", "", str(path)))


def _text(path: str | Path, what: str, flag: str) -> str:
    local = _local(path)
    if "://" in local or local.startswith("dbfs:"):
        raise UserError(f"The {what} {path} must be a file that the driver can open. Copy it to a local path.")
    try:
        with open(local, "rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"Cannot read the {what} {path}: {error.strerror}. Check {flag}.") from None
    if len(data) > _MAX_BYTES:
        raise UserError(f"The {what} {path} is over {_MAX_BYTES >> 20} MiB, too large for a word list. {_CURE}")
    return _decoded(data, f"{what} {path}")


def _decoded(data: bytes, name: str) -> str:
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\x00-\x08]", text):
            if encoding == "cp1252":
                log.warning("The %s is not UTF-8, and was read as Windows-1252.", name)
            return text.replace("\ufeff", "")
    raise UserError(f"The {name} is not text in a known encoding. {_CURE}")


def _encodings(data: bytes) -> list[str]:
    """The encodings to try. Windows-1252 decodes nearly anything, so it is tried only on mostly ASCII bytes."""
    if marked := [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)]:
        return marked[:1]
    if b"\0" in data and (b"\n" in data or b"\r" in data):  # UTF-16 without a mark
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"] if 4 * len(data.translate(None, bytes(range(128)))) < len(data) else ["utf-8"]
