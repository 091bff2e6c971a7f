"""Learn the rules of cleaning from a sample of texts."""

from collections.abc import Mapping

import pyarrow as pa

from sddm_spark.cleaning.cleaner import Cleaner
from sddm_spark.cleaning.edits import edited
from sddm_spark.cleaning.recurrence import find_boilerplate
from sddm_spark.cleaning.typography import learn_breaks
from sddm_spark.settings.cleaning import CleaningSettings
from sddm_spark.text import arrays

Rules = dict[str, list[str]]

MOST_TEXTS, MOST_CHARACTERS = 4000, 2_000_000
_END_CHARACTERS = 1500  # read at each end of a longer text
_MOST_RULES = {"sentences": 1000, "lines": 100, "forms": 100, "labels": 100, "compounds": 20_000, "broken": 20_000}


def learned_steps(settings: CleaningSettings, supplied: bool) -> list[str]:
    """The steps that learn from the corpus. With a supplied vocabulary none does, so no later document changes how
    an earlier one is read.
    """
    return [] if supplied else [step for step in settings.cleaning_steps if step in ("typography", "boilerplate")]


def learn_rules(
    sample: pa.Array, settings: CleaningSettings, supplied: bool, known: Mapping[str, list[str]] | None = None
) -> Rules:
    """The `known` rules, and those that the texts add.

    Args:
        sample: uncleaned texts in random order, of which only the first are read.
        supplied: whether the vocabulary is the user's.
    """
    steps, rules = learned_steps(settings, supplied), dict(known or {})
    if not steps:
        return rules
    texts, size = [], 0
    for text in dict.fromkeys(map(_ends, arrays.strings_of(Cleaner(settings).prepare(sample[:MOST_TEXTS])))):
        if (size := size + len(text)) > MOST_CHARACTERS:
            break
        texts.append(text)
    if "typography" in steps:
        compounds, broken = learn_breaks(texts)
        rules = _extended(rules, {"compounds": compounds, "broken": broken})
        texts = arrays.strings_of(edited(arrays.from_strings(texts), Cleaner(settings, rules).edits("typography")))
    return _extended(rules, find_boilerplate(texts)) if "boilerplate" in steps else rules


def _ends(text: str) -> str:
    return text if len(text) <= 2 * _END_CHARACTERS else f"{text[:_END_CHARACTERS]}\n\n{text[-_END_CHARACTERS:]}"


def _extended(rules: Rules, found: Rules) -> Rules:
    added = {kind: [*rules.get(kind, []), *keys] for kind, keys in found.items() if keys}
    return rules | {kind: list(dict.fromkeys(keys))[: _MOST_RULES[kind]] for kind, keys in added.items()}
