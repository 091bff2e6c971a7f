"""Topics, themes and changes as text for a terminal."""

import textwrap
from collections.abc import Sequence

import numpy as np

from sddm_spark.report.axis import Axis, read_axis
from sddm_spark.report.changes import Change, leading_changes, no_changes
from sddm_spark.report.curves import read_theme_curves
from sddm_spark.report.descriptions import FOOTNOTE, Titled
from sddm_spark.report.events import Event, read_events
from sddm_spark.report.formats import as_table
from sddm_spark.report.levels import Level
from sddm_spark.report.listing import Row, topic_curves
from sddm_spark.report.style import listed
from sddm_spark.report.text import MAX_NAME, between, clipped, counted, percent, printable, short
from sddm_spark.report.themes import Theme, read_lineage
from sddm_spark.report.topics import Topic, read_topics, shown, subjects
from sddm_spark.store import Store
from sddm_spark.tables import STYLE

_BARS = "▁▂▃▄▅▆▇█"
_SPARKLINE, _BAR, _TITLE = 20, 12, 36  # characters
_OVERVIEW_COLUMNS, _OVERVIEW_WIDTH = 60, 100


def sparkline(shares: np.ndarray) -> str:
    """A character for each share, against the largest; a dot where it is not known."""
    heights = shares / (np.nan_to_num(shares).max() or 1) * (len(_BARS) - 1)
    return "".join("·" if np.isnan(height) else _BARS[round(height)] for height in heights)


def topics_table(store: Store, axis: Axis, topics: Sequence[Topic], group: str | None, width: int | None) -> str:
    return _topics_table(store, axis, topics, group, width) + _footnote(topics)


def themes_table(store: Store, axis: Axis, themes: Sequence[Theme], group: str | None, width: int | None) -> str:
    """The table of topics, with a heading before each theme's."""
    topics = [topic for theme in themes for topic in theme.topics]
    heading, *lines = _topics_table(store, axis, topics, group, width).split("\n")
    overall = read_theme_curves(store, axis, [theme.theme_id for theme in themes]).overall(axis.documents).share
    parts, rows = [heading], iter(lines)
    for theme, share in zip(themes, overall, strict=True):
        size = "" if group is not None or np.isnan(share) else f" ({percent(share)} of the text)"
        parts += ["", f"Theme {theme.theme_id}: {theme.marked_title(80)}{size}", *(next(rows) for _ in theme.topics)]
    return "\n".join(parts) + _footnote([*themes, *topics])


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
    lines = [f"#{topic.topic_id} {topic.marked_title(MAX_NAME)}{within}{_standing(topic)}", " ".join(topic.top_words)]
    if topic.written and topic.written.sentence:
        lines.append(f"A language model ({topic.written.llm}) wrote: {topic.written.sentence}")
    mentioned = [topic]
    for descent in read_lineage(store, read_topics(store)):
        if topic.topic_id in (descent.parent.topic_id, descent.child.topic_id):
            lines.append(descent.sentence)
            mentioned += descent.parent, descent.child
    table = as_table(columns, {"share", "documents", "drift"}, width)
    return "\n".join([*map(printable, lines), "", table]) + _footnote(mentioned)


def changes_table(events: Sequence[Event], width: int | None) -> str:
    """Topics' events or themes', with the figures of their sentences."""
    of, rows = "theme" if events[0].theme else "topic", [event.row for event in events]
    columns = {
        "id": [str(row[f"{of}_id"]) for row in rows],
        of: [_title(event.theme) if event.theme else _marked(event.topic) for event in events],
        "change": [event.move.kind + (f" ({event.row['caveat']})" if event.row["caveat"] else "") for event in events],
        "when": [Change(event).when for event in events],
        "before": [_level(event, event.move.old) for event in events],
        "after": [_level(event, event.move.new) for event in events],
        "words": [", ".join(row["words"][:4]) for row in rows],
        "groups": [", ".join(clipped(group, 30) for group in row["groups"][:3]) for row in rows],
    }
    return as_table(columns, {"id"}, width) + _footnote([event.subject for event in events])


def merges_table(store: Store, merges: Sequence[Row], width: int | None) -> str:
    paired = {merge[side] for merge in merges for side in ("topic_id", "into")}
    topics = [topic for topic in read_topics(store) if topic.topic_id in paired]
    titles = {topic.topic_id: _marked(topic) for topic in topics}
    columns = {
        "id": [str(merge["topic_id"]) for merge in merges],
        "topic": [titles[merge["topic_id"]] for merge in merges],
        "into": [str(merge["into"]) for merge in merges],
        "that topic": [titles[merge["into"]] for merge in merges],
        "similarity": [f"{merge['similarity']:.2f}" for merge in merges],
        "shared words": [", ".join(merge["words"]) for merge in merges],
    }
    return as_table(columns, {"id", "into", "similarity"}, width) + _footnote(topics)


def overview(store: Store, limit: int = 10) -> str:
    """The `limit` changes that matter most, each with its curve; or, if there is none, the largest subjects."""
    axis = read_axis(store, _OVERVIEW_COLUMNS)
    everything = shown(read_topics(store), axis)
    topics, first, last = subjects(everything), axis.periods[0], axis.periods[-1]
    changes = leading_changes(read_events(store, axis, topics, with_themes=True), most=limit)
    style = f" and {len(everything) - len(topics):,} of style" * (len(topics) < len(everything))
    heading = f"{counted(len(topics), 'topic')}{style}{f', {between(first, last)}' * (not axis.is_undated)}."
    if not changes:
        return f"{heading} {no_changes(axis)}\n\n{topics_table(store, axis, topics[:limit], None, _OVERVIEW_WIDTH)}"
    lines = [f"{heading} What changed most:"]
    for change in changes:
        event, shares = change.event, axis.mean(change.event.move.series.shares)
        number = f"Theme {event.theme.theme_id}:" if event.theme else f"#{event.topic.topic_id}"
        lines += ["", f"{number} {event.subject.marked_title(80)}", f"    {first} {sparkline(shares)} {last}"]
        told = f"It {change.predicate} {change.sequel}"
        lines += textwrap.wrap(told, _OVERVIEW_WIDTH, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines) + _footnote([change.event.subject for change in changes])


def _topics_table(store: Store, axis: Axis, topics: Sequence[Topic], group: str | None, width: int | None) -> str:
    steps = axis.in_columns(_SPARKLINE)
    curves = topic_curves(store, steps, topics, group)
    columns = {"id": [str(topic.topic_id) for topic in topics], "topic": [_marked(topic) for topic in topics]}
    documents = [f"{topic.documents:,.0f}" for topic in topics]
    if axis.is_undated:
        ends = zip(listed(curves.low[:, 0]), listed(curves.high[:, 0]), strict=True)
        columns |= {"documents": documents, "share": [percent(share) for share in np.nan_to_num(curves.share[:, 0])]}
        columns["95% interval"] = [_interval({"low": low, "high": high}) for low, high in ends]
    else:
        # A line of bars cannot tell a first estimate from a measure, and would show a step where they meet.
        shares = np.where(steps.unmeasured_columns & axis.has_history, np.nan, curves.share)
        columns |= {"life": [topic.span for topic in topics], "peak": [topic.peak_period for topic in topics]}
        columns |= {"documents": documents, "share": [sparkline(row) for row in shares]}
    columns["top words"] = [" ".join(topic.top_words) for topic in topics]
    return as_table(columns, {"id", "documents", *["share"] * axis.is_undated}, width)


def _title(subject: Titled) -> str:
    return subject.marked_title(_TITLE)


def _marked(topic: Topic) -> str:
    return _title(topic) + _standing(topic)


def _standing(topic: Topic) -> str:
    marks = ", ".join(filter(None, [STYLE * topic.is_style, topic.standing]))
    return marks and f" ({marks})"


def _footnote(titled: Sequence[Titled]) -> str:
    return f"\n\n{FOOTNOTE}" * any(subject.has_written_title for subject in titled)


def _level(event: Event, level: Level) -> str:
    first, last = (short(event.move.series.axis.periods[level.periods[end]]) for end in (0, -1))
    return f"{'?' if level.share is None else percent(level.share):>5} ({between(first, last)})"


def _interval(row: Row) -> str:
    return "not measured" if row["low"] is None else f"{percent(row['low'])} to {percent(row['high'])}"
