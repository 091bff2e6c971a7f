"""`sddm topics`: list, search, show and name a model's topics."""

import argparse
import dataclasses
import io
import shutil
import sys
from typing import TYPE_CHECKING

from sddm_spark.engines.session import get_session
from sddm_spark.errors import UserError
from sddm_spark.progress import log

if TYPE_CHECKING:
    from sddm_spark.report.topics import Topic
    from sddm_spark.store import Store

_SPARKLINE, _BAR, _TITLE = 20, 12, 36


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="The folder, URI or catalog schema of a fitted model.")


def open_model(arguments: argparse.Namespace) -> "Store":
    """The model's store, which starts Spark only if it cannot be read without."""
    from sddm_spark.store import open_store, spark_conf

    return open_store(arguments.model, lambda: get_session(spark_conf(arguments.model), arguments.verbose))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--search", metavar="WORDS", help="List the topics that have all these words, or their starts.")
    which.add_argument("--topic", type=int, metavar="ID", help="Show one topic's trajectory, period by period.")
    parser.add_argument("--group", metavar="NAME", help="Give shares, documents and periods within this group.")
    parser.add_argument("--all", action="store_true", help="List unconfirmed topics too.")
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table", help="Default: table.")
    naming = parser.add_mutually_exclusive_group()
    naming.add_argument("--name", metavar="TEXT", help="Name the --topic. The name shows instead of its label.")
    naming.add_argument("--unname", action="store_true", help="Take the --topic's name away.")


def run(arguments: argparse.Namespace) -> None:
    naming = arguments.name is not None or arguments.unname
    if naming and arguments.topic is None:
        raise UserError('Say which topic to name or unname, as in: --topic 3 --name "Trade".')
    store = open_model(arguments)
    if naming:
        _name(store, arguments)
    elif text := _listing(store, arguments) if arguments.topic is None else _trajectory(store, arguments):
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")  # a file or pipe otherwise gets the system's code page
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding), flush=True)


def _name(store: "Store", arguments: argparse.Namespace) -> None:
    from sddm_spark.report.text import printable
    from sddm_spark.report.topics import find_topic, name_topic

    name_topic(store, arguments.topic, arguments.name)
    log.info("Topic %d now shows as: %s", arguments.topic, printable(find_topic(store, arguments.topic).title))


def _chosen(store: "Store", arguments: argparse.Namespace) -> list["Topic"]:
    from sddm_spark.report.listing import in_group
    from sddm_spark.report.text import counted
    from sddm_spark.report.topics import established, read_topics, search_topics

    topics = read_topics(store)
    shown = {topic.topic_id for topic in (topics if arguments.all else established(topics))}
    if arguments.search is not None:
        topics = search_topics(store, topics, arguments.search)
    if arguments.group is not None:
        topics = in_group(store, topics, arguments.group)
    chosen = [topic for topic in topics if topic.topic_id in shown]
    if len(chosen) < len(topics):
        log.info("Not shown: %s. Add --all to list them.", counted(len(topics) - len(chosen), "unconfirmed topic"))
    elif not chosen:
        log.warning("No topic matches.")
    return chosen


def _listing(store: "Store", arguments: argparse.Namespace) -> str:
    from sddm_spark.report.formats import as_table
    from sddm_spark.report.listing import TOPIC_COLUMNS, sparklines
    from sddm_spark.report.text import clipped

    topics = _chosen(store, arguments)
    if arguments.format != "table":
        return _as_data([dataclasses.asdict(topic) for topic in topics], TOPIC_COLUMNS, arguments.format)
    columns = {
        "id": [str(topic.topic_id) for topic in topics],
        "topic": [clipped(topic.title, _TITLE) + ("" if topic.confirmed else " (unconfirmed)") for topic in topics],
        "life": [topic.life for topic in topics],
        "peak": [topic.peak_period for topic in topics],
        "documents": [f"{topic.documents:,.0f}" for topic in topics],
        "share": sparklines(store, topics, arguments.group, _SPARKLINE),
        "top words": [" ".join(topic.top_words) for topic in topics],
    }
    return as_table(columns, {"id", "documents"}, _width()) if topics else ""


def _trajectory(store: "Store", arguments: argparse.Namespace) -> str:
    from sddm_spark.report.formats import as_table
    from sddm_spark.report.listing import TRAJECTORY_COLUMNS, trajectory
    from sddm_spark.report.text import percent, printable
    from sddm_spark.report.topics import find_topic

    topic = find_topic(store, arguments.topic)
    rows = trajectory(store, topic, arguments.group)
    if arguments.format != "table":
        return _as_data(rows, TRAJECTORY_COLUMNS, arguments.format)
    peak = max(row["share"] for row in rows) or 1
    columns = {
        "period": [row["period"] for row in rows],
        "status": [row["status"] for row in rows],
        "share": [percent(row["share"]) for row in rows],
        "": ["█" * round(_BAR * row["share"] / peak) for row in rows],
        "documents": [f"{row['documents']:,.0f}" for row in rows],
        "drift": ["" if row["drift"] is None else f"{row['drift']:.2f}" for row in rows],
        "top words": [" ".join(row["top_words"]) for row in rows],
    }
    within = "" if arguments.group is None else f", in {arguments.group}"
    heading = printable(f"#{topic.topic_id} {topic.title}{within}{'' if topic.confirmed else ' (unconfirmed)'}")
    return f"{heading}\n\n{as_table(columns, {'share', 'documents', 'drift'}, _width())}"


def _as_data(rows: list[dict[str, object]], columns: list[str], format: str) -> str:
    from sddm_spark.report.formats import as_csv, as_json

    return as_json(rows) if format == "json" else as_csv(rows, columns)


def _width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None
