"""How well topics recover the tags that people gave the documents."""

import numpy as np
import pandas as pd

MOVING = 3  # a tag's share moves if its counts vary this many times as much as chance would make them


def against_tags(tags: pd.Series, periods: pd.Series, leading: np.ndarray, curves: pd.DataFrame) -> dict[str, float]:
    """Means over the tags that have at least 100 documents and a thousandth of them, and at most a tenth.

    Args:
        tags: each document's list of tags.
        periods: each one's period.
        leading: each one's topic, or -1.
        curves: shares, with a row for each topic and a column for each period.

    Returns:
        `f1` of a tag's best topic; `set_f1` of its best set of topics, chosen on half the documents and scored on the
        rest; and `curves`, the correlation between a moving tag's share and its best topic's.
    """
    topic_ids, topics = np.unique(leading, return_inverse=True)
    labels, when = np.unique(periods.to_numpy(str), return_inverse=True)
    totals, is_topic = np.bincount(when), topic_ids >= 0
    shares = curves.reindex(index=topic_ids, columns=labels).fillna(0).to_numpy()
    pairs = tags.reset_index(drop=True).explode().dropna()
    single, several, correlations = [], [], []
    for rows in pairs.groupby(pairs).groups.values():
        if not max(100, len(tags) // 1000) <= len(rows) <= len(tags) / 10:
            continue
        tagged = np.isin(np.arange(len(tags)), rows)
        f1 = is_topic * 2 * np.bincount(topics, tagged) / (np.bincount(topics) + tagged.sum())
        single.append(f1.max())
        several.append(_set_f1(tagged, topics, is_topic))
        seen, expected = np.bincount(when, tagged), totals * tagged.mean()
        if np.mean((seen - expected) ** 2 / expected) > MOVING:
            (own, shared), (_, other) = np.cov(seen / totals, shares[f1.argmax()], aweights=totals)
            correlations.append(shared / np.sqrt(own * other) if other > 0 else 0)
    return {"f1": float(np.mean(single)), "set_f1": float(np.mean(several)), "curves": float(np.mean(correlations))}


def _set_f1(tagged: np.ndarray, topics: np.ndarray, is_topic: np.ndarray) -> float:
    """Topics are added in order of their smoothed precision on the even documents, for as long as F1 gains by it."""
    sizes, hits = (np.bincount(topics[::2], weights, len(is_topic)) for weights in (None, tagged[::2]))
    ranked = np.argsort(-hits / (sizes + 5), kind="stable")
    ranked = ranked[is_topic[ranked]]
    taken = 1 + np.argmax(np.cumsum(hits[ranked]) / (np.cumsum(sizes[ranked]) + tagged[::2].sum()))
    found, truth = np.isin(topics[1::2], ranked[:taken]), tagged[1::2]
    return 2 * np.sum(found & truth) / (found.sum() + truth.sum())
