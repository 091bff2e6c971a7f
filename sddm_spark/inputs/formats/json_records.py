"""JSON Lines, JSON arrays, and objects one after another, read a piece at a time."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import loosely, names_for
from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.records.header import Record, distinct_names
from sddm_spark.settings import Settings

_PIECE = 1 << 20
_BETWEEN = re.compile(r"[\s,\ufeff\x1a\x1e]*")
_DECODER = json.JSONDecoder()


def read_json(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    """Nested objects become columns such as `meta.date`, except that a text column may be an object of counts."""
    text_names, time_names = (set(names_for(role, settings)) for role in ("text_col", "time_col"))
    values = objects_in(lines_of(file, settings, notes, _PIECE), file.name)
    first_two = list(itertools.islice(values, 2))
    for value in itertools.chain(first_two, values):
        for record in _unwrapped(value, text_names, time_names, alone=len(first_two) == 1):
            flat = dict(_flattened(record, "", text_names))
            yield dict(zip(distinct_names(tuple(flat)), flat.values(), strict=True))


def objects_in(pieces: Iterator[str], name: str, at_once: int = _PIECE) -> Iterator[Record]:
    """The objects at the top of a JSON text, or in arrays at its top, however the text is cut into pieces."""
    text, place, line, depth, ended = "", 0, 1, 0, False
    while (place := _skip(text, place)) < len(text) or not ended:
        try:
            if text[place : place + 1] == "[" or (depth and text[place : place + 1] == "]"):
                depth += 1 if text[place] == "[" else -1
                place += 1
                continue
            value, end = _DECODER.raw_decode(text, place)
        except json.JSONDecodeError as error:
            cut_short = error.msg.startswith("Unterminated") or error.pos > len(text) - 16
            if ended or not cut_short:
                cause = f"{error.msg.removesuffix(' at')} at {text[error.pos : error.pos + 20]!r}"
                raise _not_json(name, line + error.lineno - 1, cause) from None
            more = _take(pieces, max(at_once, len(text) - place))
            text, place, line, ended = text[place:] + more, 0, line + text.count("\n", 0, place), not more
            continue
        except (ValueError, RecursionError):
            raise _not_json(name, line + text.count("\n", 0, place), "A value is too long or too deep") from None
        if not isinstance(value, dict | None):
            raise _not_json(name, line + text.count("\n", 0, place), f"{value!r:.40} is not an object")
        yield value or {}
        place = end
    if depth:
        raise _not_json(name, line, "The array is never closed, so the file may be cut short")


def _skip(text: str, place: int) -> int:
    match = _BETWEEN.match(text, place)
    return match.end() if match else place


def _take(pieces: Iterator[str], size: int) -> str:
    taken = []
    while size > 0 and (piece := next(pieces, "")):
        taken.append(piece)
        size -= len(piece)
    return "".join(taken)


def _not_json(name: str, line: int, cause: str) -> UserError:
    return UserError(f"{name}, line {line}: {cause}. Mend it: each document must be one JSON object.")


def _unwrapped(value: Record, text_names: set[str], time_names: set[str], alone: bool) -> list[Record]:
    """The records in {"data": [...]}, or in pandas's {"column": {"0": ...}}; any other object is one record.

    An object with a text or a time of its own is a document, whatever lists it has. One that is `alone` in its
    file needs both, since a wrapper may well have a description or a date.
    """
    parts = list(value.values())
    if alone and len(parts) > 1 and all(isinstance(part, dict) and part.keys() == parts[0].keys() for part in parts):
        return [{name: column[row] for name, column in value.items()} for row in parts[0]]
    lists = [part for part in parts if isinstance(part, list) and part and all(isinstance(row, dict) for row in part)]
    if not lists:
        return [value]
    own = {loosely(name) for name, _ in _flattened(value, "", text_names)}
    has_text, has_time = bool(own & text_names), bool(own & time_names)
    lists = [rows for rows in lists if text_names.intersection(map(loosely, rows[0]))] or ([] if has_text else lists)
    is_document = (has_text and has_time) if alone else (has_text or has_time)
    return lists[0] if len(lists) == 1 and not is_document else [value]


def _flattened(record: Record, prefix: str, text_names: set[str]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and not (loosely(prefix + key) in text_names and _is_counts(value)):
            yield from _flattened(value, f"{prefix}{key}.", text_names)
        else:
            yield prefix + key, value


def _is_counts(value: Record) -> bool:
    return all(type(count) in (int, float) for count in value.values())
