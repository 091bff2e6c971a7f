"""What each language code brings: stop words, a stemmer, segmenting. Importing this loads no library."""

from collections.abc import Callable
from functools import cache

from sddm_spark.errors import UserError
from sddm_spark.text.english import ENGLISH
from sddm_spark.text.spelling import fold

UNSPACED_LANGUAGES = frozenset({"zh", "ja", "th", "km", "lo", "my"})
DOTLESS_I_LANGUAGES = frozenset({"tr"})


def listed(text: str | None) -> list[str]:
    """The items of a setting that separates them by commas or spaces."""
    return (text or "").replace(",", " ").split()


def stop_words(code: str) -> frozenset[str]:
    """Empty for a language that has no list."""
    if code == "en":
        return ENGLISH
    import stopwordsiso

    return frozenset(stopwordsiso.stopwords(code))


@cache
def folded_stop_words(code: str) -> frozenset[str]:
    return frozenset(map(fold, stop_words(code)))


def stemmer(code: str) -> Callable[[str], str] | None:
    """The language's Snowball stemmer, if it has one."""
    import Stemmer

    try:
        return Stemmer.Stemmer(code, 0).stemWord  # no cache: each distinct word is stemmed once anyway
    except (KeyError, UnicodeError):
        return None


def listed_languages() -> list[str]:
    """The codes that have stop words."""
    import stopwordsiso

    return sorted(stopwordsiso.langs())


def check_language(code: str) -> None:
    if len(code) != 2 or not (code in UNSPACED_LANGUAGES or stop_words(code) or stemmer(code)):
        raise UserError(
            f"language (--language) has the unknown code {code!r}. "
            f"Use auto, none, or one or more of: {' '.join(listed_languages())}."
        )
