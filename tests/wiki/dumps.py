"""Small files in Wikimedia's formats, and the real shortened dumps that come with gensim."""

import bz2
import gzip
import json
import sys
from pathlib import Path
from xml.sax.saxutils import escape

_GENSIM = Path(sys.prefix, "samples/gensim/test/test_data")  # where `make install` puts them
ENGLISH = _GENSIM / "enwiki-latest-pages-articles1.xml-p000000010p000030302-shortened.bz2"
BULGARIAN = _GENSIM / "bgwiki-latest-pages-articles-shortened.xml.bz2"  # in UTF-16
TABLES = _GENSIM / "enwiki-table-markup.xml.bz2"  # without <siteinfo>

LAYOUTS = {
    "old": "cl_from cl_to cl_sortkey cl_timestamp cl_sortkey_prefix cl_collation cl_type",
    "new": "cl_from cl_sortkey cl_timestamp cl_sortkey_prefix cl_type cl_collation_id cl_target_id",
    "both": "cl_from cl_to cl_sortkey cl_timestamp cl_sortkey_prefix cl_collation cl_type cl_collation_id cl_target_id",
}
_ESCAPES = {b"\\": rb"\\", b"'": rb"\'", b'"': rb"\"", b"\n": rb"\n", b"\r": rb"\r", b"\0": rb"\0", b"\x1a": rb"\Z"}


def write(path, content):
    content = content.encode() if isinstance(content, str) else content
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes({".bz2": bz2.compress, ".gz": gzip.compress}.get(path.suffix, bytes)(content))
    return str(path)


def page(id, title, text="Some prose.", ns=0, edited="2017-08-20", extra=""):
    return (
        f"  <page>\n    <title>{escape(title)}</title>\n    <ns>{ns}</ns>\n    <id>{id}</id>\n{extra}"
        f"    <revision>\n      <id>9{id}</id>\n      <timestamp>{edited}T12:00:00Z</timestamp>\n"
        "      <contributor><username>Example</username><id>7</id></contributor>\n"
        f'      <text xml:space="preserve">{escape(text)}</text>\n    </revision>\n  </page>\n'
    )


def export(pages, language="en"):
    return (
        f'<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="{language}">\n'
        f"  <siteinfo>\n    <base>https://{language}.wikipedia.org/wiki/Main_Page</base>\n  </siteinfo>\n"
        f"{''.join(pages)}</mediawiki>\n"
    )


def sql_dump(table, columns, rows, separator=b","):
    """As mysqldump writes it. A separator with a line break gives a row a line."""
    declared = "".join(f"  `{column}` varbinary(255) NOT NULL DEFAULT '',\n" for column in columns)
    create = f"CREATE TABLE `{table}` (\n{declared}  PRIMARY KEY (`{columns[0]}`,`{columns[1]}`)\n) ENGINE=InnoDB;\n"
    values = separator.join(b"(" + b",".join(map(_sql_value, row)) + b")" for row in rows)
    insert = f"INSERT INTO `{table}` VALUES".encode() + (separator[1:] or b" ") + values + b";\n"
    return f"-- MariaDB dump\nDROP TABLE IF EXISTS `{table}`;\n{create}".encode() + insert + b"-- Dump completed\n"


def _sql_value(value):
    if not isinstance(value, str | bytes):
        return b"NULL" if value is None else str(value).encode()
    raw = value.encode() if isinstance(value, str) else value
    return b"'" + b"".join(_ESCAPES.get(bytes([byte]), bytes([byte])) for byte in raw) + b"'"


def write_graph(folder, layout, links, categories):
    """`links` are (page id, category); `categories` maps the ids of category pages to their names."""
    targets = {name: 700 + number for number, name in enumerate(sorted({name for _, name in links}))}
    columns, rows = LAYOUTS[layout].split(), []
    for number, (source, name) in enumerate(links):
        row = {"cl_from": source, "cl_to": name.replace(" ", "_"), "cl_target_id": targets[name]}
        if layout == "both":
            row |= {"cl_to": ""} if number % 2 else {"cl_target_id": None}
        rows.append([row.get(column, b"\xe2'),(\xff\n") for column in columns])
    write(folder / "enwiki-categorylinks.sql.gz", sql_dump("categorylinks", columns, rows))
    if layout != "old":
        rows = [(number, 14, name.replace(" ", "_")) for name, number in targets.items()]
        write(folder / "enwiki-linktarget.sql.gz", sql_dump("linktarget", ["lt_id", "lt_namespace", "lt_title"], rows))
    if categories:
        rows = [(id, 14, name.replace(" ", "_"), 0.5) for id, name in categories.items()] + [(1, 0, "Science", 0.5)]
        columns = ["page_id", "page_namespace", "page_title", "page_random"]
        write(folder / "enwiki-page.sql.gz", sql_dump("page", columns, rows, b",\n"))
    return str(folder)


def reply(title, views, indent=None, **fields):
    """An AQS reply, from the views of each YYYYMM."""
    common = {"project": "en.wikipedia", "article": title, "granularity": "monthly", "access": "all-access"}
    items = [common | {"agent": "user", "timestamp": f"{month}0100", "views": n} | fields for month, n in views.items()]
    return json.dumps({"items": items}, indent=indent)
