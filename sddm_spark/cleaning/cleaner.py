"""The cleaning steps, in order."""

from collections.abc import Mapping, Sequence

import pyarrow as pa

from sddm_spark.cleaning import addresses, escapes, markup, mojibake, typography
from sddm_spark.cleaning.boilerplate import Boilerplate
from sddm_spark.cleaning.edits import Edit, edited
from sddm_spark.cleaning.screening import may_be_cluttered
from sddm_spark.settings.cleaning import CleaningSettings
from sddm_spark.text import arrays

# What each step does whatever the corpus.
_FIXED: dict[str, Sequence[Edit]] = {
    "encoding": [escapes.CODES, mojibake.MOJIBAKE],
    "markup": markup.EDITS,
    "links": [addresses.LINKS],
    "handles": [addresses.HANDLES],
    "typography": [typography.CHARACTERS],
    "boilerplate": [],
}


class Cleaner:
    """Removes clutter from text. What a row becomes depends on no other row.

    Args:
        settings: which steps are on.
        rules: what `learning.learn_rules` found in the corpus, if anything.

    Example:
        >>> Cleaner(CleaningSettings()).clean(pa.array(["<b>Fish</b> &amp; chips"])).to_pylist()
        ['Fish & chips']
    """

    def __init__(self, settings: CleaningSettings, rules: Mapping[str, list[str]] | None = None) -> None:
        self.steps, self.rules = settings.cleaning_steps, dict(rules or {})

    def clean(self, content: pa.Array) -> pa.Array:
        """A row for each row of `content`, of the same type. Tokens and counts are returned as they are."""
        if not arrays.is_text(content):
            return content
        within_lines = [edit for step in self.steps if step != "boilerplate" for edit in self.edits(step)]
        if within_lines:
            content = edited(content, within_lines, may_be_cluttered(content))
        return edited(content, self.edits("boilerplate")) if "boilerplate" in self.steps else content

    def prepare(self, texts: pa.Array) -> pa.Array:
        """The texts as rules are learned from them: after the edits that need none."""
        return edited(texts, [edit for step in self.steps for edit in _FIXED[step]], may_be_cluttered(texts))

    def edits(self, step: str) -> list[Edit]:
        """What one of `steps` does."""
        edits = list(_FIXED[step])
        if step == "typography":
            edits.append(typography.rejoining(self.rules.get("compounds", ()), self.rules.get("broken", ())))
        if step == "boilerplate":
            edits += Boilerplate.of(self.rules).edits()
        return edits
