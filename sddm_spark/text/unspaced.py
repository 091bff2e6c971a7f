"""Scripts that are written without spaces between words."""

import importlib.util
import re
import unicodedata
from collections.abc import Callable

from sddm_spark.errors import UserError

IDEOGRAPHS = "\u3005-\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
KATAKANA = "\u30a1-\u30fa\u30fc-\u30ff\u31f0-\u31ff\uff66-\uff9f"
_HIRAGANA = "\u3041-\u309f"
_THAI_LAO_MYANMAR_KHMER = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff"
UNSPACED_RUN = re.compile(f"([{IDEOGRAPHS}{KATAKANA}{_HIRAGANA}{_THAI_LAO_MYANMAR_KHMER}]+)")

# Parts words as a space does, but can be told from the text's own spaces and taken out of excerpts.
WORD_BREAK = "\x1f"


def can_segment() -> bool:
    return importlib.util.find_spec("icu4py") is not None


def segmenter(code: str) -> Callable[[str], str]:
    """A function that puts WORD_BREAK between the words of an unspaced script, by ICU's dictionaries."""
    try:
        from icu4py.breakers import WordBreaker
    except ImportError:
        raise UserError(
            f'The language {code!r} needs icu4py to find its words. Install the "cjk" extra, also on the executors.'
        ) from None

    def broken(run: re.Match[str]) -> str:
        # ICU's dictionaries hold composed kana, but also the Thai and Lao vowel that NFKC takes apart.
        form = unicodedata.normalize("NFKC" if run[0] >= "\u3000" else "NFC", run[0])
        return WORD_BREAK + WORD_BREAK.join(WordBreaker(form, code))

    return lambda text: (text if text.isascii() else UNSPACED_RUN.sub(broken, text)).lstrip(WORD_BREAK)
