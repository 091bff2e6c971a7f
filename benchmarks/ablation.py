"""What each part of the method gives to the topics that people see: whole fits of tagged text, each without one part.

    python -m benchmarks.ablation CORPUS.parquet --period quarter

CORPUS has `text`, `date` and `tags`. `followed` is the share of the shown topics that have rows in `trajectories`.
"""

import argparse
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.rows import Table
from benchmarks.tags import against_tags
from sddm_spark import SDDM
from sddm_spark.cones import cosac
from sddm_spark.cones.cloud import Cloud
from sddm_spark.linking import linker
from sddm_spark.topic_model import fitting

COLUMNS = {"without": "", "topics": "d", "followed": ".0%", "f1": ".3f", "set_f1": ".3f", "curves": ".3f"}
RANDOM_CONE = 50  # documents


def removals() -> Iterator[tuple[str, list[AbstractContextManager]]]:
    def at_random(cloud: Cloud, granularity: float) -> np.ndarray:
        return np.arange(cloud.size) // RANDOM_CONE  # the documents come in random order

    yield "nothing", []
    yield "CoSAC", [patch.object(cosac, "_cones", at_random)]
    yield "matching", [patch.object(linker, "THRESHOLD", 1.1)]
    yield "anchor words", [patch.object(fitting, "STREAM", -1.0)]
    yield "the smoother's search", [patch.object(fitting, "proposals", lambda counts, *_: counts[:0])]


def scores(corpus: pd.DataFrame, period: str, seed: int) -> dict[str, Any]:
    documents = corpus[["text", "date"]]
    model = SDDM(text_col="text", time_col="date", period=period, seed=seed, engine="local").fit(documents)
    curves = model.to_pandas("history").query("topic_id >= 0").pivot(index="topic_id", columns="period", values="share")
    leading = model.transform(documents)["leading_topic"].fillna(-1).to_numpy(int)
    periods = pd.to_datetime(corpus["date"]).dt.to_period(period[0].upper()).astype(str).str.replace("Q", "-Q")
    followed = curves.index.isin(model.to_arrow("trajectories")["topic_id"].to_pylist()).mean()
    return {"topics": len(curves), "followed": followed} | against_tags(corpus["tags"], periods, leading, curves)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--period", choices=["month", "quarter", "year"], default="year")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    corpus, table = pd.read_parquet(arguments.corpus), Table(COLUMNS, name_width=24)
    for name, changes in removals():
        with ExitStack() as stack:
            for change in changes:
                stack.enter_context(change)
            table.add({"without": name} | scores(corpus, arguments.period, arguments.seed))


if __name__ == "__main__":
    main()
