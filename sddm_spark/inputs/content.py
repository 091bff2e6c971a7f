"""A document's content, brought to one of four types: text, tokens, counts by word, or counts by position."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field, field_named, kind_of, member_of, missing, plain, wrong_type
from sddm_spark.settings import Settings

MAX_TEXT_BYTES = 16 << 20
MAX_TOKENS = 2_000_000
_MAX_COUNT = 2e9
_TEXT, _TOKENS = pa.string(), pa.list_(pa.string())
_BY_WORD, _BY_POSITION = pa.map_(pa.string(), pa.int64()), pa.map_(pa.int32(), pa.int64())
_SPACE = r"[\s\x0b\p{Z}\x{200b}\x{feff}]"
_BLANK = f"^{_SPACE}*$"
_NO_PART = rf"^(?:{_SPACE}*|NaN|nan|\[(?:No \w+ available|removed|deleted)\])$"  # as in Scopus and Reddit
_BETWEEN_PARTS = "\n\n"

Faults = list[tuple[np.ndarray, str]]  # the rows that are of no use, and why


class ContentColumns:
    """The column of a table that holds its documents, or the several that are joined to make them."""

    def __init__(self, schema: pa.Schema, settings: Settings) -> None:
        self.fields = [field_named(schema, name, "text_col") for name in settings.text_cols or [None]]
        types = []
        for field in self.fields:
            if (found := content_type(field)) is None:
                raise wrong_type(schema, field, "text_col", "text, tokens or word counts")
            if len(self.fields) > 1 and pa.types.is_map(found):
                raise missing(
                    schema, f"Column {field.name!r} holds counts, which cannot be joined to others", "text_col"
                )
            types.append(found)
        self.type = _TEXT if _TEXT in types else types[0]

    def read(self, batch: pa.RecordBatch) -> tuple[pa.Array, pa.Array]:
        """Each row's content, and why that is of no use, or null."""
        parts = [field.of(batch) for field in self.fields]
        null = np.logical_and.reduce([arrays.flags(part.is_null()) for part in parts])
        if self.type == _TEXT:
            content, faults = _text(parts)
        elif self.type == _TOKENS:
            content, faults = _tokens(parts, null)
        else:
            content, faults = _counts(*entries(parts[0]), null, self.type)
        return content, arrays.first_cause(len(batch), [(null, "null_text"), *faults])


def content_type(field: Field) -> pa.DataType | None:
    """The type of the content that a column gives, if it gives any."""
    if field.kind in ("string", "binary"):
        return _TEXT
    if field.kind == "array":
        return {"string": _TOKENS, "number": _BY_POSITION}.get(kind_of(field.type.value_type))
    if field.kind == "map" and kind_of(field.type.item_type) == "number":
        by_word = _BY_WORD if kind_of(field.type.key_type) == "string" else None
        return _BY_POSITION if pa.types.is_integer(field.type.key_type) else by_word
    if field.kind == "struct" and all(kind_of(member.type) == "number" for member in field.type):
        return _BY_WORD  # as Spark and pandas read JSON objects
    return _BY_POSITION if field.kind == "vector" else None


def entries(values: pa.Array) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """The keys, numbers and rising rows of the entries in maps, structs, arrays of numbers or Spark ML's vectors."""
    kind = kind_of(values.type)
    if kind == "map":
        pairs, rows = arrays.items(values)
        return plain(pairs.field(0)), arrays.numbers(pairs.field(1)), rows
    if kind == "struct":
        matrix = np.array([arrays.numbers(member) for member in values.flatten()]).reshape(-1, len(values)).T
        rows, places = np.nonzero(matrix)
        return pa.array([member.name for member in values.type], _TEXT).take(places), matrix[rows, places], rows
    numbers, rows = arrays.items(member_of(values, "values") if kind == "vector" else values)
    places = np.arange(len(rows)) - np.searchsorted(rows, rows)
    if kind == "vector":
        is_sparse = arrays.flags(pc.equal(member_of(values, "type"), 0))
        indices, index_rows = arrays.items(member_of(values, "indices"))
        places[is_sparse[rows]] = arrays.numbers(indices, np.int64)[is_sparse[index_rows]]
    return pa.array(places), arrays.numbers(numbers), rows


def _text(parts: list[pa.Array]) -> tuple[pa.Array, Faults]:
    text = _as_text(parts[0]) if len(parts) == 1 else _joined([_as_text(part) for part in parts])
    sizes = arrays.numbers(pc.binary_length(text), np.int64)
    is_nan = sizes == len("NaN")
    is_nan[is_nan] = arrays.flags(pc.is_in(text.filter(pa.array(is_nan)), pa.array(["NaN", "nan"])))
    is_blank = arrays.flags(pc.match_substring_regex(text, _BLANK))
    return text, [(is_blank, "blank_text"), (is_nan, "nan_text"), (sizes > MAX_TEXT_BYTES, "too_long")]


def _as_text(values: pa.Array) -> pa.Array:
    if kind_of(values.type) == "array":
        return pc.binary_join(_tokens([values], arrays.flags(values.is_null()))[0], " ")
    return values if values.type == _TEXT else values.cast(pa.binary()).view(_TEXT)


def _joined(parts: list[pa.Array]) -> pa.Array:
    """The parts that are there, as paragraphs."""
    joined = pa.repeat("", len(parts[0]))
    for part in parts:
        absent = pc.match_substring_regex(part, _NO_PART).fill_null(True)
        between = pc.if_else(pc.or_(absent, pc.equal(pc.binary_length(joined), 0)), "", _BETWEEN_PARTS)
        joined = pc.binary_join_element_wise(joined, pc.if_else(absent, "", part), between)
    return joined


def _tokens(parts: list[pa.Array], null: np.ndarray) -> tuple[pa.Array, Faults]:
    tokens, rows = arrays.items(parts[0])
    if len(parts) > 1:
        each, rows_of_each = zip(*map(arrays.items, parts), strict=True)
        order = np.argsort(rows := np.concatenate(rows_of_each), kind="stable")
        tokens, rows = pa.concat_arrays(each).take(order), rows[order]
    if tokens.null_count:
        tokens, rows = tokens.drop_null(), rows[arrays.flags(tokens.is_valid())]
    sizes = np.bincount(rows, minlength=len(null))
    return arrays.lists_of(tokens, rows, null), [(sizes == 0, "blank_text"), (sizes > MAX_TOKENS, "too_long")]


def _counts(
    keys: pa.Array, counts: np.ndarray, rows: np.ndarray, null: np.ndarray, map_type: pa.DataType
) -> tuple[pa.Array, Faults]:
    is_valid = _is_count(counts) & (map_type == _BY_WORD or _is_count(arrays.numbers(keys)))
    spoiled = np.bincount(rows[~is_valid], minlength=len(null)) > 0
    kept = (counts > 0) & ~spoiled[rows]
    sizes = np.bincount(rows[kept], minlength=len(null))
    starts = arrays.offsets(rows[kept], null | spoiled)
    content = pa.MapArray.from_arrays(
        starts, keys.filter(pa.array(kept)).cast(map_type.key_type), pa.array(counts[kept].astype(np.int64))
    )
    return content, [(spoiled, "bad_counts"), (sizes == 0, "blank_text"), (sizes > MAX_TOKENS, "too_long")]


def _is_count(numbers: np.ndarray) -> np.ndarray:
    return (numbers >= 0) & (numbers <= _MAX_COUNT) & (numbers == np.floor(numbers))
