"""A change in plain words. Each figure is a period's share, or an average with its periods, and so is on the chart."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sddm_spark.report.levels import Level, Move
from sddm_spark.report.text import clipped, counted, in_prose, named, named_span, percent

CAVEATS = {
    "mix": "The groups changed in size, and none changed much in what it says.",
    "season": "It does the same each time that date comes round.",
    "source": "Most of it comes from one source.",
    "length": "It may come from a change in the length of documents.",
}
_VERBS = {"born": "appeared", "returned": "came back", "ended": "died out", "rose": "rose", "fell": "fell"}
_NAMED_WORDS, _NAMED_GROUPS = 5, 3


def subject_of(title: str, is_theme: bool) -> str:
    return f"{'The theme ' * is_theme}“{clipped(title, 80)}”"


def predicate(move: Move, fall: Move | None = None) -> str:
    """What a topic did; and then the `fall` that undid it."""
    if fall is None:
        return f"{_moved(move)}."
    ending = "died out, to" if fall.kind == "ended" else "fell back to"
    return f"{_moved(move).replace(', and took', ', took')}, then {ending} {_level(fall, fall.new)}."


def sequel(move: Move) -> str:
    """Where the curve ends, if that would surprise a reader of the `predicate`."""
    series, axis = move.series, move.series.axis
    known = np.flatnonzero(~np.isnan(series.shares) & ~axis.thin_periods)
    if move.kind == "reworded" or not len(known) or (last := int(known[-1])) <= move.new.periods.start:
        return ""
    share = float(series.shares[last])
    is_record = share >= series.highest(0) and last not in move.new.periods
    if not is_record and (share < move.midway) != ((move.new.share or 0) > move.midway):
        return ""
    return f"It stood at {percent(share)} {_in(axis.periods[last])}{', its highest share' * is_record}."


def details(row: Mapping[str, Any], move: Move, companions: int) -> str:
    """How sure its date is, how many topics moved with it, and which words and groups drove it."""
    others = counted(companions, "other topic" if row.get("theme_id") is None else "topic")
    parts = _start(row, move), companions and f"{others} moved with it.", _drivers(row)
    return " ".join(part for part in parts if part)


def _moved(move: Move) -> str:
    when = _in(move.series.axis.periods[move.at])
    if move.kind == "reworded":
        (held,) = move.levels
        return f"changed its words {when}" + (f", and took {_level(move, held, True)}" if held.share else "")
    verb = _VERBS[move.kind]
    if move.kind in ("born", "returned"):
        start = f"{verb} {when} with {percent(move.series.shares[move.at])} of the text"
        return (
            start if move.new.periods == range(move.at, move.at + 1) else f"{start}, and took {_level(move, move.new)}"
        )
    if move.old.share is None or move.new.share is None:  # as when a group had no documents then
        known = [_level(move, level, True) for level in (move.old, move.new) if level.share is not None]
        return f"took {known[0]}, and has nothing to compare that with" if known else "had no documents then"
    verb += f" {when}," if move.is_dated and len(move.new.periods) > 1 else "," * (move.kind == "ended")
    return f"{verb} from {_level(move, move.old, True)} to {_level(move, move.new)}"


def _level(move: Move, level: Level, names_unit: bool = False) -> str:
    first, last = (move.series.axis.periods[level.periods[end]] for end in (0, -1))
    share = percent(level.share or 0) + " of the text" * names_unit
    return f"{share} {_in(first)}" if first == last else f"an average of {share} ({named_span(first, last)})"


def _in(period: str) -> str:
    return f"{'on' if period.count('-') == 2 else 'in'} {named(period)}"


def _start(row: Mapping[str, Any], move: Move) -> str:
    if row["earliest"] == row["latest"] or (move.is_dated and move.kind != "reworded"):
        return ""
    return f"The change may have begun as early as {named(row['earliest'])}, or as late as {named(row['latest'])}."


def _drivers(row: Mapping[str, Any]) -> str:
    words, former = ([clipped(word, 60) for word in row[name][:_NAMED_WORDS]] for name in ("words", "former_words"))
    if former:
        return f"It has less of {in_prose(former)}{f', and more of {in_prose(words)}' if words else ''}."
    groups = [clipped(group, 60) for group in row["groups"][:_NAMED_GROUPS]]
    parts = [
        f"by the {noun}{'s' * (len(names) > 1)} {in_prose(names)}"
        for noun, names in (("word", words), ("group", groups))
        if names
    ]
    return f"It was driven {', and '.join(parts)}." if parts else ""
