"""Reads a sentence as a stranger would, and checks what it says against a model's history. Years and decades only."""

import re
from collections import Counter, defaultdict

PERIOD = r"(?:the )?(\d{4}s?)"
SHARE = r"([\d.]+)%(?: of the text)?"


class Curves:
    def __init__(self, store):
        self._shares, self._documents = defaultdict(dict), Counter()
        for row in store.read("history").to_pylist():
            self._shares[None, row["topic_id"]][row["period"]] = row["share"]
            self._documents[row["period"]] += row["documents"]
        for row in store.read("theme_history").to_pylist():
            self._shares[row["theme_id"], None][row["period"]] = row["share"]

    def faults(self, sentence, row):
        """What the sentence says of a row's topic or theme that its curve does not show."""
        theme = row.get("theme_id")
        shares, told = self._shares[theme, row["topic_id"] if theme is None else None], sentence.split("” ", 1)[1]
        figures = [
            (m.start(), m[1], m[2], m[3]) for m in re.finditer(rf"average of {SHARE} \({PERIOD}–{PERIOD}\)", told)
        ]
        figures += [(m.start(), m[1], m[2], m[2]) for m in re.finditer(rf"{SHARE} in {PERIOD}", told)]
        figures += [(m.start(), m[2], m[1], m[1]) for m in re.finditer(rf"in {PERIOD} with {SHARE}", told)]
        levels = [(self._mean(shares, first, last), first, last) for _, _, first, last in sorted(figures)]
        claims = {
            "every figure has its periods": len(figures) == told.count("%") > 0,
            "every figure is the curve's": all(
                abs(100 * level[0] - float(figure[1])) <= (0.0501 if float(figure[1]) >= 1 else 0.00501)
                for figure, level in zip(sorted(figures), levels, strict=True)
            ),
        }
        if all(claims.values()):
            claims |= _verbs(told, shares, levels)
        return [f"Untrue that {claim}: {sentence}" for claim, holds in claims.items() if not holds]

    def _mean(self, shares, first, last):
        weights = {period: self._documents[period] for period in shares if first <= period <= last}
        return sum(shares[period] * weight for period, weight in weights.items()) / sum(weights.values())


def _verbs(told, shares, levels):
    means, peak = [level[0] for level in levels], max(shares.values())

    def highest(first="", before="9"):
        return max((share for period, share in shares.items() if first <= period < before), default=0)

    claims = {}
    if told.startswith(("rose", "fell", "died out")):
        claims["it went that way"] = (means[1] > means[0]) == told.startswith("rose") and levels[0][2] < levels[1][1]
    if dated := re.match(rf"(rose|fell|died out) in {PERIOD}", told):
        step = shares[dated[2]] - shares[max(period for period in shares if period < dated[2])]
        claims["it moved in that period"] = (step > 0) == (dated[1] == "rose")
    if told.startswith("appeared"):
        claims["it did not show before"] = highest(before=levels[0][1]) < min(means[0] / 5, peak / 10)
        claims["its date is not in doubt"] = "may have begun" not in told
    if told.startswith("died out"):
        claims["it never shows again"] = highest(levels[1][1]) < peak / 10
    if ", then " in told:
        claims["it stayed down"] = highest(levels[-1][1]) < means[-2] and shares[max(shares)] < peak
        claims["it never shows again"] = "then died out" not in told or highest(levels[-1][1]) < peak / 10
    if "its highest share" in told:
        claims["that is its record"] = shares[levels[-1][1]] == peak
    return claims
