"""Guides: the file in which a user names topics to follow, and the table that keeps them."""

import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.tables import FIRST_GUIDE, SCHEMAS, free_ids

if TYPE_CHECKING:
    from sddm_spark.store.specification import Specification

MAX_LENGTH = 200  # of a name or a term
_EXAMPLE = '"Small arms" = ["small arms", "rifles"]'


@dataclass(frozen=True)
class Guide:
    topic_id: int
    name: str
    terms: tuple[str, ...]


def read_guides(path: str | Path) -> dict[str, list[str]]:
    """Each guide's terms, by its name."""
    try:
        document = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UserError(f"Cannot read the guide file {path}: {error.strerror}. Check --guide.") from None
    except (ValueError, RecursionError) as error:
        raise UserError(f"The guide file {path} is not UTF-8 TOML: {error}. A line looks like {_EXAMPLE}") from None
    if not document:
        raise UserError(f"The guide file {path} names no topic. Add a line such as {_EXAMPLE}")
    guides: dict[str, list[str]] = {}
    for key, terms in document.items():
        name = " ".join(key.split())
        if fault := "is given twice" if name in guides else _fault(name, terms):
            raise UserError(f"In {path}, the guide {key[:40]!r} {fault}. A line looks like {_EXAMPLE}")
        guides[name] = list(dict.fromkeys(" ".join(term.split()) for term in terms))
    return guides


def _fault(name: str, terms: object) -> str | None:
    if not name or len(name) > MAX_LENGTH or any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
        return f"needs a name of 1 to {MAX_LENGTH} printable characters"
    if isinstance(terms, dict):
        return "is a [section], or has a dot in a name without quotes"
    if not isinstance(terms, list) or not terms:
        return "needs a list of words or phrases"
    for term in terms:
        if not isinstance(term, str) or not any(map(str.isalnum, term)) or len(term) > MAX_LENGTH:
            return f"has the term {repr(term)[:40]}, which is not a word or short phrase in quotes"
    return None


def stored_guides(table: pa.Table) -> list[Guide]:
    """From the rows of `guides`."""
    return [Guide(row["topic_id"], row["name"], tuple(row["terms"])) for row in table.sort_by("topic_id").to_pylist()]


def combined(stored: pa.Table, given: Mapping[str, Sequence[str]], taken: Collection[int]) -> list[Guide]:
    """A model's guides with a file's. A known name keeps its id, with the new terms. Others get ids not `taken`."""
    guides = {guide.name: guide for guide in stored_guides(stored)}
    names, taken = sorted(set(given) - set(guides)), {*taken, *(guide.topic_id for guide in guides.values())}
    new_ids = dict(zip(names, free_ids(FIRST_GUIDE, len(names), taken), strict=True))
    for name, terms in given.items():
        guides[name] = Guide(new_ids[name] if name in new_ids else guides[name].topic_id, name, tuple(terms))
    return sorted(guides.values(), key=lambda guide: guide.topic_id)


def anchors(guides: Sequence[Guide], spec: "Specification") -> dict[int, list[tuple[int, ...]]]:
    """Each guide's terms as word ids, by the model's rules. A term with a word that the model lacks is left out.

    A phrase is its own entry in the vocabulary if it has one, and otherwise all of its words.
    """
    from sddm_spark.text.terms import term_ids

    terms = iter(term_ids(spec, [term for guide in guides for term in guide.terms]))
    found: dict[int, list[tuple[int, ...]]] = {}
    for guide in guides:
        usable: set[tuple[int, ...]] = set()
        for term in (next(terms) for _ in guide.terms):
            if term.entry is not None:
                usable.add((term.entry,))
            elif term.word_ids and not term.unknown:
                usable.add(tuple(sorted(set(term.word_ids))))
        found[guide.topic_id] = sorted(usable)
    return found


def term_warnings(guides: Sequence[Guide], spec: "Specification") -> list[str]:
    """A line for each term that can match no document, with the cause."""
    from sddm_spark.text.terms import term_ids

    given = [(guide.name, text) for guide in guides for text in guide.terms]
    warnings = []
    for (name, text), term in zip(given, term_ids(spec, [text for _, text in given]), strict=True):
        if term.entry is None and (term.unknown or not term.word_ids):
            lacking = f"the {'supplied ' * spec.supplied}vocabulary lacks {', '.join(map(repr, term.unknown))}"
            cause = lacking if term.unknown else "it has only stop words, numbers or very short words"
            warnings.append(f"In the guide {name!r}, {text!r} cannot match: {cause}.")
    return warnings


def guides_table(guides: Sequence[Guide], found: Collection[int]) -> pa.Table:
    rows = [
        {"topic_id": guide.topic_id, "name": guide.name, "terms": list(guide.terms), "found": guide.topic_id in found}
        for guide in guides
    ]
    return pa.Table.from_pylist(rows, SCHEMAS["guides"])
