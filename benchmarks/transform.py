"""Time `transform` on a corpus: documents a second, from reading the input to the scored rows, which are discarded."""

import argparse
import statistics
import time

from benchmarks.rows import Table
from sddm_spark.cli import add_verbosity, guarded
from sddm_spark.cli.transform import add_model_and_input, open_model_and_input
from sddm_spark.engines.session import cores
from sddm_spark.scoring import transform

COLUMNS = {"run": "", "seconds": ".1f", "documents_a_second": ",.0f"}


def run(arguments: argparse.Namespace) -> None:
    store, table, options = open_model_and_input(arguments)
    documents = table.count()

    def seconds() -> float:
        start = time.perf_counter()
        transform(store, table, **options).write.format("noop").mode("append").save()
        return time.perf_counter() - start

    periods, rows = len(store.periods()), len(store.read("trajectories", columns=["topic_id"]))
    print(f"{documents:,} documents; {periods:,} periods of {rows / periods:.0f} topics; {cores()} cores here.\n")
    results = Table(COLUMNS)
    for name, repeats in {"first": 1, "warm": max(arguments.repeats, 1)}.items():
        median = statistics.median(seconds() for _ in range(repeats))
        results.add(dict(zip(COLUMNS, (name, median, documents / median), strict=True)))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.transform", description=__doc__)
    add_model_and_input(parser)
    parser.add_argument("--repeats", type=int, default=3, help="Warm runs, of which the median is shown. (default: 3)")
    add_verbosity(parser)
    return guarded(run, parser.parse_args())


if __name__ == "__main__":
    raise SystemExit(main())
