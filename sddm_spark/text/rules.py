"""The rules by which a model reads words: its settings, and what it has learned of its text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sddm_spark.settings.text import TextSettings
from sddm_spark.text.languages import UNSPACED_LANGUAGES, listed

NAME = "words"  # among a specification's rules


@dataclass(frozen=True)
class WordRules:
    """
    Attributes:
        supplied: whether the vocabulary is the user's list.
        languages: those given or found, the main one first.
        stop_words: the user's own.
        terms: the vocabulary's entries that are phrases, and are counted beside their words.
    """

    settings: TextSettings
    supplied: bool
    languages: tuple[str, ...]
    stop_words: tuple[str, ...]
    terms: tuple[str, ...]

    @classmethod
    def of(cls, settings: TextSettings, supplied: bool = False, stored: Mapping[str, Any] | None = None) -> "WordRules":
        learned = stored or {}
        languages = learned.get("languages", settings.languages)
        stop_words = learned.get("stop_words", listed(settings.stop_words))
        return cls(settings, supplied, tuple(languages), tuple(stop_words), tuple(learned.get("terms", ())))

    def stored(self) -> dict[str, list[str]]:
        return {"languages": list(self.languages), "stop_words": list(self.stop_words), "terms": list(self.terms)}

    @property
    def reads_terms(self) -> bool:
        """Whether the second version of the rules applies. A supplied list is always matched by the first."""
        return self.settings.word_rules >= 2 and not self.supplied

    @property
    def joins_plurals(self) -> bool:
        return self.reads_terms and not (self.settings.stem or self.settings.keep_plurals)

    @property
    def stem_language(self) -> str | None:
        return self._matching_languages[0] if self.settings.stem else None

    @property
    def unspaced_language(self) -> str | None:
        return next((code for code in self._matching_languages if code in UNSPACED_LANGUAGES), None)

    @property
    def _matching_languages(self) -> tuple[str, ...]:
        """Nothing that was learned bears on a supplied list, so that a period's counts depend on no other's."""
        return tuple(self.settings.languages) if self.supplied else self.languages
