"""Toss a coin for each source, and count what `effects` and `contrast` find of it. All of that is false.

python -m benchmarks.coin_toss MODEL INPUT.parquet SOURCE_COLUMN
"""

import argparse

import numpy as np
import pandas as pd

from sddm_spark import Model
from sddm_spark.effects.results import FINDING
from sddm_spark.statistics.false_discovery import q_values
from sddm_spark.statistics.regression import ClusterSums, Estimates, triangle, whitened


def regress(x: np.ndarray, y: np.ndarray, sources: np.ndarray) -> Estimates:
    """What `effects` computes, on arrays, so that the documents are scored only once."""
    r = triangle(x)
    q = whitened(r, x)
    residuals, sums = y - q @ (q.T @ y), ClusterSums(whitened(r, np.eye(len(r))), y.shape[1])
    members = pd.Series(sources).groupby(sources).indices.values()
    parts = [(q[own].T @ q[own], q[own].T @ residuals[own], q[own].sum(axis=0)) for own in members]
    sums.add_sources(*map(np.array, zip(*parts, strict=True)))
    return sums.estimates(q.T @ y, len(x))


def tossed(sources: np.ndarray, heads: float, rng: np.random.Generator) -> np.ndarray:
    """For each row. Each side has at least two sources."""
    while not 2 <= (coins := rng.random(sources.max() + 1) < heads).sum() <= len(coins) - 2:
        pass
    return coins[sources]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("model", "input", "source"):
        parser.add_argument(name)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--contrasts", type=int, default=0, help="Runs of `contrast`, each of which reads the text.")
    parser.add_argument("--heads", type=float, default=0.5, help="The coin's chance of heads.")
    arguments = parser.parse_args()
    model, rng = Model.load(arguments.model), np.random.default_rng(0)
    documents = pd.read_parquet(arguments.input)
    scored = model.transform(documents).dropna(subset="leading_topic")
    shares = pd.DataFrame(list(scored.topic_proportions)).fillna(0).to_numpy(float)
    sources = pd.factorize(scored[arguments.source])[0]
    coins = [tossed(sources, arguments.heads, rng) for _ in range(arguments.runs)]
    for name, clusters in ("source", sources), ("document", np.arange(len(sources))):
        fits = [regress(np.column_stack([np.ones(len(coin)), coin]), shares, clusters) for coin in coins]
        held = np.mean([(fit.low[1] <= 0) & (fit.high[1] >= 0) for fit in fits])
        false = sum(min(q_values(fit.p_value[1])) < FINDING for fit in fits)
        print(f"Errors by {name}: {held:.1%} of intervals hold zero; {false} of {len(fits)} runs have a finding.")
    for coin in coins[: arguments.contrasts]:
        words = model.contrast(documents.loc[scored.index].assign(coin=coin), "coin", source_col=arguments.source)
        print(f"Contrast: {(words.q_value < FINDING).sum()} words found in {words.topic_id.nunique()} topics.")


if __name__ == "__main__":
    main()
