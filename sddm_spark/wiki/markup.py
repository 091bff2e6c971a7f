"""Wikitext to prose and category names.

mwparserfromhell's tokens are read directly, because building its tree of nodes takes seven times as long as
tokenising. As in MediaWiki, comments and tags are dealt with first.
"""

import html
import re
from typing import Any

from mwparserfromhell.parser import CTokenizer, ParserError, tokens
from mwparserfromhell.parser.tokenizer import Tokenizer

from sddm_spark.wiki.cpu_limit import call_within
from sddm_spark.wiki.site import Site, folded

_NOT_PROSE = (
    "ref|references|table|gallery|imagemap|math|chem|ce|score|timeline|graph|hiero|mapframe|maplink|"
    "syntaxhighlight|source|pre|nowiki|includeonly|templatedata|categorytree|inputbox"
)
_HIDDEN = re.compile(rf"<!--.*?(?:-->|\Z)|<({_NOT_PROSE})\b[^<>]*?(?:/\s*>|>.*?</\1\s*>)", re.DOTALL | re.IGNORECASE)
_BREAK = re.compile(r"</?(?:br|hr|p|div|li|d[dt]|t[dhr]|h[1-6]|blockquote|center|poem)\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?[A-Za-z][A-Za-z0-9]*(?:\s[^<>]*)?/?>")
_STYLE = re.compile(r"'''*|__[^\W\d_]+(?:_[^\W\d_]+)*__")
_TABLE_ROW = re.compile(r"^[ \t\0]*(?:\{\||[|!]).*", re.MULTILINE)  # of a table that a template opens or closes
_LANGUAGE = re.compile(r"[a-z]{2,3}(?:-[a-z]+)*|simple")
_FILE_NAME = re.compile(r":.*\.(?:jpe?g|png|svg|gif|tiff?|webp|webm|og[gav]|pdf)\s*$", re.IGNORECASE)
_GAP = "\0"  # stands where markup was dropped; XML cannot hold it

_OPENING = {
    *(tokens.TemplateOpen, tokens.ArgumentOpen, tokens.TagOpenOpen),
    *(tokens.WikilinkOpen, tokens.ExternalLinkOpen),
}
_DROPPING = {tokens.TemplateClose, tokens.ArgumentClose, tokens.TagCloseClose, tokens.TagCloseSelfclose}
_SEPARATING = {tokens.WikilinkSeparator, tokens.ExternalLinkSeparator}
_ENTITY = {
    tokens.HTMLEntityStart: "&",
    tokens.HTMLEntityNumeric: "#",
    tokens.HTMLEntityHex: "x",
    tokens.HTMLEntityEnd: ";",
}

# Unclosed markup makes the tokeniser backtrack. These allow about fifty times what an ordinary page takes.
_SECONDS_A_PAGE = 1.0
_SECONDS_A_CHARACTER = 5e-6


class TangledError(Exception):
    """A page's markup cannot be parsed in reasonable time."""


def strip_markup(wikitext: str, site: Site) -> tuple[str, list[str]]:
    """A page's prose, and the categories that it links to, in order."""
    try:
        return call_within(_SECONDS_A_PAGE + _SECONDS_A_CHARACTER * len(wikitext), _strip, wikitext, site)
    except (TimeoutError, ParserError, RecursionError) as error:
        raise TangledError from error


def _strip(wikitext: str, site: Site) -> tuple[str, list[str]]:
    # No "<" is left, since the tokeniser cannot be interrupted within an unclosed tag.
    untagged = _TAG.sub("", _BREAK.sub(" ", _HIDDEN.sub("", wikitext))).replace("<", "&lt;")
    context, skip_style_tags = 0, True  # unbalanced quote marks are common, and would derail the rest
    text, categories = _render((CTokenizer or Tokenizer)().tokenize(untagged, context, skip_style_tags), site)
    text = html.unescape(_STYLE.sub("", _TABLE_ROW.sub("", text))).replace(_GAP, " ")
    lines = (" ".join(line.split()) for line in text.splitlines())
    return "\n".join(line for line in lines if line), list(dict.fromkeys(categories))


def _render(stream: list[Any], site: Site) -> tuple[str, list[str]]:
    """Templates, tables and list bullets vanish; a link leaves its label."""
    categories: list[str] = []
    pieces: list[str] = []
    opened: list[list[int]] = []  # for each open construct, where in `pieces` it and its label start
    for token in stream:
        kind = type(token)
        if kind is tokens.Text:
            pieces.append(token["text"])
        elif kind in _OPENING:
            opened.append([len(pieces)])
        elif kind in _SEPARATING:
            opened[-1].append(len(pieces))
        elif kind in _DROPPING:
            pieces[opened.pop()[0] :] = [_GAP]
        elif kind is tokens.WikilinkClose or kind is tokens.ExternalLinkClose:
            start, middle, *_ = *opened.pop(), len(pieces)
            target, label = "".join(pieces[start:middle]), "".join(pieces[middle:])
            pieces[start:] = [_link(target, label, site, categories) if kind is tokens.WikilinkClose else label]
        elif kind in _ENTITY:
            pieces.append(_ENTITY[kind])
    return "".join(pieces), categories


def _link(target: str, label: str, site: Site, categories: list[str]) -> str:
    """What a reader sees of `[[target|label]]`. A category is added to `categories` instead."""
    prefix, colon, name = target.partition(":")
    if colon and prefix.strip():
        if folded(prefix) in site.category_prefixes:
            if _GAP not in name and (category := site.title(html.unescape(name).partition("#")[0])):
                categories.append(category)
            return ""
        if folded(prefix) in site.file_prefixes or _FILE_NAME.search(target):  # <siteinfo> lists no aliases
            return f" {_caption(label)} "
        if not label and _LANGUAGE.fullmatch(prefix):
            return ""
    return label or target.lstrip(": ").replace("_", " ")


def _caption(options: str) -> str:
    """Options have local names, so a caption is known by its shape: several words, and no `name=`."""
    phrases = [part for part in options.split("|") if len(part.split()) > 1]
    return next((part for part in reversed(phrases) if not re.match(r"\s*(\w+\s*=|\d+\s*px|upright\b)", part)), "")
