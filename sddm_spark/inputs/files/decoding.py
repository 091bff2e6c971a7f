"""From a file's bytes to lines of text."""

import codecs
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import TextIO

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, opened
from sddm_spark.settings import Settings

Notes = dict[str, str]  # warnings by their kind; one of each kind is shown

_BLOCK = 1 << 18  # characters
_LINE = re.compile(r".*\n|.+")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UNDECODED = re.compile("[\udc80-\udcff]")
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
# What other code pages look like when read as Windows-1252: runs of accented letters (Cyrillic, Greek, Asian),
# signs or capitals inside words (Polish, Mac, DOS), and letters that only stand in for Czech, Hungarian or Turkish.
_NOT_WESTERN = re.compile(
    r"\ufffd|[À-ÿ]{4}|[‚ƒ†‡ˆ¡-¿À-ÿ]{6}|[a-zà-ÿ][À-ÖØ-ÞŽŠŒŸ‚ƒ†‡ˆ‰]|[a-zà-ÿ][„”¢-¬¯±³¹¼-¿][a-zà-ÿ]"
    r"|[ýþðÝÞÐ]|ø[íá]|ì[a-z]|õ[^e]|[a-z]{2}[³¹]"
)


def lines_of(file: File, settings: Settings, notes: Notes) -> Iterator[str]:
    """A file's lines, each ending in a line feed.

    A byte-order mark outranks --encoding. With neither, text is UTF-8, and the bytes that are not are taken as
    Windows-1252 only if the result looks like a Western European language.
    """
    return itertools.chain.from_iterable(_blocks(file, settings, notes, lambda text: text.readlines(_BLOCK)))


def pieces_of(file: File, settings: Settings, notes: Notes) -> Iterator[str]:
    """The same text, in pieces of bounded size, for a format whose lines may be of any length."""
    return itertools.chain.from_iterable(_blocks(file, settings, notes, lambda text: [text.read(_BLOCK)]))


def _blocks(file: File, settings: Settings, notes: Notes, read: Callable[[TextIO], list[str]]) -> Iterator[list[str]]:
    """What `read` gives each time. Only a block that has stray bytes is looked at line by line."""
    with opened(file) as stream:
        encoding = _encoding(stream.peek(1 << 16), settings.encoding)
        text = io.TextIOWrapper(stream, encoding, errors="surrogateescape")
        first_line = 1
        try:
            while block := "".join(parts := read(text)):
                if "\0" in block or not _is_decoded(block):
                    lines = enumerate(_LINE.findall(block.replace("\0", " ")), first_line)
                    parts = [_repaired(line, f"{file.name}, line {at},", settings, notes) for at, line in lines]
                yield parts
                first_line += block.count("\n")
        except UnicodeError:
            raise UserError(
                f"{file.name} is not whole {encoding} text. Save it as UTF-8, or give --encoding."
            ) from None


def _is_decoded(text: str) -> bool:
    """Stray bytes are kept as surrogates, which cannot be encoded. Trying that is far quicker than a search."""
    try:
        return text.isascii() or bool(text.encode())
    except UnicodeEncodeError:
        return False


def _encoding(head: bytes, given: str | None) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    start = head[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 10:  # UTF-16 or -32 with no mark: ASCII letters are padded with zeros
        width = "32" if min(even, odd) > len(start) / 5 else "16"
        return f"utf-{width}-{'le' if odd > even else 'be'}"
    if given is None or (not head.isascii() and _is_utf8(head)):
        return "utf-8"
    return given


def _is_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def _repaired(line: str, place: str, settings: Settings, notes: Notes) -> str:
    if not (strays := [match.start() for match in _UNDECODED.finditer(line)]):
        return line
    western = line.translate(_AS_WESTERN)
    if settings.encoding is not None:
        notes["encoding"] = f"{place} has bytes that are not {settings.encoding}. They were left out."
        return _UNDECODED.sub("\ufffd", line)
    for stray in strays:
        if _NOT_WESTERN.search(western[max(stray - 2, 0) : stray + 6]):
            raise UserError(
                f"{place} is not UTF-8, and {_around(western, stray)!r} does not look like Windows-1252. Name its code "
                "page with --encoding: cp1250 (Central European), cp1251 (Cyrillic), cp1252 (Western), cp1254 "
                "(Turkish), mac_roman, shift_jis, gbk or another."
            )
    notes.setdefault(
        "encoding",
        f"{place} is not UTF-8, and was read as Windows-1252: {_around(western, strays[0])!r}. "
        "If that looks wrong, give --encoding.",
    )
    return western


def _around(line: str, place: int) -> str:
    return line[max(place - 15, 0) : place + 15].strip()
