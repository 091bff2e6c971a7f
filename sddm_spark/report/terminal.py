"""Topics, themes and changes as text for a terminal."""

import textwrap
from collections.abc import Sequence

import numpy as np

from sddm_spark.report.axis import Axis, read_axis
from sddm_spark.report.changes import leading_changes, no_changes
from sddm_spark.report.curves import read_curves, read_theme_curves
from sddm_spark.report.events import read_events
from sddm_spark.report.formats import as_table
from sddm_spark.report.listing import Row, topic_curves
from sddm_spark.report.text import between, clipped, counted, percent, printable
from sddm_spark.report.themes import Theme, read_lineage
from sddm_spark.report.topics import Topic, read_topics, shown
from sddm_spark.store import Store

_BARS = "▁▂▃▄▅▆▇█"
_SPARKLINE, _BAR, _TITLE = 20, 12, 36  # characters
_OVERVIEW_COLUMNS, _OVERVIEW_WIDTH = 60, 100


def sparkline(shares: np.ndarray) -> str:
    """A character for each share, against the largest; a dot where it is not known."""
    heights = shares / (np.nan_to_num(shares).max() or 1) * (len(_BARS) - 1)
    return "".join("·" if np.isnan(height) else _BARS[round(height)] for height in heights)


def topics_table(store: Store, axis: Axis, topics: Sequence[Topic], group: str | None, width: int | None) -> str:
    return as_table(_topic_columns(store, axis, topics, group), {"id", "documents"}, width)


def themes_table(store: Store, axis: Axis, themes: Sequence[Theme], group: str | None, width: int | None) -> str:
    """The table of topics, with a heading before each theme's."""
    topics = [topic for theme in themes for topic in theme.topics]
    heading, *lines = topics_table(store, axis, topics, group, width).split("\n")
    overall = read_theme_curves(store, axis, [theme.theme_id for theme in themes]).overall(axis.documents).share
    parts, rows = [heading], iter(lines)
    for theme, share in zip(themes, overall, strict=True):
        size = "" if group is not None or np.isnan(share) else f" ({percent(share)} of the text)"
        parts += ["", f"Theme {theme.theme_id}: {clipped(theme.label, 80)}{size}", *(next(rows) for _ in theme.topics)]
    return "\n".join(parts)


def history_table(store: Store, topic: Topic, rows: Sequence[Row], group: str | None, width: int | None) -> str:
    """One topic period by period, from `listing.history_rows`, under its lineage."""
    peak = max((row["share"] for row in rows), default=0) or 1
    columns = {
        "period": [row["period"] for row in rows],
        "share": [percent(row["share"]) for row in rows],
        "95% interval": [_interval(row) for row in rows],
        "": ["█" * round(_BAR * row["share"] / peak) for row in rows],
        "documents": [f"{row['documents']:,.0f}" for row in rows],
        "change": [", ".join(row["events"]) for row in rows],
        "drift": ["" if row["drift"] is None else f"{row['drift']:.2f}" for row in rows],
        "top words": ["" if row["top_words"] == topic.top_words else " ".join(row["top_words"]) for row in rows],
    }
    within = "" if group is None else f", in {group}"
    lines = [f"#{topic.topic_id} {topic.title}{within}{_standing(topic)}", " ".join(topic.top_words)]
    for descent in read_lineage(store, read_topics(store)):
        if topic.topic_id in (descent.parent.topic_id, descent.child.topic_id):
            lines.append(descent.sentence)
    return "\n".join([*map(printable, lines), "", as_table(columns, {"share", "documents", "drift"}, width)])


def changes_table(rows: Sequence[Row], width: int | None, of: str = "topic") -> str:
    """From `listing.change_rows`; or, `of` a theme, from `listing.theme_change_rows`."""
    columns = {
        "id": [str(row[f"{of}_id"]) for row in rows],
        of: [clipped(row.get("name") or row["label"], _TITLE) for row in rows],
        "change": [f"{row['kind']} ({row['caveat']})" if row["caveat"] else row["kind"] for row in rows],
        "when": [between(row["period"], row["until"]) for row in rows],
        "could be": [between(row["earliest"], row["latest"]) for row in rows],
        **{side: ["?" if row[side] is None else percent(row[side]) for row in rows] for side in ("before", "after")},
        "words": [", ".join(row["words"][:4]) for row in rows],
        "groups": [", ".join(clipped(group, 30) for group in row["groups"][:3]) for row in rows],
    }
    return as_table(columns, {"id", "before", "after"}, width)


def merges_table(store: Store, merges: Sequence[Row], width: int | None) -> str:
    titles = {topic.topic_id: clipped(topic.title, _TITLE) for topic in read_topics(store)}
    columns = {
        "id": [str(merge["topic_id"]) for merge in merges],
        "topic": [titles[merge["topic_id"]] for merge in merges],
        "into": [str(merge["into"]) for merge in merges],
        "that topic": [titles[merge["into"]] for merge in merges],
        "similarity": [f"{merge['similarity']:.2f}" for merge in merges],
        "shared words": [", ".join(merge["words"]) for merge in merges],
    }
    return as_table(columns, {"id", "into", "similarity"}, width)


def overview(store: Store, limit: int = 10) -> str:
    """The `limit` changes that matter most, each with its curve; or, if there is none, the largest topics."""
    axis = read_axis(store, _OVERVIEW_COLUMNS)
    topics = shown(read_topics(store), axis)
    changes = leading_changes(read_events(store, axis, topics), axis, most=limit)
    first, last = axis.periods[0], axis.periods[-1]
    heading = f"{counted(len(topics), 'topic')}, {between(first, last)}."
    if not changes:
        return f"{heading} {no_changes(axis)}\n\n{topics_table(store, axis, topics[:limit], None, _OVERVIEW_WIDTH)}"
    curves = read_curves(store, axis, [change.event.topic for change in changes]).by_column(axis)
    lines = [f"{heading} What changed most:"]
    for change, shares in zip(changes, curves.share, strict=True):
        topic = change.event.topic
        lines += ["", f"#{topic.topic_id} {clipped(topic.title, 80)}", f"    {first} {sparkline(shares)} {last}"]
        lines += textwrap.wrap(
            f"It {change.predicate}", _OVERVIEW_WIDTH, initial_indent="    ", subsequent_indent="    "
        )
    return "\n".join(lines)


def _topic_columns(store: Store, axis: Axis, topics: Sequence[Topic], group: str | None) -> dict[str, list[str]]:
    columns = axis.in_columns(_SPARKLINE)
    # A line of bars cannot tell a first estimate from a measure, and would show a step where they meet.
    shares = np.where(
        columns.unmeasured_columns & axis.has_history, np.nan, topic_curves(store, columns, topics, group).share
    )
    return {
        "id": [str(topic.topic_id) for topic in topics],
        "topic": [clipped(topic.title, _TITLE) + _standing(topic) for topic in topics],
        "life": [topic.span for topic in topics],
        "peak": [topic.peak_period for topic in topics],
        "documents": [f"{topic.documents:,.0f}" for topic in topics],
        "share": [sparkline(row) for row in shares],
        "top words": [" ".join(topic.top_words) for topic in topics],
    }


def _standing(topic: Topic) -> str:
    return f" ({topic.standing})" if topic.standing else ""


def _interval(row: Row) -> str:
    return "not measured" if row["low"] is None else f"{percent(row['low'])} to {percent(row['high'])}"
