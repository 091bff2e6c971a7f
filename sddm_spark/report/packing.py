"""The page's data as sections of compressed JSON, which its script opens as they are needed."""

import base64
import gzip
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis
from sddm_spark.report.curves import BOUNDS, Curves
from sddm_spark.report.style import doubtful, listed

_WRAPPING = 80  # bytes of HTML round a section


def pack(value: Any) -> str:
    """Base64 has no character that could end the element that holds it, whatever the users' text."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(errors="replace"), compresslevel=6, mtime=0)).decode()


def size(sections: Mapping[str, str]) -> int:
    return sum(len(section) + _WRAPPING for section in sections.values())


def while_they_fit(values: Iterable[tuple[str, Any]], room: float) -> dict[str, str]:
    sections: dict[str, str] = {}
    for key, value in values:
        section = {key: pack(value)}
        room -= size(section)
        if room < 0:
            break
        sections |= section
    return sections


def axis_data(axis: Axis) -> dict[str, Any]:
    """What the page knows of a curve's columns."""
    return {
        "step": axis.step,
        "sizes": np.add.reduceat(axis.documents, axis.starts).tolist(),
        "unmeasured": axis.unmeasured_columns.tolist(),
        "doubtful": doubtful(axis).tolist(),
    }


def curve_data(curve: Curves) -> dict[str, list[float | None]]:
    short = curve.rounded()
    return {name: listed(getattr(short, name)) for name in BOUNDS}
