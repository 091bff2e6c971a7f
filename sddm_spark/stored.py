"""What a stored model says about how to read more documents: its settings and its words."""

import json
from dataclasses import dataclass

from sddm_spark.settings import Settings
from sddm_spark.store import Store

_SUPPLIED = "vocabulary_supplied"


@dataclass(frozen=True)
class Recipe:
    """`supplied` says that the words are the user's list, which never grows."""

    settings: Settings
    words: list[str]
    supplied: bool

    @classmethod
    def of(cls, store: Store) -> "Recipe":
        store.require()
        last = store.read("commits", periods=store.periods()[-1:], columns=["settings"])
        stored = json.loads(last["settings"][0].as_py())
        supplied = stored.pop(_SUPPLIED)
        words = store.read("vocabulary").sort_by("word_id")["word"].to_pylist()
        return cls(Settings(**stored), words, supplied)

    def as_json(self) -> str:
        """The `settings` column of `commits`."""
        return json.dumps(self.settings.fixed() | {_SUPPLIED: self.supplied}, sort_keys=True)
