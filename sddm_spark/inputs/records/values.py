"""One type for a column of JSON values, which need not all be of one type."""

import json
from typing import Any

import pyarrow as pa

_COUNTS = "map<string,double>"
_TYPES = {type(None): "void", str: "string", bool: "boolean", int: "bigint", float: "double", dict: _COUNTS}
_PLAIN = {"string": pa.string(), "boolean": pa.bool_(), "bigint": pa.int64(), "double": pa.float64()}


def type_of(value: Any) -> str:
    """What has no plain type, such as an array of objects, is kept as JSON text."""
    if isinstance(value, list):
        kinds = set(map(type, value)) - {type(None)}
        return f"array<{'void' if not kinds else 'double' if kinds <= {int, float} else 'string'}>"
    if type(value) is int and abs(value) >= 2**63:
        return "string"
    return "void" if _is_missing(value) else _TYPES[type(value)]


def common_type(one: str, other: str, is_text: bool = False) -> str:
    """In a column that `is_text`, lists among strings are pieces of text, and make the type `text`."""
    if one == other or "void" in (one, other):
        return other if one == "void" else one
    if "text" in (one, other) or (is_text and "string" in (one, other) and "array" in one + other):
        return "text"
    if one.startswith("array") or other.startswith("array"):  # a group may be "a" in one row, ["a", "b"] in another
        one, other = (kind.removeprefix("array<").removesuffix(">") for kind in (one, other))
        return f"array<{common_type(one, other)}>"
    return "double" if {one, other} == {"bigint", "double"} else "string"


def arrow_type(kind: str) -> pa.DataType:
    if kind == _COUNTS:
        return pa.map_(pa.string(), pa.float64())
    return pa.list_(_PLAIN[kind[6:-1]]) if kind.startswith("array") else _PLAIN.get(kind, pa.string())


def arrow_column(values: list[Any], kind: str) -> pa.Array:
    return pa.array([_converted(value, kind) for value in values], arrow_type(kind))


def as_json(value: Any) -> str:
    try:
        return json.dumps(value, ensure_ascii=False)
    except RecursionError:
        return ""


def _is_missing(value: Any) -> bool:
    """NaN is how Python writes a missing value, and empty text is what people fill one with."""
    return value is None or value != value or value == ""


def _converted(value: Any, kind: str) -> Any:
    if _is_missing(value):
        return None
    if kind == "text" and isinstance(value, list):
        value = " ".join(_converted(piece, "string") or "" for piece in value)
    if kind in ("string", "text"):
        text = value if isinstance(value, str) else as_json(value)
        # JSON may hold half of a surrogate pair, where a text was cut inside an emoji; Arrow may not.
        return (text if text.isascii() else text.encode(errors="replace").decode()) or None
    if kind == _COUNTS:
        return list({_converted(word, "string") or "": float(count) for word, count in value.items()}.items())
    if kind.startswith("array"):
        return [_converted(item, kind[6:-1]) for item in (value if isinstance(value, list) else [value])]
    return float(value) if kind == "double" else value
