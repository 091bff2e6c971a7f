"""The `sddm` command.

Each command is a module here with `add_arguments(parser)` and `run(arguments)`. It imports numpy, pyarrow
and pyspark only inside `run`, so that `--help` answers at once.
"""

import argparse
import importlib
import logging
import os
import sys
import warnings
from collections.abc import Callable, Sequence

from sddm_spark import __version__
from sddm_spark.cli.repeats import Parser, check_repeats
from sddm_spark.cli.start_up import prepare_process
from sddm_spark.errors import UserError
from sddm_spark.progress import log

COMMANDS = {
    "fit": "Find the topic trajectories of a collection of documents.",
    "update": "Add new periods to a stored model.",
    "check": "Show what is understood of an input, without fitting.",
    "topics": "List, search, show, name, merge and hide a model's topics.",
    "name": "Have a language model name the topics, themes and stories.",
    "changes": "List the changes that passed a test, the most important first.",
    "report": "Write a model's report as one HTML file.",
    "transform": "Add topic proportions to documents.",
    "evaluate": "Score a model on held-out documents, or check it by refitting.",
    "effects": "Estimate how topics' shares depend on other columns.",
    "contrast": "Show how two sides word the same topic.",
    "quality": "Score each topic's coherence and exclusivity.",
    "intrusion": "Write a word-intrusion sheet for people to fill in, or score their answers.",
    "methods": "Write a paragraph for a paper on how a model was made.",
    "erase": "Remove documents' text and rare words from a model.",
    "doctor": "Check that a cluster and an output location are ready.",
    "demo": "Fit the State of the Union addresses, and write their report.",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0, 2 for a fault in the user's input or settings, or 130 after Ctrl-C."""
    argv = sys.argv[1:] if argv is None else list(argv)
    parser = Parser(prog="sddm", description="Topic trajectories across groups and over time.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if argv[:1] == [name]:
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(own)
            add_verbosity(own)
            own.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    return guarded(arguments.run, arguments)


def command() -> None:
    """The installed entry point. It raises its status, since Databricks' wheel tasks ignore what is returned."""
    prepare_process(sys.argv[1:])
    if status := main():
        sys.exit(status)


def add_verbosity(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verbose", action="store_true", help="Show Spark's own log.")
    parser.add_argument("--quiet", action="store_true", help="Show warnings, but no progress.")


def guarded(run: Callable[[argparse.Namespace], None], arguments: argparse.Namespace) -> int:
    """Call `run` with progress on standard error, and turn a user's fault into a message and a status."""
    # The one pandas UDF passes only numbers and bytes, and is tested on pandas 3.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas", FutureWarning)
    handler = logging.StreamHandler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if arguments.quiet else logging.INFO)
    try:
        check_repeats(arguments)
        run(arguments)
    except UserError as error:
        print(f"sddm: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sddm: Interrupted. What was committed is kept; run the same command to go on.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return 0
