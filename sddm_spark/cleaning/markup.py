"""HTML, BBCode and Markdown. Tags are matched and never nested, so depth costs nothing and fragments are read too."""

import html
import re
from html.entities import html5

from sddm_spark.cleaning.edits import calling, replacing

# Text that went through several systems is escaped several times: "&amp;amp;nbsp;".
_ENTITY = re.compile(r"&(?:amp;){0,4}(#\d{1,7};|#[xX][0-9a-fA-F]{1,6};|[A-Za-z][A-Za-z0-9]{1,31};|(?:nbsp|amp|quot)\b)")

_NAME = r"[A-Za-z][\w:.-]*"
_QUOTED = r"""\\?"[^"<]*"|'[^'<]*'"""
_VALUE = rf"""\s*=\s*(?:{_QUOTED}|[^\s<>"']+)"""
# A tag's attributes have a value among them, which tells it from the inequalities in "x<y and z>0".
_FIRST_ATTRIBUTE = rf"\s+{_NAME}{_VALUE}|(?:\s+{_NAME})+\s*=\s*(?:{_QUOTED})"
_TAG_END = rf"(?:(?:{_FIRST_ATTRIBUTE})(?:\s*{_NAME}(?:{_VALUE})?)*)?\s*/?>"
_WITHIN_WORDS = "b|i|u|em|strong|sub|sup|inf|mark|wbr"
_BLOCKS = "p|div|br|hr|li|ul|ol|dd|dt|tr|table|h[1-6]|title|blockquote|pre|section|article|header|footer|nav|aside"
_UNREAD = ("script", "style", "svg", "noscript")

_BBCODE = (
    "b|i|u|s|url|email|quote|code|php|html|size|colou?r|font|list|li|ul|ol|center|left|right|indent|spoiler|"
    "table|tr|td|th|sub|sup|strike|highlight|hr|h[1-6]"
)
_BBCODE_UNREAD = "img|attach|attachment|youtube|video|media|user|mention"
_TARGET = r"\((?:[^\s()\[\]]|\([^\s()\[\]]*\))*(?: +\"[^\"\[\]]*\")?\)"


def _character(entity: re.Match[str]) -> str:
    name = entity[1]
    if name.startswith("#") or name in html5:
        return html.unescape("&" + name)
    return html5.get(name.lower(), entity[0].replace("amp;", ""))


ENTITIES = calling(r"&(?:#?\w+;|nbsp|amp|quot)", lambda text: _ENTITY.sub(_character, text))

HTML = replacing(
    r"<[A-Za-z/!?]",
    (r"(?s)<!--.*?-->", " "),
    *((rf"(?is)<{name}[\s>].*?</{name}\s*>", " ") for name in _UNREAD),
    (r"(?i)<!\[CDATA\[|\]\]>|<(?:!doctype|\?xml|!\[if|!\[endif)[^<>]*>", " "),
    (rf"(?i)</?(?:{_WITHIN_WORDS}){_TAG_END}", ""),
    (rf"(?i)</?(?:{_BLOCKS}){_TAG_END}", "\n"),
    (rf"</?{_NAME}{_TAG_END}", " "),
    (rf"""<{_NAME}\s+{_NAME}=["'][^<>]*$""", ""),  # the text was cut short inside a tag
)

BBCODE = replacing(
    r"\[(?:/[A-Za-z]|\*\]|[A-Za-z]+=|hr\])",
    (rf"(?i)\[(?:{_BBCODE_UNREAD})(?:[= :][^\[\]]*)?\][^\[\]]*\[/(?:{_BBCODE_UNREAD})(?::\w+)?\]", " "),
    (r"(?i)\[/?quote(?:[= :][^\[\]]*)?\]|\[\*\]", "\n"),
    (rf"(?i)\[(?:{_BBCODE})(?:[=:][^\[\]]*)?\]|\[/[a-z]\w*(?::\w+)?\]|\[[a-z]+(?: [a-z]+)?=[^\[\]]*\]", " "),
)

MARKDOWN = replacing(
    r"\][(\[:]|```|~~|\*\*|\{[:#.]",
    (rf"!\[[^\[\]]*\]{_TARGET}", " "),
    (rf"\[([^\[\]]*)\]{_TARGET}", r"\1"),
    (r"(?m)^ {0,3}\[[^\[\]\n]+\]: +<?(?:\w+://|[/#.])\S*(?: +[\"(].*)?\r?$", ""),
    (r"!?\[([^\[\]]*[^\[\]\d][^\[\]]*)\]\[[\w-]*\]", r"\1"),
    (r"(?m)^ *(?:```|~~~)[\w+#-]* *\r?$", ""),
    (r"\{(?:: *[#.\w]|[#.][A-Za-z])[^{}\n]*\}|\*\*+|~~+|```", ""),
)

# Line breaks that an export wrote as a backslash and a letter. Before a small letter it may be TeX: \nu, \rho.
ESCAPES = replacing(r"\\n", (r"(?:(?:\\r)?\\n){2,}|\\r\\n", "\n"), (r"\\n([^a-z]|$)", "\n\\1"))

EDITS = (ENTITIES, ESCAPES, HTML, BBCODE, MARKDOWN)
