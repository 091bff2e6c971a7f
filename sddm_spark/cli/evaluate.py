"""`sddm evaluate`: score a model on held-out documents."""

import argparse
import dataclasses
import json
import math

from sddm_spark.cli.transform import add_model_and_input, open_model_and_input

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


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report.formats import as_table
    from sddm_spark.scoring import evaluate

    store, table, options = open_model_and_input(arguments)
    scores = dataclasses.asdict(evaluate(store, table, **options))
    if arguments.json:
        print(json.dumps({name: None if math.isnan(value) else value for name, value in scores.items()}), flush=True)
        return
    columns = {
        "measure": list(scores),
        "value": ["none" if math.isnan(value) else format(value, _LINES[name][0]) for name, value in scores.items()],
        "meaning": [_LINES[name][1] for name in scores],
    }
    print(as_table(columns, {"value"}), flush=True)
