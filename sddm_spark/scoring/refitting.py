"""Fit a model's settings to other documents, in a temporary folder."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sddm_spark.engines.base import Rows
from sddm_spark.progress import Stages
from sddm_spark.store import Store, open_store
from sddm_spark.store.specification import Specification


@contextmanager
def refitted(store: Store, spec: Specification, table: Rows, changes: Mapping[str, Any]) -> Iterator[Store]:
    """A new model with the settings of `spec` but for these `changes`, and with any word list and guides of `store`."""
    from sddm_spark.pipeline.fit import fit

    given = spec.settings.fixed() | {"max_dropped": 1.0} | dict(changes)
    with tempfile.TemporaryDirectory(prefix="sddm-") as folder:
        if spec.supplied:
            given["vocabulary"] = words = f"{folder}/vocabulary.txt"
            Path(words).write_text("\n".join(spec.words), encoding="utf-8")
        if guides := store.read("guides").to_pylist():
            given["guide"] = path = f"{folder}/guides.toml"
            lines = (
                " = ".join(json.dumps(row[key], ensure_ascii=False) for key in ("name", "terms")) for row in guides
            )
            Path(path).write_text("\n".join(lines), encoding="utf-8")
        model = open_store(f"{folder}/model", store.spark)
        fit(table, given, model, False, Stages())
        yield model
