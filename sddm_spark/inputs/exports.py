"""The tables that well-known services export, told by their columns, and which of those to use."""

from collections.abc import Collection
from typing import NamedTuple


class Export(NamedTuple):
    """Loosely spelled names: all the `signs` must be there, all the `text` that is there is joined, and of each of
    the others the first is taken. Where these are empty, the usual names are tried; `none` tries nothing.
    """

    name: str
    signs: str
    text_col: str
    time_col: str = ""
    id_col: str = ""
    group_col: str = ""
    period: str | None = None


_OF_OPENALEX = "publicationdate publicationyear"
# A search of the literature finds a few papers in each of very many journals, so it has no groups.
EXPORTS = (
    Export("Scopus", "eid title", "title abstract", "year", "eid", "none"),
    Export("Scopus", "sourcetitle title year", "title abstract", "year", "doi", "none"),
    Export("PubMed", "pmid ti dp", "ti ab", "dp", "pmid", "none", period="year"),
    Export("PubMed", "pmid title publicationyear", "title abstract", "publicationyear", "pmid", "none"),
    Export("RIS", "ty ti py", "ti ab", "py", "do an", "none"),
    Export("Web of Science", "ti py", "ti ab", "py", "ut di", "none"),
    Export(
        "Web of Science",
        "articletitle publicationyear",
        "articletitle abstract",
        "publicationyear",
        "ut(uniquewosid) ut(uniqueid) doi",
        "none",
    ),
    Export("Zotero", "key itemtype publicationyear", "title abstractnote", "publicationyear", "key", "none"),
    Export("IEEE Xplore", "documenttitle publicationyear", "documenttitle abstract", "publicationyear", "doi", "none"),
    Export("Dimensions", "publicationid pubyear", "title abstract", "pubyear", "publicationid", "none"),
    Export("Lens", "lensid publicationyear", "title abstract", "publicationyear", "lensid", "none"),
    Export("OpenAlex", "title displayname publicationyear", "title abstract", _OF_OPENALEX, "id", "none", "year"),
    Export("OpenAlex", "displayname publicationyear", "displayname abstract", _OF_OPENALEX, "id", "none", "year"),
    Export("Crossref", "doi issued", "title abstract", "issued", "doi", "none", "year"),
    Export("Reddit", "title selftext", "title selftext body", "createdutc created"),
    Export("Slack", "ts type text", "text", "ts", "ts", "channel folder"),
    Export("posts", "wholetext", "wholetext"),
)


def export_of(names: Collection[str]) -> Export | None:
    """The export that has columns of these loose names."""
    return next((export for export in EXPORTS if all(sign in names for sign in export.signs.split())), None)
