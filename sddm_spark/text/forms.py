"""Join the spellings of one word, from their document frequencies."""

from collections import defaultdict

from sddm_spark.text.codes import BREAK
from sddm_spark.text.index import Index
from sddm_spark.text.languages import folded_stop_words
from sddm_spark.text.rules import WordRules
from sddm_spark.text.spelling import fold, is_short

_MIN_CAPITALISED = 0.2  # of a short word's uses, for it to be an abbreviation or a name


def joined_forms(
    frequencies: dict[str, int], documents: int, rules: WordRules, known: list[str], has_capitals: bool
) -> dict[str, int]:
    """Documents by word, commonest first. A word is spelt as in `known`, or else in its commonest form.

    Args:
        frequencies: documents by spelling, commonest first. A short word is in capitals where it had any.
        documents: how many there are. A word's forms are taken to occur in them independently.
        has_capitals: whether the corpus uses them. If not, they cannot tell an abbreviation from a scrap.
    """
    index = Index(known, rules)
    forms: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for form, count in frequencies.items():
        word_id = index.find(form)
        forms[index.append(form) if word_id == BREAK else word_id][form] = count
    words = {}
    for word_id, counts in forms.items():
        word = known[word_id] if word_id < len(known) else shown(next(iter(counts)), rules)
        if word_id < len(known) or not (has_capitals and _is_scrap(counts, rules)):
            words[word] = _in_any(list(counts.values()), documents)
    return dict(sorted(words.items(), key=lambda item: (-item[1], item[0])))


def shown(form: str, rules: WordRules) -> str:
    """In lower case, unless that would read as a stop word."""
    if not form.isupper():
        return form
    lower = fold(form)
    return form if any(lower in folded_stop_words(code) for code in rules.languages) else lower


def _is_scrap(counts: dict[str, int], rules: WordRules) -> bool:
    form = next(iter(counts))
    if not (form.isalpha() and is_short(form, rules.settings.min_word_length)) or (
        rules.settings.stem and len(form) > 2
    ):
        return False
    return sum(count for form, count in counts.items() if form.isupper()) < _MIN_CAPITALISED * sum(counts.values())


def _in_any(counts: list[int], documents: int) -> int:
    total = 0
    for count in counts:
        total += count - total * count // documents
    return total
