"""Settings for turning text into word ids."""

from collections.abc import Sequence
from dataclasses import dataclass

from sddm_spark.errors import UserError
from sddm_spark.settings.fields import setting
from sddm_spark.text.languages import check_language, listed, stemmer


@dataclass(frozen=True)
class TextSettings:
    vocabulary: str | Sequence[str] | None = setting(
        None, "File of words, one a line. Learned if not given.", fixed=False
    )
    vocabulary_size: int = setting(15_000, "Most words to learn in the first fit.", low=1, high=1_000_000)
    min_df: float | None = setting(
        None, "Learn only words in at least this share of documents. Chosen from the data if not given.", low=0, high=1
    )
    max_df: float = setting(1.0, "Learn only words in at most this share of documents.", low=0, high=1)
    language: str = setting(
        "auto",
        "Codes such as `fr` or `en,zh`, or `none`: for stop words, case and stems. `auto` finds them.",
        listed=True,
    )
    stop_words: str | None = setting(
        None, "More words to ignore, separated by commas or spaces, or a file of them.", listed=True
    )
    stem: bool = setting(False, "Reduce words to their stems, in the first language.")
    keep_plurals: bool = setting(False, "Keep a singular and its plural as two words.")
    min_word_length: int = setting(3, "Learn no word of fewer letters; at 3, but for the likes of AI.", low=1, high=20)
    word_rules: int = setting(
        2, "1 reads only runs of letters and digits, as models of format 1 do.", low=1, high=2, earlier=(1,)
    )
    passage_words: int | None = setting(None, "Cut documents into passages of about this many words.", low=10)
    min_words: int = setting(1, "Drop a document with fewer known words.", low=1)
    max_repeats: int | None = setting(None, "Drop a document in which one word occurs more often.", low=1)
    excerpt_chars: int = setting(200, "Characters of each example document to store; 0 stores none.", low=0, high=5000)

    @property
    def languages(self) -> list[str]:
        """Those that are named. `auto` stands for English until the text has been seen."""
        codes = listed(self.language.lower())
        return ["en"] if codes == ["auto"] else [code for code in codes if code != "none"]

    @property
    def detects_languages(self) -> bool:
        return listed(self.language.lower()) == ["auto"] and self.word_rules > 1

    def check_text(self) -> None:
        """Refuse combinations that cannot work."""
        for code in self.languages:
            check_language(code)
        if self.stem and not (self.languages and stemmer(self.languages[0])):
            raise UserError(
                f"stem (--stem) has no stemmer for the language {self.language!r}. Leave it out, or change --language."
            )
        if self.max_df == 0 or (self.min_df or 0) > self.max_df:
            raise UserError(f"max_df (--max-df) is {self.max_df:g}, but must be above 0 and at least min_df. Raise it.")
        if self.passage_words and self.min_words > self.passage_words:
            raise UserError(
                f"min_words (--min-words) is {self.min_words}, so passages of {self.passage_words} words would be "
                "dropped. Lower it, or raise --passage-words."
            )
