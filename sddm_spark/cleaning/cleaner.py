"""The cleaning steps, in order."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from sddm_spark.cleaning import addresses, markup, mojibake, typography
from sddm_spark.cleaning.edits import Edit, edited
from sddm_spark.settings.cleaning import CleaningSettings
from sddm_spark.text import arrays


class Cleaner:
    """Removes clutter from text. What a row becomes depends on no other row.

    Args:
        settings: which steps are on.
        rules: what `learning.learn_rules` found in the corpus, if anything.

    Example:
        >>> Cleaner(CleaningSettings()).clean(pa.array(["<b>Fish</b> &amp; chips"])).to_pylist()
        ['Fish & chips']
    """

    def __init__(self, settings: CleaningSettings, rules: Mapping[str, Any] | None = None) -> None:
        self.steps, self.rules = settings.cleaning_steps, dict(rules or {})

    def clean(self, content: pa.Array) -> pa.Array:
        """A row for each row of `content`, of the same type. Tokens and counts are returned as they are."""
        if not arrays.is_text(content):
            return content
        return edited(content, [edit for step in self.steps for edit in self.edits(step)])

    def edits(self, step: str) -> Sequence[Edit]:
        """What one of `steps` does."""
        if step == "typography":
            breaks = typography.rejoining(self.rules.get("compounds", ()), self.rules.get("broken", ()))
            return [typography.CHARACTERS, breaks]
        fixed = {
            "encoding": [mojibake.MOJIBAKE],
            "markup": markup.EDITS,
            "links": [addresses.LINKS],
            "handles": [addresses.HANDLES],
        }
        return fixed.get(step, [])
