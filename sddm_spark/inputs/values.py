"""One Spark type for a column of JSON values, which need not all be of one type."""

import json
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

_COUNTS = "map<string,double>"
_TYPES = {type(None): "void", str: "string", bool: "boolean", int: "bigint", float: "double", dict: _COUNTS}


def type_of(value: Any) -> str:
    """What has no plain Spark type, such as an array of objects, is kept as JSON text."""
    if isinstance(value, list):
        kinds = set(map(type, value)) - {type(None)}
        return f"array<{'void' if not kinds else 'double' if kinds <= {int, float} else 'string'}>"
    if type(value) is int and abs(value) >= 2**63:
        return "string"
    return "void" if value != value else _TYPES[type(value)]  # NaN is how Python writes a missing value


def common_type(one: str, other: str) -> str:
    if one == other or "void" in (one, other):
        return other if one == "void" else one
    if one.startswith("array") or other.startswith("array"):  # a group may be "a" in one row, ["a", "b"] in another
        element = common_type(*(kind.removeprefix("array<").removesuffix(">") for kind in (one, other)))
        return f"array<{element}>"
    return "double" if {one, other} == {"bigint", "double"} else "string"


def arrow_column(values: list[Any], spark_type: str) -> "pa.Array":
    import pyarrow as pa

    plain = {"string": pa.string(), "boolean": pa.bool_(), "bigint": pa.int64(), "double": pa.float64()}
    types = plain | {f"array<{name}>": pa.list_(element) for name, element in plain.items()}
    types[_COUNTS] = pa.map_(pa.string(), pa.float64())
    return pa.array([_converted(value, spark_type) for value in values], types[spark_type])


def _converted(value: Any, spark_type: str) -> Any:
    if value is None or value != value:
        return None
    if spark_type == "string":
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        # JSON may hold half of a surrogate pair, where a text was cut inside an emoji; Arrow may not.
        return (text if text.isascii() else text.encode(errors="replace").decode()) or None
    if spark_type == _COUNTS:
        return list({_converted(word, "string") or "": float(count) for word, count in value.items()}.items())
    if spark_type.startswith("array"):
        return [_converted(item, spark_type[6:-1]) for item in (value if isinstance(value, list) else [value])]
    return float(value) if spark_type == "double" else value
