"""This product beside BERTopic's defaults on short, tagged text, with the same encoder.

    python -m benchmarks.short_text CORPUS.parquet --period year [--vectors VECTORS.npy]

CORPUS has `text`, `date` and `tags`. The documents are encoded once, for BERTopic and for `documents`, and that is
timed apart. The other times include imports and compiling, and are from the texts to each one's topic.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa

from benchmarks.rows import Table
from benchmarks.tags import against_tags
from sddm_spark.embeddings import files, loading

CONTENDERS = "bertopic", "documents", "words", "counts"
COLUMNS = {
    "contender": "",
    "topics": "d",
    "unassigned": ".0%",
    "f1": ".3f",
    "set_f1": ".3f",
    "curves": ".3f",
    "seconds": ".0f",
    "cpu_seconds": ".0f",
}
Found = tuple[np.ndarray, pd.DataFrame]  # each document's topic or -1, and shares by topic and period


def encoded(texts: pd.Series, embedder: str) -> np.ndarray:
    model = loading.encoder_of(loading.new_rule(embedder))
    with ThreadPoolExecutor(psutil.cpu_count()) as pool:
        return np.array(list(pool.map(model.encode, texts)))


def bertopic(corpus: pd.DataFrame, vectors: np.ndarray) -> Found:
    from bertopic import BERTopic
    from bertopic.backend import BaseEmbedder

    topics, _ = BERTopic(embedding_model=BaseEmbedder()).fit_transform(corpus["text"].tolist(), vectors)
    leading = np.array(topics)
    return leading, pd.crosstab(leading, corpus["period"], normalize="columns").drop(index=-1, errors="ignore")


def product(corpus: pd.DataFrame, vectors: np.ndarray | None, settings: dict[str, Any]) -> Found:
    from sddm_spark import SDDM

    table = pa.Table.from_pandas(corpus[["text", "date"]].assign(row=corpus.index))
    if vectors is not None:
        table = table.append_column("embedding", pa.FixedSizeListArray.from_arrays(vectors.ravel(), vectors.shape[1]))
        settings = settings | {"embedding_col": "embedding"}
    with tempfile.TemporaryDirectory() as folder:
        model = SDDM(text_col="text", time_col="date", engine="local", **settings).fit(table, f"{folder}/model")
        scored = model.transform(table).sort_by("row")
        history = pd.read_parquet(f"{folder}/model/history").query("topic_id >= 0")
    leading = scored["leading_topic"].fill_null(-1).to_numpy()
    return leading, history.pivot(index="topic_id", columns="period", values="share")


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, dict[str, float]]:
    """The result of `work` in a new process, so that it inherits no imports; and its times."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_timed_here, work, *arguments).result()


def _timed_here(work: Callable[..., Any], *arguments: Any) -> tuple[Any, dict[str, float]]:
    start, used = time.perf_counter(), sum(psutil.Process().cpu_times()[:4])
    result = work(*arguments)
    return result, {"seconds": time.perf_counter() - start, "cpu_seconds": sum(psutil.Process().cpu_times()[:4]) - used}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--period", choices=("month", "quarter", "year"), default="year")
    parser.add_argument("--embedder", default=files.SUGGESTED)
    parser.add_argument("--vectors", type=Path, help="the documents' vectors from that embedder, in the file's order")
    parser.add_argument("--only", nargs="+", choices=CONTENDERS, default=CONTENDERS)
    options = parser.parse_args()

    corpus = pd.read_parquet(options.corpus, columns=["text", "date", "tags"]).reset_index(drop=True)
    spelling = {"month": "%Y-%m", "quarter": "%Y-Q%q", "year": "%Y"}[options.period]
    corpus["period"] = pd.to_datetime(corpus["date"]).dt.to_period("D").dt.strftime(spelling)
    table = Table(COLUMNS)
    vectors = np.load(options.vectors) if options.vectors else None
    if vectors is None and {"bertopic", "documents"} & set(options.only):
        vectors, times = timed(encoded, corpus["text"], options.embedder)
        table.add({"contender": "encoding", **times})

    settings = {"period": options.period}
    runs: dict[str, tuple] = {
        "bertopic": (bertopic, corpus, vectors),
        "documents": (product, corpus, vectors, settings),
        "words": (product, corpus, None, settings | {"embedder": options.embedder, "embed": "words"}),
        "counts": (product, corpus, None, settings),
    }
    for name in options.only:
        (leading, curves), times = timed(*runs[name])
        scores = against_tags(corpus["tags"], corpus["period"], leading, curves)
        table.add({"contender": name, "topics": len(curves), "unassigned": np.mean(leading < 0), **scores, **times})


if __name__ == "__main__":
    main()
