"""Web of Science's plain text export. Its tab-delimited one has the same columns, and is read as CSV."""

import itertools
import re
from collections.abc import Iterator

from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.records.header import Record
from sddm_spark.inputs.records.tagged import Layout, as_text, tagged_records
from sddm_spark.settings import Settings

START = rb"\s*(?:FN [^\n]*\nVR |PT [A-Z]\n[A-Z][A-Z0-9] )"
TABLE_START = rb"PT\t[A-Z][A-Z0-9]\t"
_LAYOUT = Layout("plain text", re.compile(r"([A-Z][A-Z0-9])(?: |$)"), "PT", "ER")
_OF_THE_FILE = re.compile(r"\ufeff?(?:FN |VR |EF\s*$|EF\ufeff?FN )")
_ONE_TO_A_LINE = {"AU", "AF", "BA", "BE", "BF", "CA", "GP", "C1", "CR"}


def read_web_of_science(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    lines = ("\n" if _OF_THE_FILE.match(line) else line for line in lines_of(file, settings, notes))
    for tagged in tagged_records(lines, _LAYOUT, file.name):
        record: Record = {}
        for tag, occurrences in tagged.items():
            record[tag] = "; ".join(itertools.chain(*occurrences)) if tag in _ONE_TO_A_LINE else as_text(occurrences)
        yield record | {"AB": record.get("AB")}
