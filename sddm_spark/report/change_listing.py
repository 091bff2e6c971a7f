"""The changes that a user asks for, as rows of plain data."""

from collections import defaultdict

from sddm_spark.report.axis import read_axis, read_span
from sddm_spark.report.changes import Change, in_span
from sddm_spark.report.events import Event, read_events, within_group
from sddm_spark.report.evidence import Evidence
from sddm_spark.report.listing import Row, written_fields
from sddm_spark.report.topics import read_topics, shown, shown_as
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS, SUBJECT

Period = str | int | None

# Programs may know the columns by their places, so new ones go at the end.
_ADDED = ["former_words", "p_value", "story", "caveat", "story_before", "story_after"]
_FIRST = [*(name for name in SCHEMAS["events"].names if name not in _ADDED), "name", "label", "sentence", "evidence"]
_TOLD = ["told_as", "told_before", "told_after", "before_periods", "after_periods"]
_TOLD += ["topic_kind", "written_name", "written_story_name", "written_story_sentence"]


class Selection:
    """The events of topics, or of `themes`, that began from `since` to `until`; the most important first.

    Attributes:
        overall: those of the whole corpus, of which `events` has the ones that the `group` drove or shares.
        of_style: how many more of those there would be with `style`.
    """

    def __init__(
        self, store: Store, since: Period, until: Period, group: str | None, style: bool, themes: bool = False
    ) -> None:
        self._store, self._group, self._themes = store, None if group is None else str(group), themes
        self.axis, self._everything = read_axis(store), read_topics(store)
        self._topics, self.span = shown(self._everything, self.axis), read_span(store, since, until)
        events = in_span(read_events(store, self.axis, self._topics, with_themes=True), *self.span)
        events = [event for event in events if bool(event.theme) == themes]
        self.overall = self.events = [event for event in events if style or not event.topic.is_style]
        self.of_style = len(events) - len(self.overall)
        if self._group is not None:
            self.events = within_group(store, self.axis, self.overall, self._group)

    @property
    def columns(self) -> list[str]:
        if self._themes:
            return [*SCHEMAS["theme_events"].names, "label", "sentence", *_TOLD]
        return [*_FIRST, *["group", "overall_before", "overall_after"] * (self._group is not None), *_ADDED, *_TOLD]

    def rows(self) -> list[Row]:
        evidence = Evidence(self._store, self.axis, shown_as(self._everything, self._topics))
        keys = [(event.topic.topic_id, evidence.period_of(event) or "") for event in self.events]
        wanted: dict[int, set[str]] = defaultdict(set)
        for topic_id, period in keys:
            wanted[topic_id] |= {period}
        documents, columns = evidence.read(wanted), self.columns
        rows = (
            self._row(event) | {"evidence": [document["document_id"] for document in documents[key]]}
            for event, key in zip(self.events, keys, strict=True)
        )
        return [{column: row[column] for column in columns} for row in rows]

    def _row(self, event: Event) -> Row:
        subject, old, new, sentence = event.subject, event.move.old, event.move.new, Change(event).sentence
        row = {**event.row, "name": subject.name, "label": subject.label, "sentence": sentence}
        row |= {"told_as": event.move.kind, "told_before": old.share, "told_after": new.share}
        for side, level in ("before", old), ("after", new):
            row[f"{side}_periods"] = [self.axis.periods[level.periods[end]] for end in (0, -1)]
        row |= {"topic_kind": event.topic.kind or SUBJECT}
        row |= written_fields(subject.written) | written_fields(event.story, "written_story")
        if self._group is None:
            return row
        overall = {"overall_before": row["before"], "overall_after": row["after"], "group": self._group}
        own = {"before": old.share, "after": new.share, "story_before": None, "story_after": None}
        return row | overall | own | {"sentence": f"In {self._group}, {sentence}"}


def change_rows(
    store: Store, since: Period = None, group: str | None = None, until: Period = None, style: bool = False
) -> list[Row]:
    """The rows of `events`, the most important first, each with its sentence and the ids of documents that show it.

    With a group: those that it drove or shares, with its own `before` and `after`.
    """
    return Selection(store, since, until, group, style).rows()
