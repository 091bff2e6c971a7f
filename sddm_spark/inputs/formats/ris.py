"""RIS, which reference managers and most bibliographic databases export."""

import itertools
import re
from collections.abc import Iterator

from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.records.header import Record
from sddm_spark.inputs.records.tagged import Layout, as_list, as_text, tagged_records
from sddm_spark.settings import Settings

START = rb'(?:[^\n\t"]{0,200}\n){0,12}TY {1,2}- '  # JSTOR, Ovid and publishers put a few lines first
_LAYOUT = Layout("RIS", re.compile(r"([A-Z][A-Z0-9])  -(?: |$)"), "TY", "ER")
_WITH_ONE_SPACE = _LAYOUT._replace(tag=re.compile(r"([A-Z][A-Z0-9]) {1,2}-(?: |$)"))  # as copied from a web page
_HEAD_LINES = 13
_LISTS = {"AU", "A1", "A2", "A3", "A4", "AD", "KW", "UR"}
_SYNONYMS = {"TI": ("T1", "CT", "BT"), "AB": ("N2",), "PY": ("Y1", "DA")}


def read_ris(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    """Columns are named by their tags. TI, AB and the year PY are filled from the tags that some use instead."""
    all_lines = lines_of(file, settings, notes)
    head = list(itertools.islice(all_lines, _HEAD_LINES))
    layout = _WITH_ONE_SPACE if any(line.startswith("TY - ") for line in head) else _LAYOUT
    for tagged in tagged_records(itertools.chain(head, all_lines), layout, file.name):
        record: Record = {tag: (as_list if tag in _LISTS else as_text)(lines) for tag, lines in tagged.items()}
        for tag, others in _SYNONYMS.items():
            record[tag] = next((record[one] for one in (tag, *others) if record.get(one)), None)
        if year := re.search(r"[0-9]{4}", record["PY"] or ""):
            record["PY"] = year[0]
        yield record
