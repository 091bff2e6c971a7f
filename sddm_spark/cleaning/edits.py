"""An edit to a column of text, which touches only the rows that need it."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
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


def edited(texts: pa.Array, edits: Sequence[Edit], suspects: np.ndarray | None = None) -> pa.Array:
    """The texts after each edit in turn. Those that trigger none are scanned once, or not at all unless `suspects`."""
    if suspects is not None:
        flagged = arrays.from_numbers(suspects.view(np.uint8)).cast(pa.bool_())
        return _changed(texts, flagged, partial(edited, edits=edits))
    if len(edits) == 1:
        return _changed(texts, pc.match_substring_regex(texts, edits[0].trigger), edits[0].change)

    def each_in_turn(flagged: pa.Array) -> pa.Array:
        return reduce(lambda rows, edit: edited(rows, [edit]), edits, flagged)

    return edited(texts, [Edit("|".join(f"(?:{edit.trigger})" for edit in edits), each_in_turn)]) if edits else texts


def _changed(texts: pa.Array, flagged: pa.Array, change: Callable[[pa.Array], pa.Array]) -> pa.Array:
    if not pc.any(flagged).as_py():
        return texts
    before = texts.filter(flagged)
    after = change(before).cast(texts.type)
    return texts if after.equals(before) else pc.replace_with_mask(texts, flagged, after)
