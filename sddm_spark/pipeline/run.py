"""A run's bookkeeping: which periods it adds to which model, under the model's lock."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from sddm_spark import inputs
from sddm_spark.curation.guides import read_guides
from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.periods import WHOLE, check_label
from sddm_spark.pipeline import new_periods
from sddm_spark.pipeline.late_documents import check_committed, first_to_replay
from sddm_spark.pipeline.replay_guard import check_replaced
from sddm_spark.pipeline.summary import Summary
from sddm_spark.progress import Stages
from sddm_spark.settings import Settings
from sddm_spark.store import ALL, Store, Writer
from sddm_spark.store.specification import Specification, unfinished
from sddm_spark.text.wordlist import read_words


@dataclass
class Run:
    """
    Attributes:
        table: the user's rows, of which `counts` has the numbers.
        spec: the model's, as it is before the run.
        periods: the input's periods that are to be added.
        unseen: those of them whose words the model has not learned; an interrupted run may have learned some.
        guide_terms: the words and phrases of `--guide`.
        stored: the model that is added to; None if it is new or being replaced.
        commits: the stored rows of `commits` that stay.
        replay_from: the period from which stored ones are replaced.
        resumes: whether an earlier run stopped before its last period.
    """

    command: str
    table: Rows
    counts: inputs.RowCounts
    spec: Specification
    periods: list[str]
    unseen: list[str]
    guide_terms: list[str]
    writer: Writer
    summary: Summary
    stages: Stages
    stored: Store | None = None
    commits: list[dict[str, Any]] = field(default_factory=list)
    replay_from: str | None = None
    resumes: bool = False

    @property
    def starts_model(self) -> bool:
        return not self.commits

    @property
    def new_periods(self) -> list[str]:
        """The periods to add, as the model will name them."""
        return [WHOLE] if self.spec.settings.ignores_time else self.periods


@contextmanager
def new_model(table: Rows, given: Mapping[str, Any], store: Store, overwrite: bool, stages: Stages) -> Iterator[Run]:
    """A run that makes a model of all the table's periods."""
    settings, summary = Settings().replace(**given), Summary(store.location, table.engine.name)
    terms = _guide_terms(settings)
    words = read_words(settings.vocabulary) if settings.vocabulary else []
    with stages("input", "Reading the periods and groups"):
        settings = inputs.resolve(table, settings)
        counts = inputs.count_rows(table, settings)
    if not settings.ignores_time and (advice := inputs.advice_on_period(counts, settings)):
        summary.warn(advice)
    periods = new_periods.periods_to_fit(counts, settings, summary)
    replacing = overwrite and store.exists()
    with store.writer(ALL if replacing else None) as writer:
        if store.exists() and not replacing:
            raise UserError(f"Another run has just written a model at {store.location}. Choose another place.")
        table.engine.staging = lambda frame: store.staged(frame)
        spec = Specification(settings, words, supplied=bool(words), lasting=settings.lasting())
        yield Run("fit", table, counts, spec, periods, periods, terms, writer, summary, stages)


@contextmanager
def stored_model(
    table: Rows, given: Mapping[str, Any], store: Store, replay_from: str | None, stages: Stages, command: str
) -> Iterator[Run]:
    """A run that adds the periods after the last committed one, or replaces those from `replay_from` on."""
    spec, summary = Specification.of(store).for_update(given), Summary(store.location, table.engine.name)
    settings, counts = spec.settings, None
    terms = _guide_terms(settings)
    start = None if replay_from is None else check_label(replay_from, str(settings.period), "--from")
    if start and not unfinished(store):
        with stages("input", "Looking for the first period that has changed"):
            counts = inputs.count_feed(table, settings)
            start = first_to_replay(table, counts, store, spec, start)
    with store.writer(start) as writer:
        store.verify()
        spec, pending = Specification.of(store).for_update(given), unfinished(store)
        commits = store.read("commits", columns=["period", "documents_used", "input_rows", "fingerprint"]).to_pylist()
        kept = [commit for commit in commits if start is None or commit["period"] < start]
        after, promised = kept[-1]["period"] if kept else "", pending["until"] if pending else commits[-1]["period"]
        with stages("input", "Comparing the input with the model"):
            counts = counts or inputs.count_feed(table, settings)
            check_committed(table, counts, kept, spec, summary)
        if not counts.rows:
            summary.warn("The input has no rows.")
        if command == "fit" and (summary.changed_periods or not counts.rows):
            raise UserError(f"The unfinished model at {store.location} is of other documents. Give --overwrite.")
        periods = new_periods.periods_to_add(counts, settings, after, summary, promised)
        new_periods.check_replay([commit["period"] for commit in commits[len(kept) :]], periods, settings, summary)
        replaced = [commit for commit in commits[len(kept) :] if commit["period"] in periods]
        check_replaced(table, counts, replaced, store, settings, summary)
        unseen = [period for period in periods if start is not None or period > promised]
        table.engine.staging = lambda frame: store.staged(frame)
        yield Run(
            *(command, table, counts, spec, periods, unseen, terms, writer, summary, stages),
            stored=store,
            commits=kept,
            replay_from=start,
            resumes=bool(pending),
        )


def _guide_terms(settings: Settings) -> list[str]:
    return [term for terms in read_guides(settings.guide).values() for term in terms] if settings.guide else []
