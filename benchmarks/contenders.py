"""One contender of benchmarks.peers, in a process of its own. It leaves facts.json, and topics.npy or model/."""

import argparse
import json
import os
import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.corpus import Corpus
from sddm_spark.engines.session import cores, get_session
from sddm_spark.numerics.geometry import row_of
from sddm_spark.numerics.grouping import places

REPEATS = 3  # of the product's runs
TOPICS = 100
LDA_ITERATIONS = 200
DTM_ITERATIONS = 50


def sddm_on_spark(corpus: Corpus, folder: Path, **settings: Any) -> dict[str, Any]:
    """The median of three equal fits in a Spark session that has already made one."""
    from sddm_spark import SDDM

    spark, seconds = get_session(), []
    for _ in range(1 + REPEATS):
        shutil.rmtree(folder / "model", ignore_errors=True)
        start = time.perf_counter()
        SDDM(**corpus.settings(), **settings).fit(spark.read.parquet(corpus.path), folder / "model")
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

    periods, documents = _tokenised(corpus)
    model = tp.DTModel(k=TOPICS, t=periods, seed=0) if dynamic else tp.LDAModel(k=TOPICS, seed=0)
    for tokens, moment in documents:
        model.add_doc(tokens, *[moment] * dynamic)

    start = time.perf_counter()
    model.train(DTM_ITERATIONS if dynamic else LDA_ITERATIONS, workers=cores())
    seconds = time.perf_counter() - start

    topics = [model.get_topic_word_dist(topic, *[periods - 1] * dynamic) for topic in range(TOPICS)]
    _save_topics(folder, np.array(topics), list(model.used_vocabs), corpus)
    return {"warm_seconds": seconds}


def topica(corpus: Corpus, folder: Path) -> dict[str, Any]:
    """The warm part is the training alone. As with tomotopy, the topics are those of the sampler's last state."""
    from topica import LDA

    documents, model = [tokens for tokens, _ in _tokenised(corpus)[1]], LDA(TOPICS, seed=0, num_threads=cores())
    start = time.perf_counter()
    model.fit(documents, iters=LDA_ITERATIONS, num_samples=1, sample_interval=1, keep_theta_draws=False, progress=False)
    seconds = time.perf_counter() - start
    _save_topics(folder, np.asarray(model.topic_word), list(model.vocabulary), corpus)
    return {"warm_seconds": seconds}


def _tokenised(corpus: Corpus) -> tuple[int, Iterator[tuple[list[str], int]]]:
    """How many periods are fitted; and each of their documents' words, with its period's position."""
    documents, words = corpus.documents(min_words=1)[0], np.array(corpus.words, object)
    periods, times = np.unique(documents.periods, return_inverse=True)
    rows = map(partial(row_of, documents.counts), range(len(times)))
    tokens = (words[np.repeat(ids, counts.astype(int))].tolist() for ids, counts in rows)
    return len(periods), zip(tokens, times.tolist(), strict=True)


def _save_topics(folder: Path, topics: np.ndarray, words: list[str], corpus: Corpus) -> None:
    """From a peer's own `words` to the corpus's."""
    placed = np.zeros((len(topics), len(corpus.words)))
    placed[:, places(words, corpus.words)] = topics
    np.save(folder / "topics.npy", placed)


CONTENDERS: dict[str, Callable[[Corpus, Path], dict[str, Any]]] = {
    "sddm-spark": sddm_on_spark,
    "sddm-executors": partial(sddm_on_spark, memory=0),
    "mllib": mllib,
    "topica-lda": topica,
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
