"""`sddm topics`: list, search and show a model's topics, and name, merge, split, mark and hide them."""

import argparse
import dataclasses
from typing import TYPE_CHECKING

from sddm_spark.cli.showing import add_format, add_model, open_model, show, terminal_width
from sddm_spark.errors import UserError
from sddm_spark.progress import log

if TYPE_CHECKING:
    from sddm_spark.report.axis import Axis
    from sddm_spark.report.topics import Topic
    from sddm_spark.store import Store

_EDITS = "name", "unname", "merge_into", "unmerge", "hide", "unhide", "kind", "split"
_MERGE_COLUMNS = ["topic_id", "into", "similarity", "words"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--search", metavar="TEXT", help="List the topics that a word, phrase or sentence finds.")
    which.add_argument("--topic", type=int, metavar="ID", help="Show one topic's history, period by period.")
    which.add_argument("--themes", action="store_true", help="List the topics under their themes.")
    which.add_argument("--edited", action="store_true", help="List the topics that are hidden or merged.")
    which.add_argument("--suggest-merges", action="store_true", help="List pairs of topics that may be one.")
    which.add_argument("--set-themes", type=int, metavar="N", help="Gather the subjects into N themes, and list them.")
    parser.add_argument("--group", metavar="NAME", help="Give shares, documents and periods within this group.")
    parser.add_argument("--all", action="store_true", help="List unconfirmed, merged and hidden topics too.")
    add_format(parser)
    edit = parser.add_argument_group("changing the --topic").add_mutually_exclusive_group()
    edit.add_argument("--name", metavar="TEXT", help="Name it. The name shows instead of its label.")
    edit.add_argument("--unname", action="store_true", default=None, help="Take its name away.")
    edit.add_argument("--merge-into", type=int, metavar="ID", help="Count it as part of another topic.")
    edit.add_argument("--unmerge", action="store_true", default=None, help="Make it a topic of its own again.")
    edit.add_argument("--hide", action="store_true", default=None, help="Leave it out of all that is shown.")
    edit.add_argument("--unhide", action="store_true", default=None, help="Show it again.")
    edit.add_argument("--kind", choices=("subject", "style"), help="Mark it. Style stays out of headlines and alerts.")
    edit.add_argument("--split", type=int, nargs="?", const=2, metavar="PARTS", help="Part it, by default in two.")


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report.axis import read_axis
    from sddm_spark.report.changes import unmeasured_notice

    edit = next((name for name in _EDITS if getattr(arguments, name) is not None), None)
    if edit and arguments.topic is None:
        value = {"name": ' "Trade"', "merge_into": " 5", "kind": " style"}.get(edit, "")
        raise UserError(f"Say which topic, as in: --topic 3 --{edit.replace('_', '-')}{value}.")
    store = open_model(arguments)
    if edit:
        _edit(store, edit, arguments)
        return
    if arguments.set_themes is not None:
        from sddm_spark.curation.editing import set_themes

        set_themes(store, arguments.set_themes)
        arguments.themes = True
    axis = read_axis(store)
    if arguments.suggest_merges:
        show(_merges(store, arguments))
    else:
        show(_listing(store, axis, arguments) if arguments.topic is None else _history(store, arguments))
    if notice := unmeasured_notice(axis):
        log.warning("%s", notice)


def _edit(store: "Store", edit: str, arguments: argparse.Namespace) -> None:
    from sddm_spark.report.text import printable
    from sddm_spark.report.topics import find_shown, find_topic, name_topic

    if edit in ("name", "unname"):
        name_topic(store, arguments.topic, arguments.name)
    else:
        from sddm_spark.curation import editing

        if edit == "merge_into":
            editing.merge_topics(store, arguments.topic, arguments.merge_into)
        elif edit == "kind":
            editing.mark_topic(store, arguments.topic, arguments.kind)
        elif edit == "split":
            for part in editing.split_topic(store, arguments.topic, arguments.split):
                log.info("Topic %d is split off: %s", part, printable(find_topic(store, part).title))
        else:
            getattr(editing, f"{edit}_topic")(store, arguments.topic)
    topic, target = find_topic(store, arguments.topic), find_shown(store, arguments.topic)
    if edit == "hide":
        log.info("Topic %d is hidden. --unhide brings it back.", topic.topic_id)
    elif edit == "kind":
        log.info("Topic %d is marked as %s.", topic.topic_id, "style" if topic.is_style else "a subject")
    elif edit == "merge_into":
        message = "Topic %d is now part of topic %d: %s. --unmerge parts them again."
        log.info(message, topic.topic_id, target.topic_id, printable(target.title))
    else:
        standing = f" ({topic.standing})" if topic.standing else ""
        log.info("Topic %d now shows as: %s%s", topic.topic_id, printable(topic.title), standing)


def _chosen(store: "Store", axis: "Axis", arguments: argparse.Namespace) -> list["Topic"]:
    from sddm_spark.report.listing import found_by, in_group
    from sddm_spark.report.topics import read_topics, shown

    topics = read_topics(store)
    if arguments.edited:
        topics = [topic for topic in topics if topic.hidden or topic.merged_into is not None]
    elif not arguments.all:
        everything, topics = topics, shown(topics, axis)
        if arguments.search is None:
            listed = {topic.topic_id for topic in topics}
            _note_left_out(store, [topic for topic in everything if topic.topic_id not in listed])
    if arguments.group is not None:
        topics = sorted(in_group(store, axis, topics, arguments.group), key=lambda topic: -topic.documents)
    if arguments.search is not None:
        topics = found_by(store, topics, arguments.search)
    if not topics:
        log.warning("No topic is hidden or merged." if arguments.edited else "No topic matches.")
    return topics


def _note_left_out(store: "Store", topics: list["Topic"]) -> None:
    from sddm_spark.report.text import counted, in_prose, printable

    kinds = [topic.standing.split()[0] for topic in topics]
    if counts := [counted(kinds.count(kind), f"{kind} topic") for kind in sorted(set(kinds), reverse=True)]:
        log.info("Not shown: %s. Add --all to list them.", in_prose(counts))
    for guide in store.read("guides").to_pylist():
        if not guide["found"]:
            log.warning("The guide “%s” matches nothing, and has no share.", printable(guide["name"]))


def _listing(store: "Store", axis: "Axis", arguments: argparse.Namespace) -> str:
    from sddm_spark.report.formats import as_data
    from sddm_spark.report.listing import TOPIC_COLUMNS, topic_rows
    from sddm_spark.report.terminal import themes_table, topics_table
    from sddm_spark.report.themes import read_themes

    topics = _chosen(store, axis, arguments)
    themes = read_themes(store, topics) if arguments.themes else []
    if arguments.themes and not themes:
        log.warning("The model has no themes.")
    if arguments.format != "table":
        in_order = [topic for theme in themes for topic in theme.topics] or topics
        return as_data(topic_rows(store, in_order), TOPIC_COLUMNS, arguments.format)
    if themes:
        return themes_table(store, axis, themes, arguments.group, terminal_width())
    return topics_table(store, axis, topics, arguments.group, terminal_width()) if topics else ""


def _history(store: "Store", arguments: argparse.Namespace) -> str:
    from sddm_spark.report.formats import as_data
    from sddm_spark.report.listing import HISTORY_COLUMNS, history_rows
    from sddm_spark.report.terminal import history_table
    from sddm_spark.report.topics import find_shown

    topic = find_shown(store, arguments.topic)
    if topic.topic_id != arguments.topic:
        log.warning("Topic %d is merged into topic %d, which is shown instead.", arguments.topic, topic.topic_id)
    rows = history_rows(store, topic, arguments.group)
    if arguments.format != "table":
        return as_data(rows, HISTORY_COLUMNS, arguments.format)
    return history_table(store, topic, rows, arguments.group, terminal_width())


def _merges(store: "Store", arguments: argparse.Namespace) -> str:
    from sddm_spark.curation.suggestions import suggest_merges
    from sddm_spark.report.formats import as_data
    from sddm_spark.report.terminal import merges_table

    merges = [dataclasses.asdict(merge) for merge in suggest_merges(store)]
    if arguments.format != "table":
        return as_data(merges, _MERGE_COLUMNS, arguments.format)
    if not merges:
        return "No two topics are alike enough to suggest merging them."
    log.info("To merge a pair: sddm topics MODEL --topic ID --merge-into ID")
    return merges_table(store, merges, terminal_width())
