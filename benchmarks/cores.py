"""How a local fit's time falls as it is given more cores, in all and by stage. It needs Linux.

The forward stages overlap, so a stage's elapsed time includes waiting for a core. A stage in one task cannot take less
than its own work, and the longest of those bounds what any number of cores can do.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from benchmarks.corpus import Corpus
from benchmarks.peers import fit_locally
from benchmarks.rows import Table
from sddm_spark.engines.session import cores

ONE_TASK = {"starting", "cleaning", "phrases", "restoring", "matching", "refinement", "tables", "events", "writing"}


def median_seconds(corpus: Corpus, count: int, repeats: int) -> dict[str, float]:
    """By stage, and for the whole process."""
    runs = []
    with tempfile.TemporaryDirectory() as work:
        for _ in range(repeats):
            usage = fit_locally(corpus, Path(work), count)
            stages = json.loads(Path(work, "summary.json").read_text())["seconds"]
            del stages["total"]
            runs.append(stages | {"whole process": usage.seconds, "processor time": usage.cpu_seconds})
    return {stage: statistics.median(run[stage] for run in runs) for stage in runs[0]}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cores", description=__doc__)
    Corpus.add_arguments(parser)
    parser.add_argument("--cores", nargs="+", type=int, default=[1, cores()], help="(default: 1, and all)")
    parser.add_argument("--repeats", type=int, default=3, help="Runs, of which the median is shown. (default: 3)")
    arguments = parser.parse_args()
    corpus, counts = Corpus.given(parser, arguments), sorted(set(arguments.cores))
    if not 1 <= counts[0] <= counts[-1] <= cores():
        parser.error(f"--cores must be from 1 to {cores()}.")

    seconds = {f"on_{count}": median_seconds(corpus, count, max(arguments.repeats, 1)) for count in counts}
    fewest, most = seconds[f"on_{counts[0]}"], seconds[f"on_{counts[-1]}"]
    table = Table({"stage": "", **dict.fromkeys(seconds, ".1f"), "speed-up": ".2f", "one_task": ""})
    for stage in fewest:
        row = {
            "stage": stage,
            "speed-up": fewest[stage] / max(most[stage], 0.01),
            "one_task": "yes" * (stage in ONE_TASK),
        }
        table.add(row | {column: times[stage] for column, times in seconds.items()})


if __name__ == "__main__":
    main()
