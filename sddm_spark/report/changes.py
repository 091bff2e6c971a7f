"""The few changes that matter most, and each one in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sddm_spark.report.axis import Axis
from sddm_spark.report.events import FALLS, RISES, Event, Finding
from sddm_spark.report.text import between, clipped, counted, in_prose, named, percent, short

LEADING = 6
_UNDONE = 0.5  # the part of a rise that the next fall must take back, for the two to be told together
_BRIEF = 0.25  # of all periods: a rise and fall that takes longer is no burst
_NAMED_WORDS, _NAMED_GROUPS = 5, 3
_VERBS = {"born": "appeared", "returned": "came back", "ended": "died out", "rose": "rose", "fell": "fell"}
_CAVEATS = {
    "mix": "The groups changed in size, and none changed much in what it says.",
    "season": "It does the same each time that date comes round.",
    "source": "Most of it comes from one source.",
    "length": "It may come from a change in the length of documents.",
}


@dataclass(frozen=True)
class Change:
    """An event; or a rise, and the fall that undid it."""

    event: Event
    fall: Event | None = None
    brief: bool = False

    @property
    def events(self) -> list[Event]:
        return [self.event, self.fall] if self.fall else [self.event]

    @property
    def kind(self) -> str:
        return self.event.kind if self.fall is None else "burst" if self.brief else "rose and fell"

    @property
    def when(self) -> str:
        return between(short(self.event.period), short(self.events[-1].until))

    @property
    def sentence(self) -> str:
        """What happened, how large it was and how sure its date is, and which words and groups drove it."""
        return f"“{clipped(self.event.topic.title, 80)}” {self.predicate} {self.details}".rstrip()

    @property
    def predicate(self) -> str:
        if self.fall is None:
            return f"{_moved(self.event)}."
        ending = "died out" if self.fall.kind == "ended" else f"fell back to {_share(self.fall.after)}"
        if self.fall.kind == "ended" and self.fall.earliest != self.fall.period:
            ending = f"faded from {named(self.fall.earliest)} on, and {ending}"
        return f"{_moved(self.event)}, then {ending} {_dated(self.fall)}."

    @property
    def details(self) -> str:
        return _details(self.event)


def sentence_of(row: Mapping[str, Any], title: str) -> str:
    """As `Change.sentence`, for a row of `events` or `theme_events`."""
    finding = Finding.of(row)
    subject = f"{'' if row.get('theme_id') is None else 'The theme '}“{clipped(title, 80)}”"
    return f"{subject} {_moved(finding)}. {_details(finding)}"


def leading_changes(events: Sequence[Event], axis: Axis, since: str = "", most: int = LEADING) -> list[Change]:
    """The first `most` of `events`, which are by importance: one for a topic or a story, and none with a caveat."""
    recent = [event for event in events if event.period >= since]
    leading: dict[int, Event] = {}
    told: set[int] = set()
    for event in recent:
        if event.caveat is None and event.story not in told:
            leading.setdefault(event.topic.topic_id, event)
            told |= set() if event.story is None else {event.story}
    return [_with_partner(event, recent, axis) for event in list(leading.values())[:most]]


def _with_partner(event: Event, events: Sequence[Event], axis: Axis) -> Change:
    moves = [other for other in events if other.topic is event.topic and other.kind != "reworded"]
    for rise, fall in pairwise(sorted(moves, key=lambda move: move.period)):
        if (event is rise or event is fall) and rise.kind in RISES and fall.kind in FALLS and _undoes(fall, rise):
            length = axis.position[fall.until] - axis.position[rise.period]
            return Change(rise, fall, brief=length <= max(2, _BRIEF * len(axis.periods)))
    return Change(event)


def _undoes(fall: Event, rise: Event) -> bool:
    """A fall to far below where the rise began is a story of its own."""
    gained, lost = (rise.after or 0) - (rise.before or 0), (fall.before or 0) - (fall.after or 0)
    return _UNDONE * gained <= lost <= gained / _UNDONE


def no_changes(axis: Axis, since: str = "") -> str:
    """What to say when there is no event."""
    if not axis.has_history:
        return "No change has been tested: this model has no history yet."
    if (axis.documents[~axis.unmeasured] > 0).sum() < 2:
        return "Nothing changed: only one period has been measured so far."
    when = f" since {named(since)}" if since else " in the measured periods" if axis.unmeasured.any() else ""
    untested = " A last period that is thin or unfinished is not tested yet." if since == axis.periods[-1] else ""
    return f"Nothing changed{when}: no topic moved by more than chance explains.{untested}"


def unmeasured_notice(axis: Axis) -> str:
    """What a model of format 1 lacks, and the cure; empty if it lacks nothing."""
    if not (periods := axis.unmeasured_periods):
        return ""
    return (
        f"{counted(len(periods), 'period')} ({between(periods[0], periods[-1])}) came from an earlier release, and "
        f"{'is' if len(periods) == 1 else 'are'} not measured: shares there are first estimates, with no intervals "
        "and no tested changes. `sddm update MODEL OLD_INPUT` measures them, from the input that they were fitted on."
    )


def _details(event: Finding) -> str:
    parts = _whole_story(event), _sureness(event), _drivers(event), _CAVEATS.get(event.caveat or "")
    return " ".join(filter(None, parts))


def _whole_story(event: Finding) -> str:
    whole = _share(event.story_before), _share(event.story_after)
    if event.story_after is None or whole == (_share(event.before), _share(event.after)):
        return ""
    return f"With those that moved with it, the story went from {whole[0]} to {whole[1]}."


def _moved(event: Finding) -> str:
    before, after = _share(event.before), _share(event.after)
    if event.kind == "reworded":
        return f"changed its words {_dated(event)}, and kept about {after} of the text"
    verb = _VERBS[event.kind]
    if event.kind in ("born", "returned"):
        start = "" if before == percent(0) else f", up from {before}"
        if event.until == event.period:
            return f"{verb} {_dated(event)} and took {after} of the text{start}"
        return f"{verb} in {named(event.period)} and grew to {after} of the text by {named(event.until)}"
    if event.kind == "ended":
        held = "" if event.earliest == event.period else f" before {named(event.earliest)}"
        return f"{verb} {_dated(event)}, from {before} of the text{held}{'' if after == percent(0) else f' to {after}'}"
    return f"{verb} from {before} to {after} of the text {_dated(event)}"


def _dated(event: Finding) -> str:
    if event.until != event.period:
        return f"between {named(event.period)} and {named(event.until)}"
    return f"{'on' if event.period.count('-') == 2 else 'in'} {named(event.period)}"


def _sureness(event: Finding) -> str:
    if event.earliest == event.latest:
        return "The date is clear." if event.until == event.period else "The change has a clear start."
    return f"Its date could be anywhere from {named(event.earliest)} to {named(event.latest)}."


def _drivers(event: Finding) -> str:
    if event.former_words:
        came, went = ([clipped(word, 60) for word in own[:_NAMED_WORDS]] for own in (event.words, event.former_words))
        return f"It has less of {in_prose(went)}{f', and more of {in_prose(came)}' if came else ''}."
    parts = [
        f"by the {noun}{'s' * (len(names) > 1)} {in_prose([clipped(name, 60) for name in names])}"
        for noun, names in (("word", event.words[:_NAMED_WORDS]), ("group", event.groups[:_NAMED_GROUPS]))
        if names
    ]
    return f"It was driven {', and '.join(parts)}." if parts else ""


def _share(share: float | None) -> str:
    return "an unknown part" if share is None else percent(share)
