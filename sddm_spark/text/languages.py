"""What each language code brings: stop words, a stemmer, segmenting. Importing this loads no library."""

from collections.abc import Callable, Sequence
from functools import cache

from sddm_spark.errors import UserError
from sddm_spark.text.english import ENGLISH
from sddm_spark.text.spelling import fold

UNSPACED_LANGUAGES = frozenset({"zh", "ja", "th", "km", "lo", "my"})
DOTLESS_I_LANGUAGES = frozenset({"tr"})

_NAMES = """
af:Afrikaans ar:Arabic bg:Bulgarian bn:Bengali ca:Catalan cs:Czech da:Danish de:German el:Greek en:English
eo:Esperanto es:Spanish et:Estonian eu:Basque fa:Persian fi:Finnish fr:French ga:Irish gl:Galician gu:Gujarati
he:Hebrew hi:Hindi hr:Croatian hu:Hungarian hy:Armenian id:Indonesian it:Italian ja:Japanese km:Khmer ko:Korean
la:Latin lo:Lao lt:Lithuanian lv:Latvian mr:Marathi my:Burmese nl:Dutch no:Norwegian pl:Polish pt:Portuguese
ro:Romanian ru:Russian sk:Slovak sl:Slovene sv:Swedish sw:Swahili th:Thai tl:Tagalog tr:Turkish uk:Ukrainian ur:Urdu
vi:Vietnamese zh:Chinese
"""

# Stopwords ISO lists these, but they are what a text can be about.
_SUBJECTS = {
    "de": "gott macht mann mensch menschen mittel ordnung recht rechte rechten suche zeit wissen",
    "es": "acuerdo empleo estado estados pais poder trabaja trabajan trabajar trabajo valor verdad tiempo embargo",
    "fr": "état droite force parole personnes pièce valeur voie essai retour sujet mot mine",
    "it": "citta città consiglio forza futuro gente gruppo mondo paese persone registrazione titolo uomo vita",
    "pt": "apoio conselho direita grupo maioria obra pessoas povo sistema trabalhar trabalho estado valor verdade "
    "viagem área tempo",
    "ru": "вода война вопрос глаз голова голос город дверь деньги дорога друг душа жена женщина жизнь земля книга "
    "комната люди мать машина мира москва народ нога ночь отец работа работать ребенок россия рука русский "
    "свет сила слово советский стол страна улица человек мир дом",
    "tr": "kaynak iş",
}


def named(codes: Sequence[str]) -> str:
    """Such as "English (en), German (de)"."""
    names = dict(item.split(":") for item in _NAMES.split())
    return ", ".join(f"{names[code]} ({code})" if code in names else code for code in codes)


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
def folded_stop_words(code: str, version: int = 2) -> frozenset[str]:
    """As they are compared with text, under this version of the word rules."""
    return frozenset(map(fold, stop_words(code))).difference(_SUBJECTS.get(code, "").split() if version > 1 else ())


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
