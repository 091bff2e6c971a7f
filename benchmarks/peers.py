"""Run the product beside Spark MLlib's LDA, topica's LDA and tomotopy's LDA and DTM, on one corpus and vocabulary.

Each runs in its own process, from raw text, on all but the last period, and is scored on the last. The product runs
three ways: `sddm` on the local engine; `sddm-spark` in a Spark session, whose driver finishes a small corpus itself;
and `sddm-executors` there with `--memory 0`, so that the fit is distributed as a large one is.

`seconds` is the whole process: for `sddm`, the median of three after one that compiles the loops. `warm seconds` is
the median of three later fits in one session for the product, all that follows Spark's start and first job for MLlib,
and the training alone for the others. Results are kept, and a rerun adds those that are missing.
"""

import argparse
import dataclasses
import json
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.contenders import CONTENDERS, REPEATS
from benchmarks.corpus import Corpus, flags
from benchmarks.processes import FailedError, Usage, digest, measure
from benchmarks.rows import Table
from sddm_spark.engines.session import cores, get_session
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.scoring.measures import score
from sddm_spark.scoring.topics import shown_topics
from sddm_spark.store import open_store
from sddm_spark.store.specification import Specification

NAMES = ["sddm", *CONTENDERS]
COLUMNS = {
    "contender": "",
    "seconds": ",.1f",
    "warm_seconds": ",.1f",
    "peak_mb": ",.0f",
    "live_topics": "d",
    "perplexity": ",.0f",
    "npmi": ".3f",
    "diversity": ".2f",
    "duplicates": ".0%",
}
# Each of a peer's figures over the product's: (the peer's figure, the product's row, the product's figure).
RATIOS = {
    "process_/_process": ("seconds", "sddm", "seconds"),
    "process_/_warm": ("seconds", "sddm-spark", "warm_seconds"),
    "warm_/_process": ("warm_seconds", "sddm", "seconds"),
    "warm_/_warm": ("warm_seconds", "sddm-spark", "warm_seconds"),
    "warm_/_executors": ("warm_seconds", "sddm-executors", "warm_seconds"),
    "memory": ("peak_mb", "sddm", "peak_mb"),
    "perplexity": ("perplexity", "sddm", "perplexity"),
}


def run(name: str, corpus: Corpus, folder: Path) -> dict[str, Any]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    if name == "sddm":
        row = local_fits(corpus, folder)
    else:
        command = [
            sys.executable,
            "-m",
            "benchmarks.contenders",
            name,
            str(folder),
            json.dumps(dataclasses.asdict(corpus)),
        ]
        row = dataclasses.asdict(measure(command, folder / "log.txt")) | json.loads((folder / "facts.json").read_text())
    if name.startswith("sddm-"):
        del row["seconds"], row["cpu_seconds"]  # they are of several fits

    stored = name.startswith("sddm")
    topics, live = shown(folder / "model", corpus) if stored else (np.load(folder / "topics.npy"), None)
    fitted, held_out = corpus.documents()
    return {"contender": name} | row | dataclasses.asdict(score(topics, held_out.counts, fitted.counts, live))


def local_fits(corpus: Corpus, folder: Path) -> dict[str, Any]:
    """The run with the median time, and the highest peak of memory."""
    usages = [fit_locally(corpus, folder) for _ in range(1 + REPEATS)]
    median = sorted(usages[1:], key=lambda usage: usage.seconds)[REPEATS // 2]
    peak = max(max(usage.peak_mb, usage.driver_mb) for usage in usages[1:])
    return dataclasses.asdict(median) | {"peak_mb": peak, "every_fit": [usage.seconds for usage in usages]}


def fit_locally(corpus: Corpus, folder: Path, cores: int | None = None) -> Usage:
    """`sddm fit` on the local engine. It leaves model/, summary.json and log.txt."""
    shutil.rmtree(folder / "model", ignore_errors=True)
    options = corpus.settings() | {"engine": "local", "output": folder / "model", "summary": folder / "summary.json"}
    return measure(["sddm", "fit", corpus.path, *flags(options)], folder / "log.txt", cores)


def shown(model: Path, corpus: Corpus) -> tuple[np.ndarray, np.ndarray]:
    """The topics that `sddm evaluate` scores, over the corpus's words, and which of them are live."""
    store = open_store(model, get_session)
    words = Specification.of(store).words
    counts, live = shown_topics(store, len(words))
    return (counts @ summing(places(words, corpus.words), len(corpus.words)).T).toarray(), live


def print_ratios(rows: dict[str, dict[str, Any]]) -> None:
    peers = [row for name, row in rows.items() if not name.startswith("sddm")]
    if peers and len(peers) < len(rows):
        print("\nEach peer's figure over the product's:\n")
        table = Table({"contender": ""} | dict.fromkeys(RATIOS, ".2f"))
        for peer in peers:
            ratios = {key: peer[of] / rows[name][to] for key, (of, name, to) in RATIOS.items() if name in rows}
            table.add({"contender": peer["contender"]} | ratios)
    if "mllib" in rows:
        blas = rows["mllib"]["native_blas"]
        print(f"\nMLlib's native BLAS: {blas}" + (". Install libopenblas0, and rerun it." if blas == "none" else ""))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    Corpus.add_arguments(parser)
    parser.add_argument("--only", nargs="+", choices=NAMES, help="Run these, afresh, and no others.")
    parser.add_argument("--skip", nargs="+", choices=NAMES, default=[], help="Leave these out.")
    parser.add_argument("--work", type=Path, default="out/benchmarks", help="(default: out/benchmarks)")
    arguments = parser.parse_args()
    corpus = Corpus.given(parser, arguments)
    work = arguments.work.resolve() / f"peers-{digest(corpus)}"

    print(f"{cores()} cores. Held out: {corpus.periods[-1]}. Results and logs: {work}\n")
    table, rows, failures = Table(COLUMNS), {}, []
    for name in (name for name in NAMES if name not in arguments.skip):
        result = work / name / "result.json"
        if name in arguments.only if arguments.only else not result.exists():
            try:
                row = run(name, corpus, work / name)
                result.write_text(json.dumps(row, indent=1))
            except FailedError as error:
                failures.append(f"{name}: {error}")
        if result.exists():
            rows[name] = json.loads(result.read_text())
            table.add(rows[name])
    print_ratios(rows)
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
