"""The checks of `sddm doctor`. Each returns what it found, or raises a UserError that names the cure."""

import json
import random
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sddm_spark.engines.base import Engine
from sddm_spark.errors import UserError
from sddm_spark.pipeline.fit import fit
from sddm_spark.progress import Stages
from sddm_spark.store import Store

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# What the executors import. All of a version must match for this package, and for the others its leading numbers:
# arrays are pickled between the machines, and the stemmer decides the words.
_MUST_MATCH = {
    **{"python": 2, "sddm_spark": 9, "numpy": 1, "scipy": 1, "Stemmer": 1},
    **{"pyarrow": 0, "pandas": 0, "numba": 0, "threadpoolctl": 0, "stopwordsiso": 0, "ftfy": 0},
}
_INSTALL = (
    "Install the same wheel, with its dependencies, on the driver and on every executor, "
    "and point PYSPARK_PYTHON at that Python."
)
_PYTHON_FAULTS = r"No module named \S+|Python in worker has different version.{0,80}|Cannot run program \S+"
_MOST_PROBES = 256
_THEMES = (
    "wheat barley harvest plough orchard cattle pasture granary meadow tractor",
    "comet planet galaxy orbit telescope nebula eclipse asteroid rocket crater",
    "violin melody chorus rhythm trumpet opera piano ballad concert harmony",
)


def describe_engine(engine: Engine) -> str:
    if engine.spark is None:
        return f"local, with {engine.tasks} tasks at once and no Java"
    if tuple(map(int, re.findall(r"\d+", engine.spark.version)[:2])) < (3, 5):
        raise UserError(f"Spark {engine.spark.version} is too old. Use 3.5 or later.")
    return f"Spark {engine.spark.version}, with {engine.tasks} tasks at once"


def check_executors(engine: Engine) -> str:
    versions = _version_finder(list(_MUST_MATCH))
    driver = versions()
    found = _ask_executors(engine.spark, versions, 2 * engine.tasks) if engine.spark else [driver]
    if faults := sorted({fault for executor in found for fault in differences(driver, executor)}):
        raise UserError(f"{'; '.join(faults)}. {_INSTALL}")
    hosts = len({executor["host"] for executor in found})
    shown = ", ".join(f"{name} {driver[name]}" for name in ("sddm_spark", "python", "numpy", "pyarrow"))
    return f"{shown} on {hosts} machine{'s' * (hosts > 1)}"


def differences(driver: dict[str, str | None], executor: dict[str, str | None]) -> Iterator[str]:
    for name, numbers in _MUST_MATCH.items():
        ours, theirs = driver[name], executor[name]
        if ours is None:
            yield f"The driver cannot import {name}"
        elif theirs is None:
            yield f"{executor['host']} cannot import {name}"
        elif ours.split(".")[:numbers] != theirs.split(".")[:numbers]:
            yield f"{executor['host']} has {name} {theirs}, and the driver {ours}"


def check_fit(engine: Engine, store: Store) -> str:
    """Fit made-up documents on three themes, and read the model back."""
    draw = random.Random(0)
    themes = [theme.split() for theme in _THEMES]
    rows = [
        {"text": " ".join(draw.choices(words, k=40)), "year": year}
        for year in ("2001", "2002")
        for words in themes
        for _ in range(60)
    ]
    settings = {"text_col": "text", "time_col": "year", "period": "year", "language": "en", "format": store.format}
    fit(engine.from_arrow(pa.Table.from_pylist(rows)), settings, store, False, Stages())
    leading = {topic["top_words"][0] for topic in store.read("topics").to_pylist() if topic["confirmed"]}
    if not all(leading.intersection(words) for words in themes):
        raise UserError(f"The fit did not find its {len(themes)} themes. Reinstall numpy, scipy and numba everywhere.")
    return f"found the {len(themes)} themes of {len(rows)} documents, and stored them as {store.format}"


def _version_finder(names: list[str]) -> Callable[[], dict[str, str | None]]:
    """A nested function is sent whole, so it runs on executors that lack this package."""

    def versions() -> dict[str, str | None]:
        import importlib
        import platform

        found: dict[str, str | None] = {"host": platform.node(), "python": platform.python_version()}
        for name in set(names) - {"python"}:
            try:
                module = importlib.import_module(name)
                found[name] = module.version() if name == "Stemmer" else getattr(module, "__version__", "")
            except Exception:
                found[name] = None
        return found

    return versions


def _ask_executors(spark: "SparkSession", versions: Callable[[], Any], tasks: int) -> list[dict[str, str | None]]:
    def answer(_: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        yield pa.RecordBatch.from_pydict({"versions": [json.dumps(versions())]})

    probes = spark.range(tasks := min(tasks, _MOST_PROBES), numPartitions=tasks)
    try:
        return [json.loads(row.versions) for row in probes.mapInArrow(answer, "versions string").collect()]
    except Exception as error:
        cause = found[0] if (found := re.search(_PYTHON_FAULTS, str(error))) else first_line(error)
        raise UserError(f"Python does not run on the executors: {cause}. {_INSTALL}") from error


def first_line(error: Exception) -> str:
    """Of a Java error, the line that says what happened."""
    text = re.sub(r"^An error occurred while calling.*\n: ", "", str(error).strip())
    return text.partition("\n")[0][:300].rstrip(".") or type(error).__name__
