"""The history as a stage of a run: it follows the forward account, and goes into the run's last commit."""

from collections.abc import Callable
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.curation import guides
from sddm_spark.curation.tables import Steering, people_tables
from sddm_spark.engines.base import Rows
from sddm_spark.engines.session import cores
from sddm_spark.history import sample, storing
from sddm_spark.history.additions import with_subjects
from sddm_spark.history.alerts import first_recent
from sddm_spark.history.remeasuring import with_founding_variance
from sddm_spark.history.revisions import join_wordings
from sddm_spark.history.state import Hindsight
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.history.updating import Arrivals, advance
from sddm_spark.periods import has_ended
from sddm_spark.pipeline import hindsight_passes as passes
from sddm_spark.pipeline import replays
from sddm_spark.pipeline.alerting import Alerting, alerts_of
from sddm_spark.pipeline.evidence import choose_evidence
from sddm_spark.pipeline.originals import Originals
from sddm_spark.pipeline.overlap import meanwhile
from sddm_spark.pipeline.same_encoder import refuse_other_encoder
from sddm_spark.pipeline.search import small_subjects
from sddm_spark.pipeline.sizes import Cell
from sddm_spark.pipeline.summary import Summary, span
from sddm_spark.progress import Stages
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification, unfinished
from sddm_spark.topic_model.parameters import LEARNED_ENTRIES
from sddm_spark.topic_model.topics import Options

OVERFULL = 1.25  # of its capacity, at which the stored sample is thinned and written again
COMPLETE = 0.9  # of a committed period's documents, which an input must have for that period to be measured from it

Tables = dict[str, pa.Table]
Sizes = dict[str, dict[str, Cell]]
Rates = dict[str, float]


class Measurement(NamedTuple):
    """All that the history needs of a run's corpus."""

    state: Hindsight
    periods: list[str]  # that were measured from their documents
    old_rates: Rates  # of the stored ones that stay
    quoting: Callable[[], pa.Table]  # gives the rows of `evidence`


class HistoryStage:
    """
    Args:
        store: the model that is being added to, or None for a new one.
        replay_from: the period from which the stored ones are being replaced.

    Attributes:
        unmeasured: the committed periods that should be measured from their documents, if the input has them.
        has_work: whether the tables must change even if no period is added or measured.
        renumbered: the new id of each topic that a replay has given one.
        since: after `finish`, the period from which an event has just happened.
    """

    def __init__(
        self, store: Store | None, spec: Specification, replay_from: str | None, stages: Stages, summary: Summary
    ) -> None:
        self._store, self._spec, self._replay_from = store, spec, replay_from
        self._stages, self._summary, self._width = stages, summary, len(spec.words)
        self._old: Hindsight | None = None
        self._committed: dict[str, int] = {}  # the documents of each stored period that stays
        self._sums, self._steering, self._is_young = TrajectorySums(), Steering.of(store), True
        self.renumbered: dict[int, int] = {}
        self.since = ""
        if store:
            with stages("restoring"):
                self._restore(store, replay_from)
        stored_guides = guides.stored_guides(self._steering.tables["guides"])
        given = guides.read_guides(spec.settings.guide) if spec.settings.guide else {}
        self._guides = guides.combined(self._steering.tables["guides"], given, self._old.judged if self._old else ())
        self.has_work = self._guides != stored_guides
        measured: set[str] = set(self._old.periods if self._old and not self.has_work else ())
        self.unmeasured = [period for period in self._committed if period not in measured]

    def saw(self, tables: Tables) -> None:
        """Take in a batch of the forward account. Until the last commit, a model's `topics` stay as they were."""
        with self._stages("history"):
            if "trajectories" in tables:
                self._sums.add(tables["trajectories"], self._width)
            self._forward_topics, self._sums.confirmed = tables["topics"], _confirmed(tables["topics"])
            if self._store and not self._is_young:
                tables["topics"] = self._steering.tables["topics"]

    def measure(self, corpus: Rows, sizes: Sizes, originals: Originals) -> Measurement | None:
        """Bring the topics and their totals up to date. None if no period can be measured."""
        staying = set(self._committed) & set(self._old.periods if self._old else ())
        sizes = {period: cells for period, cells in sizes.items() if self._is_complete(period, cells)}
        self._summary.measured_periods = [period for period in sizes if period in self._committed]
        self._follow_replay()
        if not (sizes or staying):
            self._warn_of([*self._committed])
            return None
        groups = {period: list(cells) for period, cells in sizes.items()}
        with self._stages("history", "Measuring every topic in every period"):
            old_rates, rates = self._rates(staying - set(sizes), sizes)
            fresh = passes.draw_sample(corpus, groups, rates, self._width)
            state = self._advance(corpus, fresh, old_rates, sizes)
            state.totals, exemplars = passes.measure_rest(corpus, groups, state)
            quoting = choose_evidence(corpus, groups, state, exemplars, originals)
        return Measurement(state, list(sizes), old_rates, quoting)

    def finish(self, measurement: Measurement | None, tables: Tables) -> tuple[Tables, list[str]]:
        """The last commit's tables with the history's added, and those by period that it replaces whole."""
        if self._replay_from:
            tables = tables | {name: self._steering.tables[name] for name in ("names", "descriptions")}
        if not measurement:
            return tables, []
        state, periods, old_rates, quoting = measurement
        with self._stages("events"), meanwhile(quoting) as quoted:
            shown, evidence = self._shown(state, tables.get("phrases")), quoted.result()
            tables = tables | shown | {"alerts": self._alerts(state, shown | {"evidence": evidence})}
        with self._stages("tables"):
            committing = set(tables["commits"]["period"].to_pylist() if "commits" in tables else ())
            is_kept_whole = not self._replay_from and old_rates == (self._old.sample.rates if self._old else {})
            only_appends = is_kept_whole and set(periods) <= committing
            tables["sample"] = storing.sample_table(state.sample, periods if only_appends else state.periods)
            if not only_appends and self._store and old_rates:
                stored = replays.with_ids(self._store.read("evidence", periods=list(old_rates)), self.renumbered)
                evidence = pa.concat_tables([stored, evidence])
            tables |= {"evidence": evidence, "measurements": storing.measurements_table(state)}
        return tables, [] if only_appends else ["sample", "evidence"]

    def _restore(self, store: Store, start: str | None) -> None:
        commits = store.read("commits", columns=["period", "documents_used"]).to_pylist()
        kept = [commit for commit in commits if commit["documents_used"] and (not start or commit["period"] < start)]
        self._committed = {commit["period"]: commit["documents_used"] for commit in kept}
        self._old, self._forward_topics = storing.load(store, self._width), self._steering.tables["topics"]
        self._is_young = not self._old and (unfinished(store) or {}).get("command") == "fit"
        if self._is_young:  # an unfinished fit has shown nothing yet
            self._steering = self._steering.replace(topics=self._forward_topics.slice(0, 0))
        if self._old and not start:
            self._sums = self._old.sums
        else:
            self._sums.confirmed = _confirmed(self._forward_topics)
        storing.catch_up(self._sums, store, start, self._width)

    def _follow_replay(self) -> None:
        """Move the stored topics, and what users said of them, to the ids that they have after a replay."""
        if not self._replay_from:
            return
        self._old, self._steering, self.renumbered, warnings = replays.follow(
            self._old, self._steering, self._forward_topics, self._sums, self._replay_from
        )
        for warning in warnings:
            self._summary.warn(warning)

    def _is_complete(self, period: str, cells: dict[str, Cell]) -> bool:
        documents = sum(cell.documents for cell in cells.values())
        return documents > 0 and documents >= COMPLETE * self._committed.get(period, 0)

    def _rates(self, staying: set[str], sizes: Sizes) -> tuple[Rates, Rates]:
        """The sampling rates of the stored periods that stay, thinned if need be, and of those to be measured."""
        each = sample.DOCUMENT_BYTES + self._spec.dimension
        weights = {p: float(sum(c.bytes + each * c.documents for c in cells.values())) for p, cells in sizes.items()}
        stored = self._old.sample if self._old else None
        old_weights = {
            period: weight for period, weight in (stored.weights() if stored else {}).items() if period in staying
        }
        old_rates = {period: stored.rates[period] for period in old_weights} if stored else {}
        rates = sample.rates_for(old_weights | weights)
        unthinned = rates | old_rates
        held = sum(weight * unthinned[period] for period, weight in (old_weights | weights).items())
        if sizes and held > OVERFULL * sample.CAPACITY:
            old_rates = {period: min(rate, rates[period]) for period, rate in old_rates.items()}
        return old_rates, {period: rates[period] for period in sorted(sizes)}

    def _advance(self, corpus: Rows, fresh: sample.Sample, old_rates: Rates, sizes: Sizes) -> Hindsight:
        settings, old = self._spec.settings, self._old
        if old and settings.embedding_col:
            refuse_other_encoder(old, fresh.documents, settings.embedding_col)
        missing = [period for period in self._committed if period not in sizes and period not in old_rates]
        arrived = sum(cell.documents for cells in sizes.values() for cell in cells.values())
        size = arrived + (int(old.totals.within(old_rates).sizes.sum()) if old else 0)
        # A model without a history has shown people the matcher's topics, and these must all stay.
        shown = [] if self._is_young or old else _confirmed(self._steering.tables["topics"])
        is_partial = bool(missing) and not old
        established = frozenset(self._sums.confirmed if is_partial else shown)
        options = Options(
            granularity=settings.granularity,
            threads=corpus.engine.tasks if corpus.engine.name == "local" else cores(),
            revise=not settings.is_published,
            established=established,
            partial=is_partial,
            subjects=settings.topics,
            grow=settings.grow,
        )
        found = guides.anchors(self._guides, self._spec) if self._guides else {}
        anchors = {topic: [list(term) for term in terms] for topic, terms in found.items() if terms}
        curated = self._steering.mentioned | {guide.topic_id for guide in self._guides}
        run = Arrivals(self._sums, fresh, old_rates, size, anchors, curated, settings.embed == "words")
        state = advance(old, run, options)
        has_unread = len(fresh) < arrived or fresh.documents.counts.nnz > LEARNED_ENTRIES
        if has_unread and options.discovers and not options.partial and state.topics.vectors is None:
            groups = {period: list(cells) for period, cells in sizes.items()}
            known = {*established, *(old.topics.ids.tolist() if old else ())}
            if subjects := small_subjects(corpus, groups, state, known | curated, settings.granularity):
                state = with_subjects(state, subjects, list(sizes), curated, options.threads)
                if options.subjects is None:  # what a drifting topic explains badly may be its own wording of a time
                    join_wordings(state, known, curated, settings.granularity)
        if old:
            state = with_founding_variance(state, old.topics.ids, sizes)
        self._sums.forget_idle(self._forward_topics)
        state.unmeasured = missing
        if (last := state.periods[-1]) not in self._committed:
            state.open_period = "" if settings.ignores_time or has_ended(last, settings) else last
        self._warn_of(missing)
        return state

    def _shown(self, state: Hindsight, phrases: pa.Table | None) -> Tables:
        """The tables that people read."""
        steering = self._steering if phrases is None else self._steering.replace(phrases=phrases)
        state.false_alarms = self._spec.settings.false_alarms
        tables = people_tables(state, self._forward_topics, steering, self._guides, self._spec.words)
        self._summary.revisions = state.revisions[len(self._old.revisions) if self._old else 0 :]
        for warning in guides.term_warnings(self._guides, self._spec) if self._spec.settings.guide else ():
            self._summary.warn(warning)
        for guide in tables["guides"].to_pylist():
            if not guide["found"]:
                self._summary.unmatched_guides.append(guide["name"])
                self._summary.warn(f"The guide {guide['name']!r} matches no document, so it has no share.")
        return tables

    def _alerts(self, state: Hindsight, tables: Tables) -> pa.Table:
        """The whole table. The summary gets those of the last period."""
        later = [period for period in state.periods if self._old and period > self._old.periods[-1]]
        self.since = first_recent(state, min(later, default=None))
        alerting = Alerting(self._store, tables | {"names": self._steering.tables["names"]})
        alerts, self._summary.past_events = alerting.raised(state, self.since)
        self._summary.new_events = alerts_of(alerts, state.periods[-1])
        return alerts

    def _warn_of(self, missing: list[str]) -> None:
        if missing:
            self._summary.warn(
                f"{span(missing)} cannot be measured without the documents, so the history and the events leave "
                f"{'them' if len(missing) > 1 else 'it'} out. To measure: sddm update {self._summary.model} OLD_INPUT"
            )


def _confirmed(topics: pa.Table) -> list[int]:
    return pc.filter(topics["topic_id"], topics["confirmed"]).to_pylist()
