"""Whether a text and its translation get one topic, on The Debian Administrator's Handbook (Hertzog and Mas).

    apt-get install debian-handbook
    python -m benchmarks.languages /usr/share/doc/debian-handbook/html --language de-DE

The short paragraphs of some sections are fitted with each language as a group. The model is not told the pairs.
"""

import argparse
import html
import re
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.rows import Table
from sddm_spark import SDDM

SECTIONS = (
    "advanced-administration",
    "network-services",
    "sect.apt-get",
    "sect.http-web-server",
    "sect.ldap-directory",
    "sect.selinux",
    "sect.virtualization",
    "sect.windows-file-server-with-samba",
)
COLUMNS = {"model": "", "topics": "d", "in_both_languages": "d", "pairs_together": ".0%", "purity": ".0%"}


def paragraphs(page: Path) -> list[str]:
    found = re.findall(r'<div class="para">(.*?)</div>', page.read_text(encoding="utf-8"), re.DOTALL)
    return [" ".join(html.unescape(re.sub("<[^>]+>", "", paragraph)).split()) for paragraph in found]


def parallel_text(folder: Path, language: str) -> pd.DataFrame:
    rows = []
    for section in SECTIONS:
        originals, translations = (paragraphs(folder / code / f"{section}.html") for code in ("en-US", language))
        for number, (original, translation) in enumerate(zip(originals, translations, strict=True)):
            if original != translation and 12 <= len(original.split()) <= 45:
                rows += [(section, number, "en-US", original), (section, number, language, translation)]
    return pd.DataFrame(rows, columns=["section", "number", "language", "text"]).assign(year=2022)


def agreement(scored: pd.DataFrame) -> dict[str, Any]:
    """A topic is in both languages if each has a quarter of it. Purity is the part that its main section has."""
    topics = scored["leading_topic"].fillna(-1)
    languages, sections = (
        pd.crosstab(topics, scored[column]).drop(index=-1, errors="ignore") for column in ("language", "section")
    )
    pairs = topics.groupby([scored["section"], scored["number"]])
    return {
        "topics": len(languages),
        "in_both_languages": int((languages.min(axis=1) >= languages.sum(axis=1) / 4).sum()),
        "pairs_together": ((pairs.nunique() == 1) & (pairs.min() >= 0)).mean(),
        "purity": sections.max(axis=1).sum() / len(scored),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--language", default="de-DE")
    parser.add_argument("--embedder", default="sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2")
    options = parser.parse_args()
    documents, table = parallel_text(options.folder, options.language), Table(COLUMNS)
    for mode in "counts", "words", "documents":
        embedding = {} if mode == "counts" else {"embedder": options.embedder, "embed": mode}
        model = SDDM(time_col="year", period="year", text_col="text", group_col="language", **embedding).fit(documents)
        table.add({"model": mode} | agreement(model.transform(documents)))


if __name__ == "__main__":
    main()
