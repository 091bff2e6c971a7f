"""Time `transform` on a corpus: documents a second, from reading the input to the scored rows, which are discarded."""

import argparse
import statistics
import time

from benchmarks.rows import Table
from sddm_spark.cli import add_verbosity, guarded
from sddm_spark.cli.transform import add_model_and_input, model_and_input
from sddm_spark.engines.base import Batches
from sddm_spark.scoring import transform

COLUMNS = {"run": "", "seconds": ".1f", "documents_a_second": ",.0f"}


def sizes(batches: Batches) -> list[int]:
    return [len(batch) for batch in batches]


def run(arguments: argparse.Namespace) -> None:
    with model_and_input(arguments) as (store, table, options):

        def timed() -> tuple[float, int]:
            start = time.perf_counter()
            documents = sum(transform(store, table, **options).results(sizes))
            return time.perf_counter() - start, documents

        first, documents = timed()
        warm = statistics.median(timed()[0] for _ in range(max(arguments.repeats, 1)))
        print(f"{documents:,} documents; the {table.engine.name} engine, with {table.engine.tasks} tasks.\n")
    results = Table(COLUMNS)
    for name, seconds in {"first": first, "warm": warm}.items():
        results.add(dict(zip(COLUMNS, (name, seconds, documents / seconds), strict=True)))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.transform", description=__doc__)
    add_model_and_input(parser)
    parser.add_argument("--repeats", type=int, default=3, help="Warm runs, of which the median is shown. (default: 3)")
    add_verbosity(parser)
    return guarded(run, parser.parse_args())


if __name__ == "__main__":
    raise SystemExit(main())
