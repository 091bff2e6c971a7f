"""The paper's Table 1 for any corpus: SDM, DM, SDDM and plain CoSAC, under both presets, and tomotopy's DTM.

Each is fitted to all but the last period and scored on the last. `seconds` is the fit alone, on the local engine.
`geometric perplexity` is the paper's measure, and `perplexity` is document completion.
"""

import argparse
import dataclasses
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.corpus import Corpus
from benchmarks.peers import run
from benchmarks.processes import FailedError
from benchmarks.rows import Table
from sddm_spark.engines.session import cores
from sddm_spark.errors import UserError

METHODS = ["sdm", "dm", "sddm", "cosac"]
PRESETS = ["paper", "default"]
COLUMNS = {
    "method": "",
    "preset": "",
    "geometric_perplexity": ",.0f",
    "perplexity": ",.0f",
    "seconds": ",.1f",
    "topics": "d",
    "live_topics": "d",
    "npmi": ".3f",
    "duplicates": ".0%",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.table1", description=__doc__)
    Corpus.add_arguments(parser)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=PRESETS)
    parser.add_argument("--no-dtm", action="store_true", help="Leave out DTM, which takes far longer than the rest.")
    arguments = parser.parse_args()
    corpus = Corpus.given(parser, arguments)

    from sddm_spark import SDDM

    fitted, held_out = corpus.tables()
    print(f"{cores()} cores. Held out: {corpus.periods[-1]}.\n")
    table, failures = Table(COLUMNS, name_width=6), []
    with tempfile.TemporaryDirectory() as work:
        for preset in arguments.presets:
            # Untimed, so that no row pays for importing and compiling. One period may be too little to fit.
            with suppress(UserError):
                SDDM(preset=preset, **corpus.settings() | {"until": None}).fit(held_out, output=f"{work}/{preset}")
            for method in arguments.methods:
                try:
                    start = time.perf_counter()
                    estimator = SDDM(method=method, preset=preset, **corpus.settings())
                    model = estimator.fit(fitted, output=f"{work}/{preset}-{method}")
                    row = {"method": method.upper(), "preset": preset, "seconds": time.perf_counter() - start}
                    table.add(row | dataclasses.asdict(model.evaluate(held_out)))
                except UserError as error:
                    failures.append(f"{method}, {preset}: {error}")
        if not arguments.no_dtm:
            try:
                row = run("tomotopy-dtm", corpus, Path(work, "dtm"))
                table.add(row | {"method": "DTM", "seconds": row["warm_seconds"]})
            except FailedError as error:
                failures.append(f"DTM: {error}")
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
