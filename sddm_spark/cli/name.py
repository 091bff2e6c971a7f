"""`sddm name`: names and sentences for topics, themes and stories, from a language model."""

import argparse
import json
from typing import Any

from sddm_spark.cli.showing import add_model, open_model, show, terminal_width
from sddm_spark.errors import UserError
from sddm_spark.progress import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    about = "Address that speaks OpenAI's chat protocol, such as http://localhost:8080/v1. A key goes in SDDM_API_KEY."
    parser.add_argument("--endpoint", metavar="URL", help=about)
    parser.add_argument("--llm", metavar="NAME", help="The language model, as the endpoint knows it.")
    parser.add_argument("--about", metavar="TEXT", help='What the documents are, such as "speeches at the UN".')
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="For each reply. Default: 120.")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--dry-run", action="store_true", help="Print each request as a line of JSON, and send none.")
    instead.add_argument("--forget", action="store_true", help="Instead, remove all that language models wrote.")


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.naming.chat import Chat
    from sddm_spark.naming.run import forget, name_subjects, requests
    from sddm_spark.report.text import counted

    if arguments.forget:
        if arguments.endpoint or arguments.llm:
            raise UserError("--forget only removes names. Run it without --endpoint and --llm, and then name again.")
        log.info("Removed %s.", counted(forget(open_model(arguments)), "written name"))
        return
    if arguments.endpoint is None or arguments.llm is None:
        raise UserError("Say who is to write the names, with both --endpoint URL and --llm NAME.")
    chat = Chat(arguments.endpoint, arguments.timeout)
    if arguments.dry_run:
        bodies = requests(open_model(arguments), arguments.llm, arguments.about)
        show("\n".join(map(_as_line, bodies)))
        log.info("Nothing was sent. %s would go to %s.", counted(len(bodies), "request"), chat.address)
    else:
        show(_account(name_subjects(open_model(arguments), chat, arguments.llm, arguments.about)))


def _as_line(body: dict[str, Any]) -> str:
    """Other scripts stay readable, and what would drive a terminal is escaped."""
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in json.dumps(body, ensure_ascii=False))


def _account(rows: list[dict[str, Any]]) -> str:
    from sddm_spark.report.formats import as_table
    from sddm_spark.report.text import counted

    if not rows:
        return "Nothing is new, so nothing was sent."
    columns = {
        "subject": [row["subject"] for row in rows],
        "id": [str(row["topic_id"] if row["theme_id"] is None else row["theme_id"]) for row in rows],
        **{name: [row[name] or "" for row in rows] for name in ("period", "name", "sentence")},
    }
    credit = f"The language model {rows[0]['llm']} wrote {counted(len(rows), 'name')}. Check any that you cite."
    return f"{as_table(columns, {'id'}, terminal_width())}\n\n{credit}"
