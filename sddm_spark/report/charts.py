"""A model's charts as Plotly figures, for notebooks. Plotly is imported on the first call."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.report import figures, notebook_figures
from sddm_spark.report.axis import Axis, read_axis, read_span
from sddm_spark.report.changes import in_span, leading_changes, no_changes, unmeasured_notice
from sddm_spark.report.curves import read_curves, read_theme_curves
from sddm_spark.report.descriptions import FOOTNOTE, Titled
from sddm_spark.report.events import read_events
from sddm_spark.report.evidence import read_local_topics
from sddm_spark.report.groups import GroupShares, strongest
from sddm_spark.report.listing import found_by, topic_curves
from sddm_spark.report.style import INK, rounded
from sddm_spark.report.text import literal
from sddm_spark.report.themes import Theme, read_themes
from sddm_spark.report.topics import Topic, find_shown, read_topics, shown, shown_as, subjects
from sddm_spark.report.trajectories import charted_words, read_trajectories, word_tables
from sddm_spark.report.words import find_words, read_overall_probs, read_word_ids, read_word_probs
from sddm_spark.store import Store

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_COLUMNS = 400
_MOST_GROUPS = 20


def changes(
    store: Store, since: str | int | None = None, until: str | int | None = None, style: bool = False
) -> "Figure":
    """The few changes that matter most among those that began in a span, each as a sentence over its curve."""
    axis, span = _axis(store, None), read_span(store, since, until)
    topics = subjects(shown(read_topics(store), axis), style)
    leading = leading_changes(in_span(read_events(store, axis, topics, with_themes=True), *span))
    charts, captions = [], []
    for change in leading:
        topic, theme = change.event.topic, change.event.theme
        curves = read_theme_curves(store, axis, [theme.theme_id]) if theme else read_curves(store, axis, [topic])
        charts.append(figures.change(change, curves[0], axis))
        captions.append(change.sentence if theme else f"#{topic.topic_id} {change.sentence}")
    return _titled(notebook_figures.panels(charts, captions, 1), "What changed" if leading else no_changes(axis, *span))


def themes(store: Store) -> "Figure":
    """Each theme's share and interval over time, the largest first."""
    axis = _axis(store)
    found = read_themes(store, shown(read_topics(store), axis))
    curves = read_theme_curves(store, axis, [theme.theme_id for theme in found]).by_column(axis)
    charts = [figures.share(curves[row], [], axis) for row in range(len(found))]
    grid = notebook_figures.panels(charts, [theme.marked_title(80) for theme in found], 3)
    return _titled(grid, "Themes over time" if found else "The model has no themes", named=found)


def topic_map(store: Store, style: bool = False) -> "Figure":
    """The topics as discs, placed by likeness and coloured by theme."""
    from sddm_spark.curation import layout  # it loads SciPy

    topics = subjects(shown(read_topics(store), _axis(store)), style)
    found = read_themes(store, topics)
    themed = {topic.topic_id for theme in found for topic in theme.topics}
    if loose := [topic for topic in topics if topic.topic_id not in themed]:
        found.append(Theme(-1, "in no theme" if found else "topics", loose))
    chart = notebook_figures.topic_map(found, layout.topic_map(store))
    return _titled(chart, "Topics by likeness", named=[*found, *topics])


def timeline(store: Store, search: str | None = None, group: str | None = None, style: bool = False) -> "Figure":
    """The confirmed topics over time, in the order of their peaks: those that match `search`, within `group`."""
    axis = _axis(store)
    topics = shown(read_topics(store), axis)
    topics = found_by(store, topics, search) if search else subjects(topics, style)
    curves = topic_curves(store, axis, topics, None if group is None else str(group))
    known = np.nan_to_num(curves.share)
    rows = [row for row in np.argsort(known.argmax(axis=1), kind="stable") if known[row].any()]
    title = ("Topics over time" if rows else "No topic matches") + ("" if group is None else f" in {group}")
    listed = [topics[row] for row in rows]
    return _titled(notebook_figures.timeline(listed, curves[rows], axis), title, named=listed)


def share(store: Store, topic_id: int) -> "Figure":
    """A topic's share of each period's words, with its interval and its events."""
    topic, axis = find_shown(store, topic_id), _axis(store)
    curve = read_curves(store, axis, [topic])[0].by_column(axis)
    return _titled(figures.share(curve, read_events(store, axis, [topic]), axis), "Share over time", topic)


def words(store: Store, topic_id: int, words: Sequence[str] | None = None) -> "Figure":
    """The probabilities of a topic's top words, or of the given `words`, over time."""
    topic, axis = find_shown(store, topic_id), read_axis(store, _MOST_COLUMNS)
    members, word_ids = shown_as(read_topics(store), [topic]), read_word_ids(store)
    trajectory = read_trajectories(store, members)[topic.topic_id]
    usual = [word for word in charted_words(topic, trajectory) if word in word_ids]
    chosen = find_words(word_ids, usual if words is None else [words] if isinstance(words, str) else list(words))
    wanted = {topic.topic_id: chosen}
    probs = read_word_probs(store, axis, wanted, members, word_tables(store, members))[topic.topic_id]
    if words is not None and len(probs) < len(chosen):  # only the filter's rows have a topic's rarer words
        probs = read_word_probs(store, axis, wanted, members, {"trajectories": list(members)})[topic.topic_id]
        absent = 0 * next(iter(probs.values()), np.zeros(0))
        probs = probs and {word: probs.get(word, absent) for word in chosen}
    if not probs:
        bars = notebook_figures.word_bars(read_overall_probs(store, topic.topic_id, chosen))
        return _titled(bars, "Words over all periods", topic)
    return _titled(figures.words({w: rounded(p, 6) for w, p in probs.items()}, axis), "Words over time", topic)


def groups(store: Store, topic_id: int, groups: Sequence[str] | None = None) -> "Figure":
    """A topic's share of the given `groups`, as curves in their bands; or else a heat map of its strongest groups."""
    topic, axis = find_shown(store, topic_id), _axis(store)
    shares = GroupShares(store, axis, [topic])
    curves = shares.of_topic(topic.topic_id)
    columns = curves.pooled(shares.sizes, axis.starts)
    if groups is not None:
        names = [groups] if isinstance(groups, str) else map(str, groups)
        chosen = {name: columns[shares.index(name)] for name in names}
        return _titled(figures.compared(chosen, axis), "Share of each group", topic)
    rows = strongest(curves, shares.sizes, _MOST_GROUPS)
    part = f", the top {len(rows)} of {len(shares.groups):,}" if len(rows) < len(shares.groups) else ""
    heat_map = notebook_figures.groups([shares.groups[row] for row in rows], columns[rows], axis)
    return _titled(heat_map, f"Share of each group{part}", topic)


def local_topics(store: Store, topic_id: int, period: str | None = None) -> "Figure":
    """The local topics that joined a topic in `period`, or at its trajectory's peak."""
    topic, axis = find_shown(store, topic_id), read_axis(store)
    members = shown_as(read_topics(store), [topic])
    trajectory = read_trajectories(store, members)[topic.topic_id]
    if not trajectory.shares:
        return _titled(notebook_figures.local_topics(topic.top_words, []), "No local topics", topic)
    peak = topic.peak_period
    if peak not in trajectory.shares:
        peak = max(trajectory.shares, key=trajectory.shares.__getitem__)
    period = peak if period is None else str(period)
    if period not in trajectory.shares:
        raise UserError(f"Topic {topic.topic_id}'s trajectory is not active in {period!r}. Try its peak, {peak!r}.")
    rows = read_local_topics(store, axis, {topic.topic_id: [period]}, members)[topic.topic_id, period]
    return _titled(
        notebook_figures.local_topics(trajectory.top_words[period], rows), f"Local topics in {period}", topic
    )


def _axis(store: Store, most: int | None = _MOST_COLUMNS) -> Axis:
    axis = read_axis(store, most)
    if notice := unmeasured_notice(axis):
        log.warning("%s", notice)
    return axis


def _titled(figure: dict[str, Any], title: str, topic: Topic | None = None, named: Sequence[Titled] = ()) -> "Figure":
    """`topic` is what the chart is of. `named` are those that it names besides."""
    from plotly.graph_objects import Figure

    if topic:
        title = f"{title}: {notebook_figures.row_label(topic, 70)}{f' ({topic.standing})' if topic.standing else ''}"
    footnote = f"<br><sup>{FOOTNOTE}</sup>" * any(each and each.has_written_title for each in (topic, *named))
    height = figure["layout"]["height"] + 48
    place = {"x": 0.01, "y": 1 - 16 / height, "yanchor": "top"}
    heading = {"text": literal(title) + footnote, "font": {"size": 16, "color": INK}, **place}
    return Figure(figure).update_layout(template="none", title=heading, height=height, margin_t=60)
