"""Learn a corpus's languages and its vocabulary, or add to them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.cleaning import Cleaner
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.pipeline.encoding import ADVICE, refuse_word_ids, usable_content
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.progress import log
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays
from sddm_spark.text.detection import corpus_languages
from sddm_spark.text.forms import joined_forms
from sddm_spark.text.frequencies import DOCUMENTS, READABLE, SCHEMA, partial_frequencies
from sddm_spark.text.languages import UNSPACED_LANGUAGES, named, stemmer
from sddm_spark.text.passages import segmenter_for
from sddm_spark.text.rules import NAME, WordRules
from sddm_spark.text.selection import added_words, candidates_needed, first_words
from sddm_spark.text.terms import phrase_entries, with_words_of
from sddm_spark.text.unspaced import can_segment
from sddm_spark.text.wordlist import read_stop_words

_MIN_WITH_CAPITALS = 0.05  # of the documents, in a corpus that was not put in lower case


def learn_vocabulary(
    documents: Rows, spec: Specification, wanted: Sequence[str] = (), sample: pa.Array | None = None
) -> Specification:
    """With the languages and words that these documents add. Unless the words are supplied, it takes one pass.

    If every row is already dropped, nothing is added, even to an empty vocabulary: the caller can name those causes.

    Args:
        wanted: words and phrases that a learned vocabulary must have. In a first fit each phrase also gets an entry.
        sample: from `sample_texts`. Without one, another pass draws it.
    """
    if not spec.supplied:
        refuse_word_ids(documents)
    cleaner = Cleaner(spec.settings, spec.rules.get("cleaning"))
    sample = cleaner.clean(sample_texts(documents).texts if sample is None else sample)
    rules = _rules(spec, sample)
    segmenter_for(rules)  # a missing extra is then reported by the driver
    words = spec.words if spec.supplied else _words(documents, cleaner, rules, spec.words, _has_capitals(sample))
    if wanted and words and not spec.supplied:
        words = with_words_of(wanted, words, rules)
        if not spec.words:
            entries = [entry for entry in phrase_entries(wanted, words, rules) if entry not in words]
            words, rules = words + entries, replace(rules, terms=tuple(entries))
    return replace(spec, words=words, rules=spec.rules | {NAME: rules.stored()})


def _rules(spec: Specification, sample: pa.Array) -> WordRules:
    """The model's rules, with a file of stop words read once and for all, and with the sample's languages."""
    settings, rules, is_first = spec.settings, spec.word_rules, NAME not in spec.rules
    if is_first and settings.word_rules > 1:
        rules = replace(rules, stop_words=tuple(read_stop_words(settings.stop_words)))
    if not settings.detects_languages or len(sample) == 0 or arrays.is_by_word_id(sample.type):
        return rules
    known = () if is_first else rules.languages
    found = corpus_languages(sample, known)
    if not can_segment():  # such text is then dropped, under a cause whose advice names the extra
        found = [code for code in found if code in known or code not in UNSPACED_LANGUAGES] or ["en"]
    if settings.stem and not spec.supplied and not stemmer(found[0]):
        raise UserError(f"stem (--stem) has no stemmer for the text's language, {named(found[:1])}. Leave it out.")
    if (new := named(found[len(known) :])) and not spec.supplied:
        log.info("Found %s: %s (--language).", "a new language" if known else "the text's languages", new)
    return replace(rules, languages=tuple(found))


def _words(documents: Rows, cleaner: Cleaner, rules: WordRules, known: list[str], has_capitals: bool) -> list[str]:
    frequencies = _commonest(documents, cleaner, rules)
    total, readable = frequencies.pop(DOCUMENTS, 0), frequencies.pop(READABLE, 0)
    if rules.reads_terms:
        frequencies = joined_forms(frequencies, readable, rules, known, has_capitals)
    if known or total == 0:
        return known + added_words(frequencies, readable, rules.settings, known)
    if readable < total and not frequencies:
        if not pa.types.is_nested(documents.schema.field("content").type):
            raise UserError(f"The text has no spaces between its words. {ADVICE['unspaced_text']}")
        raise UserError(f"No document has usable word counts. {ADVICE['bad_counts']}")
    return first_words(frequencies, readable, rules.settings)


def _commonest(documents: Rows, cleaner: Cleaner, rules: WordRules) -> dict[str, int]:
    """The totals, then exact document frequencies from the highest down. Only these few rows reach the driver."""
    sums = documents.select(["content", "drop"]).map(partial(_frequencies, cleaner, rules), SCHEMA).summed(["word"])
    ranked = sums.largest("documents", candidates_needed(rules.settings) + 2, ties="word").to_pydict()
    return {word: count for word, count in zip(ranked["word"], ranked["documents"], strict=True) if count}


def _frequencies(cleaner: Cleaner, rules: WordRules, batches: Batches) -> Iterator[pa.RecordBatch]:
    return partial_frequencies(map(cleaner.clean, map(usable_content, batches)), rules)


def _has_capitals(sample: pa.Array) -> bool:
    if len(sample) == 0:
        return True
    texts = sample if arrays.is_text(sample) else arrays.words_of(sample)[0]
    with_capitals = pc.sum(pc.match_substring_regex(texts, r"\p{Lu}")).as_py() or 0
    return with_capitals >= _MIN_WITH_CAPITALS * len(sample)
