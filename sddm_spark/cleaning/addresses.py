"""URLs, e-mail addresses and handles."""

from sddm_spark.cleaning.edits import replacing

# Scripts that are written without spaces, from U+0E00 up, end an address. So does the punctuation of its sentence.
_PATH = r"""[^\s<>"\x{a0}\x{e00}-\x{10ffff}]*[^\s<>"'.,;:!?)\]\x{a0}\x{e00}-\x{10ffff}]"""
_HOST = r"(?:[a-z0-9][a-z0-9-]*\.)+"
_COMMON_DOMAINS = r"(?:com|org|net|edu|gov|info|io|co\.uk|ac\.uk)"

LINKS = replacing(
    rf"://|(?i:www)\.|\w@\w|\.[a-z]{{2,6}}/|\.{_COMMON_DOMAINS}\b|\b10\.\d{{4,5}}/",
    (rf"(?i)(?:https?|s?ftps?|\b[a-z][a-z0-9]{{1,9}})://(?:{_PATH})?|\bwww\.\w{_PATH}", " "),
    (r"(?i)(?:mailto:)?[\w.%+-]+@(?:[a-z0-9-]+\.)+[a-z]{2,}", " "),
    (rf"(?i:\bdoi: ?)?\b(?:(?:dx\.)?doi\.org/)?10\.\d{{4,5}}/{_PATH}", " "),
    # A host with a capital is a name in a sentence, such as Amazon.com.
    (rf"(^|[^\w.-]){_HOST}(?:[a-z]{{2,6}}/{_PATH}|{_COMMON_DOMAINS}(?:\.[a-z]{{2}})?\b)", r"\1 "),
)

_HANDLE = r"@[\w\x{c0}-\x{52f}]+(?:[.-]\w+)*(?:@[\w.-]*\w)?"

HANDLES = replacing(
    r"@|\bu/\w",
    (rf"<@[!&]?\w+(?:\|[^<>]*)?>|\b(?:RT|MT|via|cc):? +{_HANDLE}:?", " "),
    (rf"(^|[^\w\x{{c0}}-\x{{52f}}])(?:{_HANDLE})+", r"\1"),
    (r"(^|[\s(])/?u/[\w-]{3,}", r"\1"),
)
