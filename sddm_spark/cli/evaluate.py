"""`sddm evaluate`: score a model on held-out documents, or check it by refitting."""

import argparse
import dataclasses
import json
import math
import operator
from typing import Any

from sddm_spark.cli.results import show_rows
from sddm_spark.cli.showing import show
from sddm_spark.cli.transform import add_model_and_input, model_and_input
from sddm_spark.errors import UserError

_LINES = {  # how each of the scores is written, and what it means
    "topics": (",d", "confirmed, each by its latest row"),
    "live_topics": (",d", "with a row in the last ten periods"),
    "documents": (",d", "predicted"),
    "perplexity": (",.1f", "of half of each document, given the other half; lower is better"),
    "geometric_perplexity": (",.1f", "of whole documents, projected as in the paper; lower is better"),
    "npmi": (".3f", "coherence of the top ten words, from -1 to 1; higher is better"),
    "diversity": (".3f", "share of top words that are distinct; higher is better"),
    "duplicates": (".3f", "share of topics that are near-copies; lower is better"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser)
    parser.add_argument("--json", action="store_true", help="Print one JSON object instead of a table.")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--shuffled", action="store_true", help="Instead, deal the dates out at random and count the false events."
    )
    instead.add_argument(
        "--stability", action="store_true", help="Instead, see which topics and events come back in refits."
    )
    parser.add_argument("--refits", type=int, metavar="N", help="How many, for --stability. Default: 5.")


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.scoring import evaluate

    if arguments.stability:
        _show_stability(arguments)
        return
    if arguments.refits is not None:
        raise UserError("--refits is only for --stability. Give both, or neither.")
    with model_and_input(arguments) as (store, table, options):
        if arguments.shuffled:
            from sddm_spark.scoring.shuffled import shuffled_check

            result: Any = shuffled_check(store, table, **options)
        else:
            result = evaluate(store, table, **options)
    scores = dataclasses.asdict(result)
    if arguments.json:
        show(json.dumps({name: None if _is_undefined(value) else value for name, value in scores.items()}))
    else:
        show(str(result) if arguments.shuffled else _table(scores))


def _show_stability(arguments: argparse.Namespace) -> None:
    from sddm_spark.validation.stability import stability

    with model_and_input(arguments) as (store, table, options):
        returns = stability(store, table, arguments.refits, **options)
    if arguments.json:
        show(json.dumps({name: rows.to_pylist() for name, rows in returns._asdict().items()}))
        return
    topics, events = (rows.to_pydict() for rows in returns)
    show_rows(returns.topics, "table", {"stability": ".2f", "overlap": ".2f", "documents": ",.0f"})
    twinned = sum(map(operator.mul, topics["stability"], topics["documents"])) / sum(topics["documents"])
    show(f"\nIn a refit, on average, {twinned:.0%} of the documents are in a topic that has a twin.\n")
    if found := events["stability"]:
        show_rows(returns.events, "table", {"stability": ".2f"})
        show(f"\nOf these leading events, on average, {sum(found) / len(found):.0%} come back.")


def _is_undefined(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _table(scores: dict[str, float]) -> str:
    from sddm_spark.report.formats import as_table

    columns = {
        "measure": list(scores),
        "value": ["none" if math.isnan(value) else format(value, _LINES[name][0]) for name, value in scores.items()],
        "meaning": [_LINES[name][1] for name in scores],
    }
    return as_table(columns, {"value"})
