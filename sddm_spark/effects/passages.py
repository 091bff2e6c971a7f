"""A passage in which a side uses its own words for a topic. The executors choose it, and send nothing else."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
import pyarrow as pa

from sddm_spark.cleaning import Cleaner
from sddm_spark.effects.word_uses import WordUses, uses_in
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import divided
from sddm_spark.pipeline.encoding import whole_documents
from sddm_spark.report.text import clipped
from sddm_spark.scoring.evaluation import for_words
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64
from sddm_spark.text.passages import cut, prepared

T = TypeVar("T", int, str)
Key = tuple[int, int]  # a topic's position, and a side
Marks = np.ndarray  # the slots of a side's words
_PASSAGE_WORDS, _MOST_CHARACTERS = 50, 600
_USUAL_USES = 50  # added to a document's words of a topic, so that a short one does not win by one word


def best_passages(
    rows: Rows, table: Rows, uses: WordUses, spec: Specification, marks: Mapping[Key, Marks]
) -> dict[Key, str]:
    """From the document of `rows` that is richest in each side's words. Counts have no passages."""
    documents = _best(rows.results(partial(_documents, marks)))
    spec = for_words(replace(spec, settings=spec.settings.replace(passage_words=None)))
    return _best(table.select(uses.counting.columns).results(partial(_passages, uses, spec, marks, documents)))


def _best(candidates: Iterable[tuple[Key, tuple[float, T]]]) -> dict[Key, T]:
    return {key: value for key, (_, value) in _highest(candidates).items()}


def _highest(candidates: Iterable[tuple[Key, tuple[float, T]]]) -> dict[Key, tuple[float, T]]:
    best: dict[Key, tuple[float, T]] = {}
    for key, candidate in candidates:
        best[key] = max(best.get(key, candidate), candidate)
    return best


def _documents(marks: Mapping[Key, Marks], batches: Batches) -> Iterable[tuple[Key, tuple[float, int]]]:
    def candidates() -> Iterator[tuple[Key, tuple[float, int]]]:
        for topic, batch in divided("topic", batches):
            uses, hashes = uses_in(batch), batch.column("document").to_numpy()
            for side in (0, 1):
                if (topic, side) in marks and len(own := np.flatnonzero(batch.column("side").to_numpy() == side)):
                    marked = np.sqrt(uses[own][:, marks[topic, side]].toarray()).sum(axis=1)
                    scores = np.round(marked / np.sqrt(np.asarray(uses[own].sum(axis=1)).ravel() + _USUAL_USES), 4)
                    yield (topic, side), max(zip(scores.tolist(), hashes[own].tolist(), strict=True))

    return _highest(candidates()).items()


def _passages(
    uses: WordUses, spec: Specification, marks: Mapping[Key, Marks], documents: Mapping[Key, int], batches: Batches
) -> Iterable[tuple[Key, tuple[float, str]]]:
    """Of each chosen document, the passage with the most of the side's words, weighed by how well it fits the topic."""
    cleaner, count, waiting = Cleaner(spec.settings, spec.rules.get("cleaning")), whole_documents(spec), dict(documents)
    for batch in uses.counting.sliced(batches):
        content = uses.counting.content(batch)
        if pa.types.is_map(content.type) or arrays.is_by_word_id(content.type):
            return
        hashes = xxhash64(content)
        present = set(hashes[np.isin(hashes, list(waiting.values()))].tolist())
        for topic, side in [key for key, document in waiting.items() if document in present]:
            row = int((hashes == waiting.pop((topic, side))).argmax())
            pieces = cut(prepared(cleaner.clean(content.slice(row, 1)), None), _PASSAGE_WORDS).content
            counts = count(pieces, None)[0].counts
            marked = (counts[:, uses.words[topic][marks[topic, side]]].toarray() > 0).sum(axis=1)
            fit = counts @ np.log1p(uses.topics[topic].toarray().ravel() / uses.background)
            piece = pieces[int(((marked + 0.01) * fit).argmax())].as_py()
            words = piece.split() if isinstance(piece, str) else filter(None, piece)
            yield (topic, side), (0.0, clipped(" ".join(words), _MOST_CHARACTERS))
