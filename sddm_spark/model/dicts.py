"""A pandas column of dicts that Arrow takes for a map.

In a column of objects Arrow takes dicts for records, and so cannot save those whose keys are topic ids.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray, ExtensionDtype, take
from pandas.api.indexers import check_array_indexer


class DictDtype(ExtensionDtype):
    name, type, na_value = "dict", dict, None
    base = "string"  # by this, pandas infers a kind of column on which it allows `Series.str.get`
    _metadata = ("arrow_type",)

    def __init__(self, arrow_type: pa.DataType) -> None:
        self.arrow_type = arrow_type

    @classmethod
    def construct_array_type(cls) -> Any:
        return DictArray

    def __repr__(self) -> str:
        return self.name

    def __str__(self) -> str:
        """Saved files record this, and must open where this package is not installed."""
        return "object"


class DictArray(ExtensionArray):
    """Its items are plain dicts, or None."""

    def __init__(self, values: np.ndarray, dtype: DictDtype) -> None:
        self._objects, self._dtype = values, dtype

    @classmethod
    def _from_sequence(cls, scalars: Sequence[Any], *, dtype: Any = None, copy: bool = False) -> "DictArray":
        if not isinstance(dtype, DictDtype) or not all(isinstance(each, dict | None) for each in scalars):
            raise TypeError("The values are not all dicts.")
        return cls(np.fromiter(scalars, object, len(scalars)), dtype)

    @classmethod
    def _concat_same_type(cls, to_concat: Sequence["DictArray"]) -> "DictArray":
        return cls(np.concatenate([each._objects for each in to_concat]), to_concat[0].dtype)

    @property
    def dtype(self) -> DictDtype:
        return self._dtype

    @property
    def nbytes(self) -> int:
        return self._objects.nbytes

    def __len__(self) -> int:
        return len(self._objects)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._objects)

    def __getitem__(self, key: Any) -> Any:
        found = self._objects[key if isinstance(key, tuple) else check_array_indexer(self, key)]
        return DictArray(found, self._dtype) if isinstance(found, np.ndarray) else found

    def __setitem__(self, key: Any, value: Any) -> None:
        self._objects[check_array_indexer(self, key)] = value

    def __eq__(self, other: Any) -> Any:
        return self._objects == other

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self._objects.astype(dtype or object, copy=bool(copy))

    def __arrow_array__(self, type: pa.DataType | None = None) -> pa.Array:
        entries = [list(each.items()) if isinstance(each, dict) else None for each in self._objects]
        return pa.array(entries, type or self._dtype.arrow_type)

    def __getattr__(self, name: str) -> Any:
        """`Series.str.get` and `Series.str.len` work as on a column of objects."""
        if not name.startswith("_str_"):
            raise AttributeError(name)
        return getattr(pd.Series(self._objects).array, name)

    def _explode(self) -> tuple[np.ndarray, np.ndarray]:
        keys = pd.Series(self._objects).explode()
        return keys.to_numpy(), np.bincount(keys.index, minlength=len(self))

    def isna(self) -> np.ndarray:
        return pd.isna(self._objects)

    def take(self, indices: Any, *, allow_fill: bool = False, fill_value: Any = None) -> "DictArray":
        taken = take(self._objects, indices, allow_fill=allow_fill, fill_value=fill_value)
        taken[pd.isna(taken)] = None  # it fills with NaN
        return DictArray(taken, self._dtype)

    def copy(self) -> "DictArray":
        return DictArray(self._objects.copy(), self._dtype)
