"""What a run learns of how to read its documents, before it encodes them."""

from dataclasses import replace

from sddm_spark.pipeline.cleaning import learn_cleaning
from sddm_spark.pipeline.documents import documents_of
from sddm_spark.pipeline.embedding import learn_embedding, with_embedder
from sddm_spark.pipeline.phrases import Phrases, find_phrases
from sddm_spark.pipeline.run import Run
from sddm_spark.pipeline.text_sample import TextSample, sample_texts
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.store.specification import Specification
from sddm_spark.text.terms import with_words_of

_EMBEDDING_FACTS = "source", "embedder", "revision", "dimension"


class TextLearner:
    """Its steps share one sample of the texts, which takes a pass over the documents."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._samples: dict[tuple[str, ...], TextSample] = {}

    def specification(self) -> Specification:
        """With what the new documents add to the rules of cleaning and the vocabulary, and their vectors' source."""
        run, spec = self._run, self._run.spec
        if run.unseen:
            documents = documents_of(run.table, spec.settings, run.unseen)
            spec, sample = with_embedder(documents, spec), self.sample(run.unseen).texts
            with run.stages("cleaning"):
                spec = learn_cleaning(documents, spec, sample)
            with run.stages("vocabulary", "" if spec.supplied else "Learning the vocabulary"):
                spec = learn_vocabulary(documents, spec, run.guide_terms, sample)
                spec = learn_embedding(documents, spec)
        elif run.guide_terms and not spec.supplied:
            spec = replace(spec, words=with_words_of(run.guide_terms, spec.words, spec.word_rules))
        if rule := spec.rules.get("embedding"):
            run.summary.embedding = {key: rule[key] for key in _EMBEDDING_FACTS if key in rule}
        return spec

    def phrases(self, spec: Specification, earlier: list[str]) -> Phrases | None:
        """The phrases to count in the new periods and in these `earlier` ones; None if there are no periods.

        If those are all that the model has, counting starts afresh.
        """
        run = self._run
        if not (periods := earlier + run.periods):
            return None
        others = {commit["period"] for commit in run.commits if commit["documents_used"]} - set(earlier)
        stored = run.stored.read("phrases") if run.stored and others else None
        sample = self.sample(periods).texts
        with run.stages("phrases"):
            return find_phrases(sample, spec, stored)

    def sample(self, periods: list[str]) -> TextSample:
        run, key = self._run, tuple(periods)
        if key not in self._samples:
            with run.stages("sample"):
                rows = sum(run.counts.rows[period] for period in periods)
                self._samples = {key: sample_texts(documents_of(run.table, run.spec.settings, periods), rows)}
        return self._samples[key]
