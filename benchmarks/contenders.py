"""One contender of benchmarks.peers, in a process of its own. It leaves facts.json, and topics.npy or model/."""

import argparse
import json
import os
import shutil
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.corpus import Corpus
from sddm_spark.engines.session import cores, get_session
from sddm_spark.numerics.geometry import row_of

REPEATS = 3  # of the product's runs
TOPICS = 100
LDA_ITERATIONS = 200
DTM_ITERATIONS = 50


def sddm_on_spark(corpus: Corpus, folder: Path) -> dict[str, Any]:
    """The median of three equal fits in a Spark session that has already made one."""
    from sddm_spark import SDDM

    spark, seconds = get_session(), []
    for _ in range(1 + REPEATS):
        shutil.rmtree(folder / "model", ignore_errors=True)
        start = time.perf_counter()
        SDDM(**corpus.settings()).fit(spark.read.parquet(corpus.path), folder / "model")
        seconds.append(time.perf_counter() - start)
    return {"warm_seconds": statistics.median(seconds[1:]), "every_fit": seconds}


def mllib(corpus: Corpus, folder: Path) -> dict[str, Any]:
    """Tokenise, vectorise and fit online LDA. The warm part starts once the session has read the corpus's rows."""
    from pyspark.ml.clustering import LDA
    from pyspark.ml.feature import CountVectorizerModel, RegexTokenizer

    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as Spark's guide advises: the tasks already fill the cores
    rows = get_session().read.parquet(corpus.path)
    rows = rows.where(~rows[corpus.time_col].isin(corpus.held_out_times))
    rows.count()
    start = time.perf_counter()
    text = rows.select(rows[corpus.text_col].alias("text")).dropna().repartition(cores())
    tokens = RegexTokenizer(inputCol="text", outputCol="tokens", pattern=r"\p{L}+", gaps=False).transform(text)
    counts = CountVectorizerModel.from_vocabulary(corpus.words, "tokens", "features").transform(tokens)
    model = LDA(k=TOPICS, optimizer="online", seed=0).fit(counts.select("features").cache())
    np.save(folder / "topics.npy", model.topicsMatrix().toArray().T)
    return {"warm_seconds": time.perf_counter() - start, "native_blas": _native_blas()}


def _native_blas() -> str:
    """The BLAS library that the JVM has in its memory, beside the bridge through which it calls one."""
    if not psutil.LINUX:
        return "unknown"
    for process in psutil.Process().children(recursive=True):
        if process.name() == "java":
            paths = {Path(region.path) for region in process.memory_maps()}
            libraries = sorted(path for path in paths if path.name.startswith(("libblas", "libopenblas", "libmkl")))
            if libraries and any("netlibblasjni" in path.name for path in paths):
                return str(libraries[0])
    return "none"


def tomotopy(corpus: Corpus, folder: Path, dynamic: bool) -> dict[str, Any]:
    """The warm part is the training alone. DTM is scored by its last period's topics."""
    import tomotopy as tp

    documents, _ = corpus.documents(min_words=1)
    periods, times = np.unique(documents.periods, return_inverse=True)
    model = tp.DTModel(k=TOPICS, t=len(periods), seed=0) if dynamic else tp.LDAModel(k=TOPICS, seed=0)
    words = np.array(corpus.words, object)
    for document, moment in enumerate(times.tolist()):
        ids, counts = row_of(documents.counts, document)
        model.add_doc(words[np.repeat(ids, counts.astype(int))].tolist(), *[moment] * dynamic)
    del documents

    start = time.perf_counter()
    model.train(DTM_ITERATIONS if dynamic else LDA_ITERATIONS, workers=cores())
    seconds = time.perf_counter() - start

    column = {word: place for place, word in enumerate(corpus.words)}
    topics = np.zeros((TOPICS, len(words)))
    topics[:, [column[word] for word in model.used_vocabs]] = [
        model.get_topic_word_dist(topic, *[len(periods) - 1] * dynamic) for topic in range(TOPICS)
    ]
    np.save(folder / "topics.npy", topics)
    return {"warm_seconds": seconds}


CONTENDERS: dict[str, Callable[[Corpus, Path], dict[str, Any]]] = {
    "sddm-spark": sddm_on_spark,
    "mllib": mllib,
    "tomotopy-lda": partial(tomotopy, dynamic=False),
    "tomotopy-dtm": partial(tomotopy, dynamic=True),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.contenders", description=__doc__)
    parser.add_argument("name", choices=CONTENDERS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("corpus", type=json.loads, help="The fields of benchmarks.corpus.Corpus, as JSON.")
    arguments = parser.parse_args()
    facts = CONTENDERS[arguments.name](Corpus(**arguments.corpus), arguments.folder)
    (arguments.folder / "facts.json").write_text(json.dumps(facts))


if __name__ == "__main__":
    main()
