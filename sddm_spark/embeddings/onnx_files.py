"""Which other files an ONNX file needs. Exporters put large weights beside it, under names of their own choosing."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import onnx
from google.protobuf.message import DecodeError, Message


def external_weights(path: Path) -> list[str]:
    """Their paths from its folder. None for a file that cannot be read, of which the runtime will say more."""
    try:
        return sorted(set(_locations(onnx.load_model_from_string(path.read_bytes()))))
    except (DecodeError, OSError):
        return []


def _locations(part: Any) -> Iterator[str]:
    """A tensor may be a graph's initialiser, or an attribute of a node at any depth."""
    if isinstance(part, onnx.TensorProto):
        if part.data_location == onnx.TensorProto.EXTERNAL:
            yield from (entry.value for entry in part.external_data if entry.key == "location")
        return
    for field, value in part.ListFields():
        if field.message_type:
            for inner in [value] if isinstance(value, Message) else value:
                yield from _locations(inner)
