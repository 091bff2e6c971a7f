"""Choose a vocabulary, or the words to add to one, from document frequencies."""

import math

from sddm_spark.errors import UserError
from sddm_spark.numerics.packing import MAX_WORDS
from sddm_spark.progress import log
from sddm_spark.settings.text import TextSettings
from sddm_spark.text.languages import folded_stop_words, listed_languages, stop_words

_COVERAGE = 0.75  # of the commonest words' occurrences, which the automatic minimum must keep
_ABOVE_MAXIMUM = 100_000
_MARKUP = frozenset({"nbsp", "href", "quot", "rsquo", "ldquo", "div", "img", "src"})

# What "clearly frequent" asks of a word in an update's documents. The limit on rank is what stops a steady stream
# from adding its long tail a little at a time.
_NEW_RANK = 5_000
_NEW_SHARE = 0.001
_NEW_DOCUMENTS = 5


def candidates_needed(settings: TextSettings) -> int:
    """How many of the commonest words a choice can depend on, allowing for their forms and for `max_df`."""
    return 2 * max(settings.vocabulary_size, _NEW_RANK) + (_ABOVE_MAXIMUM if settings.max_df < 1 else 0)


def first_words(frequencies: dict[str, int], documents: int, settings: TextSettings) -> list[str]:
    """The commonest words within the limits. `frequencies` holds documents by word, commonest first."""
    if not frequencies:
        raise UserError(
            "The documents have no words to learn: only stop words, numbers, or words of under "
            f"{settings.min_word_length} letters. Check --text-col, or try --language none or --min-word-length 1."
        )
    words = _within_limits(frequencies, documents, settings)[: settings.vocabulary_size]
    if not words:
        raise UserError(
            f"No word is in {100 * (settings.min_df or 0):g}% to {100 * settings.max_df:g}% of the {documents:,} "
            "documents. Lower --min-df, or raise --max-df."
        )
    if settings.min_df is None:
        least = _automatic_minimum([frequencies[word] for word in words], documents)
        words = [word for word in words if frequencies[word] >= least]
    _warn_of_other_language(words)
    _warn_of_markup(words)
    return words


def added_words(frequencies: dict[str, int], documents: int, settings: TextSettings, known: list[str]) -> list[str]:
    """Unknown words that are clearly frequent in new documents. A full vocabulary gains up to 2% (or 20 words)."""
    size, seen = settings.vocabulary_size, set(known)
    least = max(min(_NEW_DOCUMENTS, max(2, documents // 10)), _NEW_SHARE * documents)
    commonest = _within_limits(frequencies, documents, settings)[: min(max(size, 200), _NEW_RANK)]
    room = min(max(size - len(known), size // 50, 20), MAX_WORDS - len(known))
    return [word for word in commonest if word not in seen and frequencies[word] >= least][:room]


def _within_limits(frequencies: dict[str, int], documents: int, settings: TextSettings) -> list[str]:
    low, high = settings.min_df or 0, settings.max_df
    return [word for word, count in frequencies.items() if low <= count / documents <= high]


def _automatic_minimum(counts: list[int], documents: int) -> int:
    """2 documents in a hundred, 3 in a thousand and so on, but fewer if that would empty short documents."""
    least = int(math.log10(documents))
    while sum(count for count in counts if count >= least) < _COVERAGE * sum(counts):
        least -= 1
    return least


def _warn_of_other_language(words: list[str]) -> None:
    top = words[:20]
    code = max(listed_languages(), key=lambda code: len(stop_words(code).intersection(top)))
    if len(found := sorted(folded_stop_words(code).intersection(top))) >= 6:
        log.warning("The commonest words include %s. To leave them out, add %s to --language.", ", ".join(found), code)


def _warn_of_markup(words: list[str]) -> None:
    if found := [word for word in words[:200] if word in _MARKUP]:
        log.warning(
            "The text seems to hold HTML: common words include %s. Strip it, or give them as --stop-words.",
            ", ".join(found),
        )
