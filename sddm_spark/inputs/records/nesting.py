"""Find the documents in nested JSON, and make each a flat record."""

from collections.abc import Iterator
from typing import Any

from sddm_spark.inputs.columns import RARER_NAMES, loosely, names_for
from sddm_spark.inputs.records.header import Record
from sddm_spark.inputs.records.values import as_json
from sddm_spark.settings import Settings

DEEPEST = 12  # levels; what lies below stays JSON text
_ROWS_JUDGED = 100
_TEXT_OF_PIECE = ("text", "plain_text", "content", "body", "rendered", "value", "insert")
_INNER_PIECES = ("elements", "children", "parts", "runs", "blocks")
_KEYED_BY_ID = ("media_metadata",)  # Reddit's, which would give new columns for every picture
WORDS_IN_PROSE = 8  # an item with more is no token


class Nesting:
    """Tells documents from what wraps them, by the names that their text and time may have."""

    def __init__(self, settings: Settings) -> None:
        self._text, self._time = (set(names_for(role, settings)) for role in ("text_col", "time_col"))
        self._any_text, self._any_time = (
            {name.rpartition(".")[2] for name in names} | set(RARER_NAMES[role].split())
            for role, names in (("text_col", self._text), ("time_col", self._time))
        )

    def records_in(self, value: Record, alone: bool, depth: int = 0) -> list[Record]:
        """The records in {"data": [...]} at any depth, or in pandas's layouts; any other object is one record.

        An object with a text or a time of its own is a document, whatever lists it has. One that is `alone` in its
        file needs both, since a wrapper may well have a description or a date.
        """
        if not alone and any(loosely(name) in self._text and isinstance(part, str) for name, part in value.items()):
            return [value]
        if alone and (table := self._table_of_objects(value)):
            return table
        paths = [path for path, _ in _leaves(value)]
        own = {loosely(".".join(path)) for path in paths}
        has_text, has_time = bool(own & self._text), bool(own & self._time)
        if (has_text and has_time) if alone else (has_text or has_time):
            return [value]
        lists = [part for part in value.values() if _is_table(part)]
        with_text = [rows for rows in lists if self._text.intersection(map(loosely, rows[0]))]
        if len(with_text) == 1:
            return with_text[0]
        if not alone and self._is_dated_text(value):
            return [value]
        if depth < DEEPEST and (found := self._records_below(value, depth)):
            return found
        is_wrapper = len(lists) == 1 and not has_text and not self._is_dated_text(value)
        return lists[0] if is_wrapper else [value]

    def columns_of(self, record: Record, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
        """Nested objects become columns such as `meta.date`. A text may be in pieces, or be an object of counts."""
        for key, value in record.items():
            name = prefix + key
            if isinstance(value, list):
                is_text = loosely(key) in self._any_text and any(map(_is_piece, value))
                yield name, (is_text and text_of(value)) or value
            elif not isinstance(value, dict) or (loosely(name) in self._text and _is_counts(value)):
                yield name, value
            elif depth >= DEEPEST or key in _KEYED_BY_ID:
                yield name, as_json(value)
            else:
                if loosely(name) in self._text and (text := text_of(value)):
                    yield name, text
                yield from self.columns_of(value, name + ".", depth + 1)

    def _table_of_objects(self, value: Record) -> list[Record]:
        """The rows of {"column": {"0": ...}}, or of {"row's id": {"column": ...}}."""
        parts = list(value.values())
        if len(parts) < 2 or not all(isinstance(part, dict) for part in parts):
            return []
        if self._text.isdisjoint(map(loosely, value)) and all(self._is_dated_text(part) for part in parts[:2]):
            return [{"id": name} | row for name, row in value.items()]
        if all(part.keys() == parts[0].keys() for part in parts):
            return [{name: column[row] for name, column in value.items()} for row in parts[0]]
        return []

    def _records_below(self, value: Record, depth: int) -> list[Record]:
        """The records of the shallowest lists that hold dated texts."""
        by_level: dict[int, list[Record]] = {}
        for path, rows in _leaves(value):
            if _is_table(rows):
                records = [record for row in rows for record in self.records_in(row, False, depth + len(path))]
                if any(map(self._is_dated_text, records[:: len(records) // _ROWS_JUDGED + 1])):
                    by_level.setdefault(len(path), []).extend(records)
        return by_level[min(by_level)] if by_level else []

    def _is_dated_text(self, record: Record) -> bool:
        names = {loosely(path[-1]) for path, part in _leaves(record) if not _is_table(part)}
        return not names.isdisjoint(self._any_text) and not names.isdisjoint(self._any_time)


def text_of(value: Any, depth: int = 0) -> str:
    """The text in a string, in a piece such as {"type": "bold", "text": "..."}, or in a list of these.

    Runs of one paragraph bring their own spaces. Pieces that have none at their ends are paragraphs.
    """
    if isinstance(value, str) or depth > DEEPEST:
        return value if isinstance(value, str) else ""
    if isinstance(value, dict):
        texts = (text_of(value[key], depth + 1) for key in (*_TEXT_OF_PIECE, *_INNER_PIECES) if key in value)
        return next(filter(None, texts), "")
    pieces = [text for piece in value if (text := text_of(piece, depth + 1))] if isinstance(value, list) else []
    are_runs = any(piece[0].isspace() or piece[-1].isspace() for piece in pieces)
    return ("" if are_runs else "\n").join(pieces)


def _leaves(record: Record, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Every value that is not an object, or is one of counts, with the keys that lead to it."""
    for key, value in record.items():
        if not isinstance(value, dict) or _is_counts(value):
            yield (*path, key), value
        if isinstance(value, dict) and len(path) < DEEPEST:
            yield from _leaves(value, (*path, key))


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _is_piece(item: Any) -> bool:
    return isinstance(item, dict) or (isinstance(item, str) and item.count(" ") >= WORDS_IN_PROSE)


def _is_counts(value: Record) -> bool:
    return all(type(count) in (int, float) for count in value.values())
