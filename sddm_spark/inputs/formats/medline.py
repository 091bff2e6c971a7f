"""PubMed's own format, which it also calls MEDLINE and saves as .nbib."""

import re
from collections.abc import Iterator

from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.records.header import Record
from sddm_spark.inputs.records.tagged import Layout, as_list, as_text, tagged_records
from sddm_spark.settings import Settings

START = rb"\s*PMID- "
_LAYOUT = Layout("PubMed", re.compile(r"(?=.{4}-)([A-Z][A-Z0-9]{1,3}) *-(?: |$)"), "PMID", None)
_LISTS = {"AD", "AID", "AU", "AUID", "FAU", "GR", "IS", "LA", "LID", "MH", "OT", "PHST", "PT", "RN", "SB"}


def read_medline(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    """Columns are named by their tags. A book's title stands in for an article's."""
    for tagged in tagged_records(lines_of(file, settings, notes), _LAYOUT, file.name):
        record: Record = {tag: (as_list if tag in _LISTS else as_text)(lines) for tag, lines in tagged.items()}
        yield record | {"TI": record.get("TI") or record.get("BTI"), "AB": record.get("AB")}
