"""An edit to a column of text, which touches only the rows that need it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.text import arrays


class Edit(NamedTuple):
    """
    Attributes:
        trigger: a short RE2 pattern that is found in every text that the edit would change.
        change: what it makes of such texts.
    """

    trigger: str
    change: Callable[[pa.Array], pa.Array]


def replacing(trigger: str, *replacements: tuple[str, str]) -> Edit:
    """Replace each RE2 pattern in turn.

    One search takes linear time. So do all of them, provided that an attempt that fails cannot run on past the start
    of a later match: hence the `[^<>]` and the like in the patterns.
    """

    def change(texts: pa.Array) -> pa.Array:
        for pattern, replacement in replacements:
            texts = pc.replace_substring_regex(texts, pattern, replacement)
        return texts

    return Edit(trigger, change)


def calling(trigger: str, function: Callable[[str], str]) -> Edit:
    """Call a Python function on each text."""
    return Edit(trigger, lambda texts: arrays.from_strings([function(text) for text in arrays.strings_of(texts)]))


def edited(texts: pa.Array, edits: Sequence[Edit]) -> pa.Array:
    """The texts after each edit in turn. Those that trigger none are scanned once."""

    def change(flagged: pa.Array) -> pa.Array:
        for edit in edits:
            flagged = _applied(edit, flagged)
        return flagged

    return _applied(Edit("|".join(f"(?:{edit.trigger})" for edit in edits), change), texts) if edits else texts


def _applied(edit: Edit, texts: pa.Array) -> pa.Array:
    flagged = pc.match_substring_regex(texts, edit.trigger)
    if not flagged.true_count:
        return texts
    return pc.replace_with_mask(texts, flagged, edit.change(texts.filter(flagged)).cast(texts.type))
