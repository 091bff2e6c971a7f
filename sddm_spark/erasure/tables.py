"""What erasing makes of each table. Columns are known by their names, in whichever table they are."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from sddm_spark.erasure.documents import Unwanted
from sddm_spark.erasure.redaction import Terms, key_of, placeholder
from sddm_spark.erasure.sample import FEW_DOCUMENTS
from sddm_spark.pipeline.encoding import without_passage
from sddm_spark.pipeline.late_documents import ERASED
from sddm_spark.store.specification import Specification
from sddm_spark.text.rules import NAME

WORD_COLUMNS = ("word", "top_words", "words", "former_words")  # entries of the vocabulary, or lists of them
TEXT_COLUMNS = ("excerpt", "excerpts", "sentence", "label", "name", "terms")
_NAMED_BY_PEOPLE = ("names", "guides", "descriptions")  # in other tables, `name` is a key of the program's


class Eraser:
    """
    Args:
        rare: the ids of the words to erase.
        phrases: the model's table of that name.

    Attributes:
        words: what each entry of the vocabulary that is erased becomes. The user's own list loses none.
        excerpts: how many have been removed so far, by table.
    """

    def __init__(self, spec: Specification, unwanted: Unwanted, rare: list[int], phrases: pa.Table) -> None:
        self._spec, self._unwanted = spec, unwanted
        rare = [] if spec.supplied else rare
        self.words = {spec.words[word_id]: placeholder(word_id) for word_id in rare}
        self.excerpts: Counter[str] = Counter()
        self._phrases = _rare_phrases(phrases, unwanted, set(rare))
        stems = [word for word in self.words if len(word) > 3] if spec.settings.stem else []
        self._terms = Terms([*self.words, *self._phrases], stems)

    def table(self, name: str, rows: pa.Table) -> pa.Table:
        """Some or all of a table's rows, with nothing of the documents in them."""
        if name == "text_rules":
            return replace(self._spec, rules=self._rules()).rules_table()
        if name == "phrases":
            texts = rows["text"].to_pylist()
            return rows.filter(pa.array([self._is_clear(text) for text in texts], pa.bool_()))
        if "document_id" in rows.column_names:
            rows = self._without_quotes(name, rows)
        if name == "alerts":
            rows = self._without_evidence(rows)
        for place, field in enumerate(rows.schema):
            if field.name == "link":
                links = [link if link and self._is_clear(unquote(link)) else None for link in rows[place].to_pylist()]
                rows = rows.set_column(place, field, pa.array(links, field.type))
            if field.name in WORD_COLUMNS + TEXT_COLUMNS and (field.name != "name" or name in _NAMED_BY_PEOPLE):
                values = [self._value(value, field.name in WORD_COLUMNS) for value in rows[place].to_pylist()]
                rows = rows.set_column(place, field, pa.array(values, field.type))
        return rows

    def _is_clear(self, text: str) -> bool:
        return self._terms.redacted(text) == text

    def _without_quotes(self, name: str, rows: pa.Table) -> pa.Table:
        """A copy's excerpt is the document's text too."""
        ids = without_passage(rows["document_id"], self._spec.settings).to_pylist()
        excerpts = rows["excerpt"].to_pylist() if "excerpt" in rows.column_names else [None] * len(rows)
        kept = [
            cited not in self._unwanted.ids and not (excerpt and self._unwanted.is_quoted_by(excerpt))
            for cited, excerpt in zip(ids, excerpts, strict=True)
        ]
        self.excerpts[name] += kept.count(False)
        return rows.filter(pa.array(kept, pa.bool_()))

    def _without_evidence(self, alerts: pa.Table) -> pa.Table:
        """The alerts stay, but no longer quote the documents."""
        rows = alerts.to_pylist()
        for row in rows:
            quotes = {"document_id": row["evidence"], "excerpt": row["excerpts"]}
            kept = self._without_quotes("alerts", pa.table(quotes, pa.schema(dict.fromkeys(quotes, pa.string()))))
            row["evidence"], row["excerpts"] = kept.to_pydict().values()
        return pa.Table.from_pylist(rows, alerts.schema)

    def _value(self, value: Any, is_entry: bool) -> Any:
        if isinstance(value, list):
            return [self._value(item, is_entry) for item in value]
        if not isinstance(value, str):
            return value
        return self.words.get(value, value) if is_entry else self._terms.redacted(value)

    def _rules(self) -> dict[str, Any]:
        """Less the footers and compounds that may be these documents'. An update learns the common ones again."""
        rules, unwanted = dict(self._spec.rules), self._unwanted
        if "cleaning" in rules:
            theirs = set(_letter_words(" ".join(unwanted.texts + unwanted.cleaned)))
            rules["cleaning"] = {
                kind: [entry for entry in entries if not theirs.issuperset(_letter_words(entry))]
                for kind, entries in rules["cleaning"].items()
            }
        if NAME in rules:
            rules[NAME] = rules[NAME] | {"terms": [term for term in rules[NAME]["terms"] if term not in self.words]}
        erased = dict(rules.get(ERASED, {}))
        for period, marks in unwanted.marks.items():
            earlier: list[int] = erased.get(period, [])
            erased[period] = sorted(earlier + list((marks - Counter(earlier)).elements()))
        return rules | {ERASED: erased}


def _rare_phrases(phrases: pa.Table, unwanted: Unwanted, rare: set[int]) -> set[str]:
    """Those with a rare word; and those of several words that are mostly these documents', such as a name."""
    rows = phrases.to_pylist()
    uses = Terms(row["text"] for row in rows if len(row["word_ids"]) > 1).counted_in(unwanted.cleaned)

    def is_theirs(row: dict[str, Any]) -> bool:
        own = uses[key_of(row["text"])]
        return own > 0 and row["count"] - own < max(FEW_DOCUMENTS, own)

    return {row["text"] for row in rows if is_theirs(row) or not rare.isdisjoint(row["word_ids"])}


def _letter_words(text: str) -> tuple[str, ...]:
    """The rules of cleaning have no digits."""
    return key_of(re.sub(r"\d+", " ", text))
