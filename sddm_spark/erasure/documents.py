"""The documents that are to be erased, in each of the forms in which a model may hold them."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark import inputs
from sddm_spark.cleaning import Cleaner
from sddm_spark.engines.base import Rows
from sddm_spark.engines.local import LocalEngine
from sddm_spark.errors import UserError
from sddm_spark.pipeline import encoding
from sddm_spark.pipeline.excerpts import CUT
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64

_NOT_OF_THE_TEXT = ("null_time", "coarse_time", "bad_time", "null_group")  # a row with these is still erased
_OWN_WORDS = 8  # a whole document of fewer may be within one of theirs by chance


@dataclass(frozen=True)
class Unwanted:
    """
    Attributes:
        ids: as the model cites them.
        hashes: of each id, and of each document or passage as it was encoded.
        excerpts: those that the model would have stored of how they begin.
        counts: (passages, V) their word counts, whether or not a fit would have dropped them.
        texts: as they were given, and `cleaned`.
        marks: by period, each one's part in its fingerprint.
    """

    ids: set[str]
    hashes: np.ndarray
    excerpts: set[str]
    counts: sp.csr_matrix
    texts: list[str]
    cleaned: list[str]
    marks: dict[str, Counter[int]]

    @classmethod
    def of(cls, table: Rows, spec: Specification) -> "Unwanted":
        """They come to the driver. No vector is needed, so none is read or made."""
        settings = spec.settings.replace(embedder=None, embed=None, embedding_col=None, source_col=None)
        spec = replace(spec, settings=settings, rules={k: rule for k, rule in spec.rules.items() if k != "embedding"})
        documents = inputs.documents(table, settings).collect().combine_chunks()
        if not len(documents):
            raise UserError("The input has no rows. Give the documents that are to be erased.")
        faults = [None if cause in _NOT_OF_THE_TEXT else cause for cause in documents["drop"].to_pylist()]
        if None not in faults:
            causes = inputs.by_cause(Counter(filter(None, faults)), inputs.ADVICE)
            raise UserError(f"Give the documents that are to be erased with their text, as they were fitted.{causes}")
        documents = documents.set_column(documents.column_names.index("drop"), "drop", pa.array(faults, pa.string()))
        batch = documents.to_batches()[0]
        encoded = encoding.encode(LocalEngine().from_arrow(documents), spec).collect()
        content, ids = encoding.usable_content(batch), encoding.document_ids(batch)
        marks: dict[str, Counter[int]] = defaultdict(Counter)
        for period, mark in zip(encoded["period"].to_pylist(), encoded["mark"].to_pylist(), strict=True):
            if period and mark:
                marks[period][mark] += 1
        return cls(
            set(ids.to_pylist()),
            np.concatenate([xxhash64(ids), encoded["key"].to_numpy()]),
            set(filter(None, encoded["excerpt"].to_pylist())),
            encoding.whole_documents(spec)(content, None)[0].counts,
            _texts(content),
            _texts(Cleaner(settings, spec.rules.get("cleaning")).clean(content)),
            marks,
        )

    def is_quoted_by(self, excerpt: str) -> bool:
        """Whether an excerpt is their text, as that of a copy under another id is."""
        if excerpt in self.excerpts:
            return True
        words = excerpt.strip(CUT).split()
        if len(words) < _OWN_WORDS and CUT not in (excerpt[:1], excerpt[-1:]):
            return False
        texts, by_word = self._index
        whole_words = words[1:-1]  # the first and the last may be cut
        holders = min((by_word.get(word, ()) for word in whole_words), key=len, default=range(len(texts)))
        return any(" ".join(words) in texts[place] for place in holders)

    @cached_property
    def _index(self) -> tuple[list[str], dict[str, list[int]]]:
        """The cleaned texts with plain spaces, and the places of those that have each word."""
        texts, by_word = [" ".join(text.split()) for text in self.cleaned], defaultdict(list)
        for place, text in enumerate(texts):
            for word in set(text.split()):
                by_word[word].append(place)
        return texts, by_word


def _texts(content: pa.Array) -> list[str]:
    """Tokens, and the words of counts, are joined by spaces."""
    if arrays.is_text(content):
        return arrays.strings_of(content)
    is_map = pa.types.is_map(content.type)
    return [" ".join(str(item[0] if is_map else item) for item in row or ()) for row in content.to_pylist()]
