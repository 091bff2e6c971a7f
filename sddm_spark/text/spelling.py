"""The Unicode rules: one spelling for each word, and where words end."""

import re
import unicodedata

from sddm_spark.text.unspaced import IDEOGRAPHS, KATAKANA, UNSPACED_RUN

JOINERS = "'-_"
_NON_JOINER = "\u200c"  # inside Persian words
CONNECTORS = ".&/+#"  # part of a few terms, and elsewhere punctuation
EDGES = JOINERS + CONNECTORS + _NON_JOINER

# Invisible characters (soft hyphen, joiners, direction marks, variation selectors) and Arabic's stretching stroke.
_IGNORED = [0xAD, 0x34F, 0x640, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF, *range(0xFE00, 0xFE10)]
_BEFORE_NFKC = str.maketrans("’‘ʼ´‐‑™", "''''-- ") | dict.fromkeys(_IGNORED)
# The dot that lowering leaves on Turkish İ, and the Thai and Lao vowel that NFKC takes apart.
_AFTER_NFKC = {"i\u0307": "i", "\u0e4d\u0e32": "\u0e33", "\u0ecd\u0eb2": "\u0eb3"}
_FINAL_SIGMA = re.compile(r"(?<=\w)σ\b")
# Spellings that capitals cannot tell apart, as they have no ß and no Greek accents, and hyphens that come and go.
_IDENTITY = str.maketrans("άέήίόύώΐΰ", "αεηιουωϊϋ") | str.maketrans({"ß": "ss", "-": None})
_IDEOGRAPH = re.compile(f"[{IDEOGRAPHS}]")
_SYLLABLE = re.compile(f"[{KATAKANA}\uac00-\ud7a3]")

# Where a compound comes apart, coarsest first. Before these Cyrillic vowels an apostrophe is a letter of the word.
_SEAMS = (re.compile(r"[-_]+"), re.compile(r"'+(?![єїюяёЄЇЮЯЁ])"), re.compile(r"\d+"))


class _WordCharacters(dict[int, int | str]):
    """A `str.translate` table that blanks all but letters, marks and digits. The `re` module has no class of marks."""

    def __init__(self, punctuation: str) -> None:
        self.punctuation = punctuation

    def __missing__(self, code: int) -> int | str:
        character = chr(code)
        category = unicodedata.category(character)
        kept = category[0] in "LM" or category == "Nd" or character in self.punctuation
        self[code] = code if kept else " "
        return self[code]


_WORD_CHARACTERS = _WordCharacters(JOINERS + _NON_JOINER)
_TERM_CHARACTERS = _WordCharacters(EDGES)


def fold(text: str) -> str:
    """Lower case in NFKC. Unlike `casefold`, it keeps ß and ς, since these words are shown to readers."""
    if text.isascii():
        return text.lower()
    lowered = unicodedata.normalize("NFKC", text.translate(_BEFORE_NFKC)).lower()
    for unusual, usual in _AFTER_NFKC.items():
        lowered = lowered.replace(unusual, usual)
    return unicodedata.normalize("NFC", _FINAL_SIGMA.sub("ς", lowered) if "σ" in lowered else lowered)


def fold_turkish(text: str) -> str:
    """As `fold`, where the lower case of I is ı."""
    return fold(unicodedata.normalize("NFC", text).replace("I", "ı"))


def identity(word: str) -> str:
    """What the spellings of a folded word share. An abbreviation may be in capitals."""
    return word.lower().replace("-", "") if word.isascii() else fold(word).translate(_IDENTITY)


def cased_runs(text: str) -> list[str]:
    """The words of `text` in NFKC and in their own case, with joiners and connectors still in and around them."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_BEFORE_NFKC))
        for unusual, usual in _AFTER_NFKC.items():
            text = text.replace(unusual, usual)
        text = UNSPACED_RUN.sub(r" \1 ", text)
    return text.translate(_TERM_CHARACTERS).split()


def compounds(text: str) -> list[str]:
    """The folded words of `text`, with hyphens, underscores, apostrophes and digits still inside them."""
    if not text.isascii():
        text = UNSPACED_RUN.sub(r" \1 ", fold(text))
    runs = (run.strip(JOINERS + _NON_JOINER) for run in text.lower().translate(_WORD_CHARACTERS).split())
    return [run for run in runs if run]


def parts(compound: str) -> list[str]:
    """The compound split at its coarsest kind of seam; empty if it has none."""
    for seam in () if compound.isalpha() else _SEAMS:
        if len(pieces := seam.split(compound)) > 1:
            return [piece for piece in pieces if piece]
    return []


def is_plain(compound: str) -> bool:
    """Whether it is one word to learn: "co2" is, but not "20th", "l'eau" or "covid-19"."""
    return compound.isalpha() or (compound[0].isalpha() and not any(seam.search(compound) for seam in _SEAMS[:2]))


def is_short(word: str, letters: int) -> bool:
    """A Hangul or katakana syllable counts as two letters. A word with an ideograph or a digit is never short."""
    if len(word) >= letters or any(map(str.isdigit, word)) or _IDEOGRAPH.search(word):
        return False
    return len(word) + len(_SYLLABLE.findall(word)) < letters
