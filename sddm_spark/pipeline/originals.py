"""Go back to the input for the few documents that are quoted. The encoded rows carry only how each one begins."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.cleaning import Cleaner
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.links import web_address
from sddm_spark.numerics.geometry import row_of
from sddm_spark.periods import WHOLE
from sddm_spark.pipeline import encoding
from sddm_spark.pipeline.documents import documents_of
from sddm_spark.pipeline.excerpts import excerpt_of
from sddm_spark.progress import log
from sddm_spark.store.base import empty
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.unspaced import WORD_BREAK

Places = dict[tuple[str, int], int]  # of the rows that are wanted, by their period and key
Quote = tuple[int, str | None, str | None]  # a row's place, excerpt and link


class Originals:
    """The documents of some periods of the user's table."""

    def __init__(self, table: Rows, spec: Specification, periods: list[str]) -> None:
        self._table, self._spec, self._periods = table, spec, periods

    def quoted(self, rows: pa.Table, telling: sp.csr_matrix) -> tuple[pa.Array, pa.Array]:
        """The excerpt and the link of each of M encoded rows, whose `telling` words are (M, V) weights.

        The input is not read if it has no links, and the rows' own excerpts are their whole text.
        """
        settings, excerpts = self._spec.settings, rows["excerpt"].to_pylist()
        ids = sorted(set(encoding.without_passage(rows["id"], settings).to_pylist()))
        documents = documents_of(self._table, settings, self._periods, with_links=True, ids=ids)
        has_links, is_text = "link" in documents.schema.names, arrays.is_text(empty(documents.schema)["content"])
        cut = {place for place, text in enumerate(excerpts) if is_text and text and len(text) >= settings.excerpt_chars}
        keys = zip(rows["period"].to_pylist(), rows["key"].to_pylist(), strict=True)
        places = {key: place for place, key in enumerate(keys) if has_links or place in cut}
        links: dict[int, str] = {}
        for quotes in documents.results(partial(_quotes, self._spec, ids, places, cut, telling)) if places else ():
            for place, excerpt, link in quotes:
                excerpts[place] = excerpt or excerpts[place]
                if link:  # of rows that differ in nothing else, the same one whatever their order
                    links[place] = min(link, links.get(place, link))
        if has_links and not links:
            log.warning("Column %r has no http or https address for any document that is quoted.", settings.link_col)
        return arrays.from_strings(excerpts), arrays.from_strings([links.get(place) for place in range(len(rows))])


def _quotes(
    spec: Specification, ids: list[str], places: Places, cut: set[int], telling: sp.csr_matrix, batches: Batches
) -> Iterator[list[Quote]]:
    """Only the documents with these `ids` are cleaned, and only the rows that were `cut` get a new excerpt."""
    settings, wanted = spec.settings, arrays.from_strings(ids)
    cleaner = Cleaner(settings, spec.rules.get("cleaning"))

    def excerpt(place: int, text: str) -> str:
        word_ids, weights = (each.tolist() for each in row_of(telling, place))
        words = {spec.words[word_id]: weight for word_id, weight in zip(word_ids, weights, strict=True)}
        return excerpt_of(text.replace(WORD_BREAK, ""), words, settings.excerpt_chars)

    for batch in merged(filter(len, batches)):  # `is_in` indexes the ids anew for each batch
        batch = batch.filter(pc.and_(pc.is_in(encoding.document_ids(batch), wanted), pc.is_null(batch.column("drop"))))
        if not len(batch):
            continue
        periods = [WHOLE] * len(batch) if settings.ignores_time else batch.column("period").to_pylist()
        links = arrays.strings_of(batch.column("link")) if "link" in batch.schema.names else [""] * len(batch)
        yield [
            (place, excerpt(place, content.as_py()) if place in cut else None, web_address(links[row]))
            for row, key, content in encoding.passages_of(batch, cleaner, spec)
            if (place := places.get((periods[row], key))) is not None
        ]
