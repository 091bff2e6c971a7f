"""Words that are short, or hold punctuation. Every pattern takes time in proportion to its text."""

import re
from collections.abc import Iterator

from sddm_spark.text.spelling import CONNECTORS, EDGES

MAX_LETTERS = 3  # of a word that is taken for an abbreviation because it is in capitals

_LETTER = r"[^\W\d_]"
_INITIALS = rf"(?:{_LETTER}\.){{1,7}}{_LETTER}|(?:[A-Z][a-z]?\.){{1,3}}[A-Z][a-z]?"  # U.S, Ph.D
_PREFIXES = "post|anti|pre|non|pro|mid|long|ex"
_TERMS = [
    rf"(?P<initials>{_INITIALS})",
    r"[A-Za-z]{1,12}\+\+(?:\d\d)?|[A-Za-z]#|[A-Z][A-Z\d]{1,7}\+",  # C++, C#, OPEC+
    r"(?i:(?:asp|vb|ado|ml)?\.net|[a-z][a-z\d]{0,11}\.js)",  # .NET, Node.js
    r"[A-Za-z]{1,3}&[A-Za-z]{1,2}",  # R&D, AT&T
    r"(?<!/)(?:(?!N/A)[A-Z]/[A-Z]|9/11|24/7)(?![/.+#])",  # I/O
    r"(?<![.#])(?:\d[dgk]|\d(?!(?:[BMX]|BN|[AP]M|ST|[NR]D|TH)\b)[A-Z]{1,3})",  # 5G, 2FA; not 5M or 4TH
    # COVID-19, F-16, SARS-CoV-2
    rf"(?i:(?!(?:{_PREFIXES})-)(?:[a-z]{{1,4}}-(?=[a-z]{{1,4}}-))?{_LETTER}{{1,12}}-\d{{1,3}}[a-z]?)",
    r"(?i:(?<!['/-])[b-z]-[a-z]{3,12}|[a-z]{2,3}-fi)",  # X-ray, e-mail, Wi-Fi
]
_TERM = re.compile(rf"(?<!\w)(?:{'|'.join(_TERMS)})(?!\w)")
# Most chunks that are more than letters: ordinary words with hyphens, a possessive or quotes. None is a term.
ORDINARY = re.compile(r"[“‘'—-]*([A-Za-z]{2,}(?:[-—][A-Za-z]{3,})*)(['’]s)?[”’'—-]*")
_DOTTED = re.compile(rf"(?:{_INITIALS})\.?")
_CONNECTOR = re.compile(f"[{re.escape(CONNECTORS)}]+")


def pieces(run: str) -> Iterator[tuple[str, bool]]:
    """A run of word characters and connectors as (piece, whether it is a term to keep whole)."""
    whole = run.strip(EDGES).removesuffix("'s")
    if "_" in whole and any(map(str.isalpha, whole)) and "/" not in whole:
        yield whole, True
        return
    done = 0
    for term in _TERM.finditer(run):
        yield run[done : term.start()], False
        yield undotted(term[0]) if term["initials"] else term[0], True
        done = term.end()
    yield run[done:], False


def unconnected(piece: str) -> list[str]:
    """Its compounds, in which hyphens, underscores and apostrophes remain."""
    return [compound for part in _CONNECTOR.split(piece) if (compound := part.strip(EDGES))]


def undotted(word: str) -> str:
    """Initials such as "U.K." or "u.s" in capitals without their dots; any other word as it is."""
    return word.replace(".", "").upper() if "." in word and _DOTTED.fullmatch(word) else word


def may_be_one(word: str, min_length: int) -> bool:
    """Whether a word under the minimum could be an abbreviation. A minimum above the usual one admits none."""
    return len(word) > 1 and min_length <= MAX_LETTERS and word.upper() != word


def with_last_dot(text: str) -> str:
    """As it is shown: a chunk ends before the last dot of "U.S."."""
    return f"{text}." if "." in text and _DOTTED.fullmatch(text) and not text.endswith(".") else text
