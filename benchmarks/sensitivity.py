"""The paper's grid of tau0 by tau1, for any corpus that fits in memory. It needs no Spark.

The published CoSAC runs once on each partition, and only the matching is repeated. Each cell has the geometric
perplexity of all the topics on the last period, which is held out, and their number.
"""

import argparse

import numpy as np

from benchmarks.corpus import Corpus, Documents
from benchmarks.rows import Table
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.cones.published import published_cosac
from sddm_spark.linking.published import PublishedLinker
from sddm_spark.pipeline.partitions import PUBLISHED_SKIP
from sddm_spark.scoring.measures import score

GRID = [1.0, 2.0, 4.0, 8.0]


def local_topics(documents: Documents, method: str) -> list[dict[str, LocalTopics]]:
    """For each period that has a large enough partition, each group's topics. SDM has one group."""
    stream = []
    for period in np.unique(documents.periods):
        present = documents.where(documents.periods == period)
        groups = present.groups if method == "sddm" else np.full(len(present.groups), "")
        names, sizes = np.unique(groups, return_counts=True)
        stream.append(
            {name: published_cosac(present.counts[groups == name]) for name in names[sizes > PUBLISHED_SKIP[method]]}
        )
    return [partitions for partitions in stream if partitions]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sensitivity", description=__doc__)
    Corpus.add_arguments(parser)
    parser.add_argument("--method", choices=["sdm", "sddm"], default="sdm", help="(default: sdm, as in the paper)")
    parser.add_argument("--tau0", nargs="+", type=positive, default=GRID, help="(default: 1 2 4 8)")
    parser.add_argument("--tau1", nargs="+", type=positive, default=GRID, help="(default: 1 2 4 8)")
    parser.add_argument("--gamma", type=positive, default=1.0, help="(default: 1)")
    arguments = parser.parse_args()
    corpus = Corpus.given(parser, arguments)
    fitted, held_out = corpus.documents()
    stream = local_topics(fitted, arguments.method)
    if not stream:
        parser.error(f"No partition has over {PUBLISHED_SKIP[arguments.method]} documents. Try a coarser --period.")

    print(f"{arguments.method.upper()}, gamma {arguments.gamma:g}: perplexity on {corpus.periods[-1]} (topics)\n")
    columns = {f"tau1 = {tau1:g}".rjust(13): tau1 for tau1 in arguments.tau1}
    table = Table(dict.fromkeys(["tau0", *columns], ""), name_width=4)
    for tau0 in arguments.tau0:
        row = {"tau0": f"{tau0:g}"}
        for column, tau1 in columns.items():
            linker, rng = PublishedLinker(arguments.method, tau0, tau1, arguments.gamma), np.random.default_rng(0)
            for partitions in stream:
                linker.link(partitions, rng)
            scores = score(linker.topics, held_out.counts, fitted.counts)
            row[column] = f"{scores.geometric_perplexity:,.0f} ({scores.topics})"
        table.add(row)


def positive(text: str) -> float:
    if not 0 < float(text) < np.inf:
        raise ValueError(text)
    return float(text)


if __name__ == "__main__":
    main()
