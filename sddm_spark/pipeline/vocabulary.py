"""Learn a vocabulary from the documents, or add to one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa

from sddm_spark.cleaning import Cleaner
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.pipeline.encoding import ADVICE, refuse_word_ids, usable_content
from sddm_spark.store.specification import Specification
from sddm_spark.text.frequencies import DOCUMENTS, READABLE, SCHEMA, partial_frequencies
from sddm_spark.text.passages import segmenter_for
from sddm_spark.text.selection import added_words, candidates_needed, first_words


def learn_vocabulary(
    documents: Rows, spec: Specification, wanted: Sequence[str] = (), sample: pa.Array | None = None
) -> Specification:
    """With the words that these documents add, commonest first. It takes one pass over the documents.

    If every row is already dropped, nothing is added, even to an empty vocabulary: the caller can name those causes.
    """
    settings, known = spec.settings, spec.words
    segmenter_for(settings)  # a missing extra is then reported by the driver
    if spec.supplied:
        return spec
    refuse_word_ids(documents)
    frequencies = _commonest(documents, spec)
    total, readable = frequencies.pop(DOCUMENTS, 0), frequencies.pop(READABLE, 0)
    if known or total == 0:
        return replace(spec, words=known + added_words(frequencies, readable, settings, known))
    if readable < total and not frequencies:
        if not pa.types.is_nested(documents.schema.field("content").type):
            raise UserError(f"The text has no spaces between its words. {ADVICE['unspaced_text']}")
        raise UserError(f"No document has usable word counts. {ADVICE['bad_counts']}")
    return replace(spec, words=first_words(frequencies, readable, settings))


def _commonest(documents: Rows, spec: Specification) -> dict[str, int]:
    """The totals, then exact document frequencies from the highest down. Only these few rows reach the driver."""
    sums = documents.select(["content", "drop"]).map(partial(_frequencies, spec), SCHEMA).summed(["word"])
    ranked = sums.largest("documents", candidates_needed(spec.settings) + 2, ties="word")
    return {row["word"]: row["documents"] for row in ranked.to_pylist() if row["documents"]}


def _frequencies(spec: Specification, batches: Batches) -> Iterator[pa.RecordBatch]:
    cleaner = Cleaner(spec.settings, spec.rules.get("cleaning"))
    return partial_frequencies(map(cleaner.clean, map(usable_content, batches)), spec.settings)
