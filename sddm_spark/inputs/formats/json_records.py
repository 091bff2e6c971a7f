"""JSON Lines, JSON arrays, and objects one after another, read a piece at a time."""

import itertools
import json
import re
from collections.abc import Iterator

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, pieces_of
from sddm_spark.inputs.records import papers, posts
from sddm_spark.inputs.records.header import Record, distinct_names
from sddm_spark.inputs.records.nesting import Nesting
from sddm_spark.settings import Settings

START = rb'\s*(?:(?:\[\s*)?\{\s*"|window\.YTD\.)'
_ASSIGNMENT = re.compile(r"^window\.YTD\.[\w.]+ *= *")  # Twitter's archive holds scripts, each of one JSON array
_PIECE = 1 << 20
_BETWEEN = re.compile(r"[\s,\ufeff\x1a\x1e]*")
_DECODER = json.JSONDecoder()


def read_json(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    nesting, pieces = Nesting(settings), pieces_of(file, settings, notes)
    values = objects_in(itertools.chain([_ASSIGNMENT.sub("", next(pieces, "")) or " "], pieces), file.name)
    first_two = list(itertools.islice(values, 2))
    for value in itertools.chain(first_two, values):
        for record in nesting.records_in(posts.with_originals(value), alone=len(first_two) == 1):
            flat = dict(nesting.columns_of(papers.completed(posts.completed(record, file.name))))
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
