"""Pages a second from bz2 XML to a saved corpus, on gensim's shortened English dump, and a full dump's time."""

import argparse
import bz2
import itertools
import logging
import re
import sys
import tempfile
import time
from pathlib import Path

from sddm_spark.engines.session import cores, get_session
from sddm_spark.progress import log
from sddm_spark.settings.wiki import WikiSettings
from sddm_spark.wiki.corpus import build_corpus
from sddm_spark.wiki.pages import find_dump

SAMPLE = "gensim/test/test_data/enwiki-latest-pages-articles1.xml-p000000010p000030302-shortened.bz2"


def write_dump(path: Path, copies: int) -> int:
    """The sample's pages under new ids, as a multistream file. Returns the bytes of XML."""
    sample = bz2.decompress(Path(sys.prefix, "samples", SAMPLE).read_bytes())
    header = sample.partition(b"<page>")[0]
    pages = sample[len(header) : sample.rindex(b"</page>")] + b"</page>\n"
    ids = itertools.count(1)
    runs = (re.sub(rb"(</ns>\s*<id>)\d+", lambda old: b"%s%d" % (old[1], next(ids)), pages) for _ in range(copies))
    size = 0
    with path.open("wb") as file:
        for stream in itertools.chain([header], runs, [b"</mediawiki>\n"]):
            file.write(bz2.compress(stream))
            size += len(stream)
    return size


def timed_build(folder: Path, copies: int) -> tuple[dict[str | None, int], int, float]:
    """The pages by outcome, the bytes of XML, and the seconds taken."""
    path = folder / "pages.xml.bz2"
    size = write_dump(path, copies)
    spark = get_session()
    start = time.perf_counter()
    dump = find_dump(spark, str(path))
    assert dump is not None
    built = build_corpus(spark, dump, WikiSettings(), str(folder / "corpus"), overwrite=True)
    return built.counts, size, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, default=20, help="Times to repeat the sample's 6 MB. Default: 20.")
    parser.add_argument("--full-gb", type=float, default=100, help="GB of XML in a full dump. Default: 100.")
    arguments = parser.parse_args()
    log.setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        timed_build(Path(folder), 1)  # warms the session
        counts, size, seconds = timed_build(Path(folder), arguments.copies)
    pages, megabytes = sum(counts.values()), size / 1e6
    hours = arguments.full_gb * 1000 / (megabytes / seconds) / 3600
    print(
        f"{pages:,} pages ({counts[None]:,} articles kept, {megabytes:,.0f} MB of XML) took {seconds:.1f} s on "
        f"{cores()} cores: {pages / seconds:,.0f} pages, or {megabytes / seconds:.1f} MB, a second.\n"
        f"At that rate {arguments.full_gb:g} GB would take {hours:.1f} hours, or {hours * cores():.0f} core-hours."
    )


if __name__ == "__main__":
    main()
