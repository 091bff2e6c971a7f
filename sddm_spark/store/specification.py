"""What a stored model says about how to go on from it: its settings, its words and any unfinished run."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS
from sddm_spark.text.languages import listed
from sddm_spark.text.rules import NAME, WordRules
from sddm_spark.text.wordlist import names_file, read_stop_words, read_words

_SUPPLIED = "vocabulary_supplied"


@dataclass(frozen=True)
class Specification:
    """How a model reads documents.

    Attributes:
        supplied: whether the words are the user's list, which never grows.
        rules: what else was learned of the text, by name, as JSON values. A model of format 1 has none.
        lasting: the fit's own values of the settings that an update may override for one run.
    """

    settings: Settings
    words: list[str]
    supplied: bool
    rules: dict[str, Any] = field(default_factory=dict)
    lasting: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store) -> "Specification":
        store.require()
        last = store.read("commits", periods=store.periods()[-1:], columns=["settings"])
        stored = json.loads(last["settings"][0].as_py())
        supplied = stored.pop(_SUPPLIED)
        words = store.read("vocabulary").sort_by("word_id")["word"].to_pylist()
        rules = {row["name"]: json.loads(row["rule"]) for row in store.read("text_rules").to_pylist()}
        settings = Settings.stored(stored)
        return cls(settings, words, supplied, rules, settings.lasting())

    @property
    def word_rules(self) -> WordRules:
        return WordRules.of(self.settings, self.supplied, self.rules.get(NAME))

    @property
    def dimension(self) -> int:
        """The length of a document's vector, or 0 without embeddings."""
        return int((self.rules.get("embedding") or {}).get("dimension", 0))

    def for_update(self, given: Mapping[str, Any]) -> "Specification":
        """With a run's own settings added. Whatever conflicts with the model is refused by name."""
        settings = self.settings.for_update(self._without_restated(given))
        if settings.ignores_time:
            raise UserError(f"A model of method {settings.method} has no periods to add to. Fit it again instead.")
        if settings.is_undated:
            raise UserError("The model's documents had no dates, so it has no periods to add to. Fit it again instead.")
        if settings.vocabulary and (not self.supplied or read_words(settings.vocabulary) != self.words):
            raise UserError(
                "vocabulary (--vocabulary) is not the list that the model was fitted with. "
                "Leave it out, or fit a new model."
            )
        return replace(self, settings=settings)

    def _without_restated(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Less what says in another way what the model has: the languages it found, or its stop words in a file."""
        remaining, rules = dict(given), self.word_rules
        if self.settings.detects_languages and set(listed(str(given.get("language")).lower())) == set(rules.languages):
            del remaining["language"]
        file = str(given.get("stop_words") or "")
        is_gone = file == self.settings.stop_words and not os.path.isfile(file)
        if self.settings.word_rules > 1 and names_file(file) and not is_gone:
            if set(read_stop_words(file)) != set(rules.stop_words):
                raise UserError(
                    f"stop_words (--stop-words) is {file}, whose words are not those that the model was fitted with. "
                    "Leave it out, or fit a new model."
                )
            del remaining["stop_words"]
        return remaining

    def rules_table(self) -> pa.Table:
        rows = [{"name": name, "rule": json.dumps(rule, sort_keys=True)} for name, rule in sorted(self.rules.items())]
        return pa.Table.from_pylist(rows, SCHEMAS["text_rules"])

    def as_json(self) -> str:
        """The `settings` column of `commits`."""
        return json.dumps(self.settings.fixed() | self.lasting | {_SUPPLIED: self.supplied}, sort_keys=True)


def unfinished(store: Store) -> dict[str, str] | None:
    """The command and intended last period of a run that stopped after committing some of its periods."""
    return next(iter(store.read("unfinished").to_pylist()), None)


def refuse_existing(store: Store) -> bool:
    """Refuse to fit where there is a model, unless it is an unfinished fit. Returns whether it is."""
    if not store.exists():
        return False
    if (run := unfinished(store)) and run["command"] == "fit":
        return True
    raise UserError(
        f"There is already a model at {store.location}. "
        "Add to it with `sddm update`, replace it with --overwrite, or choose another --output."
    )
