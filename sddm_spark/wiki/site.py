"""What the start of a page XML file says of its wiki."""

import codecs
import re
from dataclasses import dataclass

_FILE, _MEDIA, CATEGORY_NAMESPACE = 6, -2, 14


@dataclass(frozen=True)
class Site:
    """A wiki. Its prefixes are case-folded, and include the English ones, which every wiki accepts."""

    project: str = "en.wikipedia"
    capitalised: bool = True
    category_prefixes: frozenset[str] = frozenset({"category"})
    file_prefixes: frozenset[str] = frozenset({"file", "image", "media"})

    def title(self, spelling: str) -> str:
        """A title as page XML spells it."""
        title = " ".join(re.sub("[\u200e\u200f]", "", spelling).replace("_", " ").split())
        first = title[:1].title()
        return first + title[1:] if self.capitalised and len(first) == 1 else title

    def category(self, spelling: str) -> str:
        """A category's name, given with or without its namespace."""
        prefix, colon, name = spelling.partition(":")
        return self.title(name if colon and folded(prefix) in self.category_prefixes else spelling)


def folded(prefix: str) -> str:
    return prefix.replace("_", " ").strip().casefold()


def encoding_of(head: bytes) -> str:
    """Wikimedia writes UTF-8, but a file that was saved again on Windows may be UTF-16."""
    if head.startswith((codecs.BOM_UTF16_LE, b"<\0")):
        return "UTF-16LE"
    return "UTF-16BE" if head.startswith((codecs.BOM_UTF16_BE, b"\0<")) else "UTF-8"


def is_page_xml(head: str) -> bool:
    """Whether this starts a dump, or a run of pages cut from one."""
    return re.match(r"[\ufeff\s]*(<[?!][^>]*>\s*)*(<mediawiki[\s>]|<page>\s*<title>)", head) is not None


def site_of(head: str) -> Site:
    """The wiki that `<siteinfo>` describes. Without that, it is the Wikipedia of the file's language."""
    head = head.partition("<page>")[0]
    names = {int(key): folded(name) for key, name in re.findall(r'<namespace key="(-?\d+)"[^>]*>([^<]+)</', head)}
    host = re.search(r"<base>(?:https?:)?//(?:www\.)?([^/<]+)\.org/", head)
    language = re.search(r'xml:lang="([^"]+)"', head)
    return Site(
        project=host[1] if host else f"{language[1] if language else 'en'}.wikipedia",
        capitalised="<case>case-sensitive</case>" not in head,
        category_prefixes=Site.category_prefixes | {names.get(CATEGORY_NAMESPACE, "category")},
        file_prefixes=Site.file_prefixes | {names[key] for key in (_FILE, _MEDIA) if key in names},
    )
