"""The history as a stage of a run: it follows the forward account, and goes into the run's last commit."""

from dataclasses import replace

import pyarrow as pa

from sddm_spark.curation import guides
from sddm_spark.curation.replays import after_replay
from sddm_spark.curation.tables import Steering, people_tables
from sddm_spark.engines.base import Rows
from sddm_spark.engines.session import cores
from sddm_spark.history import alerts, sample, seeds, storing, updating
from sddm_spark.history.documents import Options
from sddm_spark.history.state import FIRST_GUIDE, Hindsight, Seeds
from sddm_spark.history.totals import added
from sddm_spark.history.yardsticks import yardstick_of
from sddm_spark.periods import has_ended
from sddm_spark.pipeline import hindsight_passes as passes
from sddm_spark.pipeline.sizes import Cell
from sddm_spark.pipeline.summary import Summary, span
from sddm_spark.progress import Stages
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

OVERFULL = 1.25  # of its capacity, at which the stored sample is thinned and written again
COMPLETE = 0.9  # of a committed period's documents, which an input must have for that period to be measured from it

Tables = dict[str, pa.Table]
Sizes = dict[str, dict[str, Cell]]


class HistoryStage:
    """
    Args:
        store: the model that is being added to, or None for a new one.
        replay_from: the period from which the stored ones are being replaced.

    Attributes:
        unmeasured: the committed periods that should be measured from their documents, if the input has them.
        has_work: whether the tables must change even if no period is added or measured.
    """

    def __init__(
        self, store: Store | None, spec: Specification, replay_from: str | None, stages: Stages, summary: Summary
    ) -> None:
        self._store, self._spec, self._replay_from = store, spec, replay_from
        self._stages, self._summary, self._width = stages, summary, len(spec.words)
        self._old: Hindsight | None = None
        self._committed: dict[str, int] = {}  # the documents of each stored period that stays
        self._seeds, self._steering = Seeds(), Steering.of(store)
        if store:
            with stages("restoring"):
                self._restore(store)
        stored_guides = guides.stored_guides(self._steering.tables["guides"])
        given = guides.read_guides(spec.settings.guide) if spec.settings.guide else {}
        self._guides = guides.combined(self._steering.tables["guides"], given, FIRST_GUIDE)
        self.has_work = self._guides != stored_guides
        measured: set[str] = set(self._old.periods if self._old and not self.has_work else ())
        self.unmeasured = [period for period in self._committed if period not in measured]

    def saw(self, tables: Tables) -> None:
        """Take in a batch of the forward account. Until the last commit, `topics` stays as it was stored."""
        with self._stages("history"):
            if "trajectories" in tables:
                seeds.add_rows(self._seeds, tables["trajectories"], self._width)
            self._forward_topics = tables["topics"]
            self._seeds.confirmed = tables["topics"].filter(tables["topics"]["confirmed"])["topic_id"].to_pylist()
            if self._old and self._store:
                tables["topics"] = self._store.read("topics")

    def finish(self, corpus: Rows, sizes: Sizes, tables: Tables) -> tuple[Tables, list[str]]:
        """The last commit's tables with the history's added, and those by period that it replaces whole."""
        sizes = {period: cells for period, cells in sizes.items() if self._is_complete(period, cells)}
        earlier = self._summary.measured_periods = [period for period in sizes if period in self._committed]
        if not (sizes or self._old):
            self._warn_of([*self._committed])
            return tables, []
        groups = {period: list(cells) for period, cells in sizes.items()}
        with self._stages("history", "Measuring every topic in every period"):
            old, rates = self._make_room(sizes)
            fresh = passes.draw_sample(corpus, groups, rates, self._width)
            state = self._advance(old, fresh, sizes, corpus.engine.tasks if corpus.engine.name == "local" else cores())
            rest = passes.measure_rest(corpus, groups, rates, yardstick_of(state))
            state.totals = added([state.totals, *rest])
            evidence = passes.evidence(corpus, groups, state)
        with self._stages("events"):
            tables = tables | self._shown(state, tables.get("phrases"))
        with self._stages("tables"):
            rewritten = bool(earlier or self._replay_from or old is not self._old or self._is_batched(sizes, tables))
            tables["sample"] = storing.sample_table(state.sample, state.periods if rewritten else list(sizes))
            if rewritten and self._store and old:
                evidence = pa.concat_tables([self._store.read("evidence", periods=old.periods), evidence])
            tables |= {"evidence": evidence, "measurements": storing.measurements_table(state)}
        return tables, ["sample", "evidence"] * rewritten

    def _restore(self, store: Store) -> None:
        start, commits = self._replay_from, store.read("commits", columns=["period", "documents_used"]).to_pylist()
        kept = [commit for commit in commits if commit["documents_used"] and (not start or commit["period"] < start)]
        self._committed = {commit["period"]: commit["documents_used"] for commit in kept}
        self._old, self._forward_topics = storing.load(store, self._width), store.read("topics")
        if self._old and start:
            self._old = updating.before(self._old, start)
        if self._old:
            self._seeds = self._old.seeds
        else:
            self._seeds.confirmed = self._forward_topics.filter(self._forward_topics["confirmed"])[
                "topic_id"
            ].to_pylist()
        storing.catch_up(self._seeds, store, start, self._width)

    def _is_complete(self, period: str, cells: dict[str, Cell]) -> bool:
        documents = sum(cell.documents for cell in cells.values())
        return documents > 0 and documents >= COMPLETE * self._committed.get(period, 0)

    @staticmethod
    def _is_batched(sizes: Sizes, tables: Tables) -> bool:
        return not set(sizes) <= set(tables["commits"]["period"].to_pylist() if "commits" in tables else ())

    def _make_room(self, sizes: Sizes) -> tuple[Hindsight | None, dict[str, float]]:
        """The old state without the periods that are measured again, thinned if need be; and the others' rates."""
        each = sample.DOCUMENT_BYTES + self._spec.dimension
        weights = {p: float(sum(c.bytes + each * c.documents for c in cells.values())) for p, cells in sizes.items()}
        old = self._old
        old_weights = {p: weight for p, weight in (old.sample.weights() if old else {}).items() if p not in sizes}
        rates = sample.rates_for(old_weights | weights)
        if old:
            held = sum(weight * old.sample.rates[period] for period, weight in old_weights.items())
            coming = sum(weight * rates[period] for period, weight in weights.items())
            if len(old_weights) < len(old.periods) or held + coming > OVERFULL * sample.CAPACITY:
                old = updating.restricted(old, {period: rates[period] for period in old_weights})
        return old, {period: rates[period] for period in sorted(sizes)}

    def _advance(self, old: Hindsight | None, fresh: sample.Sample, sizes: Sizes, threads: int) -> Hindsight:
        settings, measured = self._spec.settings, {*sizes, *(old.periods if old else ())}
        missing = [period for period in self._committed if period not in measured]
        size = sum(cell.documents for cells in sizes.values() for cell in cells.values())
        size += int(old.totals.sizes.sum()) if old else 0
        if old and not sizes.keys().isdisjoint(self._committed):
            old = replace(old, learned_from=0)
        seeds.forget_idle(self._seeds, self._forward_topics)
        protected = self._steering.mentioned | frozenset(self._seeds.confirmed if missing else ())
        options = Options(settings.granularity, threads, 1.0, not settings.is_published, protected, bool(missing))
        options = replace(options, hybrid=settings.embed == "words")
        found = guides.anchors(self._guides, self._spec) if self._guides else {}
        anchors = {topic: [list(term) for term in terms] for topic, terms in found.items() if terms}
        state = updating.advance(old, self._seeds, fresh, size, anchors, options, settings.seed)
        state.unmeasured = missing
        if (last := state.periods[-1]) in sizes and last not in self._committed:
            state.open_period = "" if settings.ignores_time or has_ended(last, settings) else last
        self._warn_of(missing)
        return state

    def _shown(self, state: Hindsight, phrases: pa.Table | None) -> Tables:
        """The tables that people read. The summary gets the events that no earlier run has reported."""
        steering = self._steering if phrases is None else self._steering.replace(phrases=phrases)
        tables = people_tables(state, self._forward_topics, steering, self._guides, self._spec.words)
        if self._replay_from:
            steering, losses = after_replay(steering, self._forward_topics, tables["topics"], self._replay_from)
            tables = people_tables(state, self._forward_topics, steering, self._guides, self._spec.words)
            tables["names"] = steering.tables["names"]
            for loss in losses:
                self._summary.warn(loss)
        labels = dict(zip(*tables["topics"].select(["topic_id", "label"]).to_pydict().values(), strict=True))
        titles = labels | dict(zip(*steering.tables["names"].to_pydict().values(), strict=True))
        news = alerts.unannounced(state, tables["events"], tables["yardstick"])
        self._summary.new_events = [event | {"label": titles[event["topic_id"]]} for event in news]
        for warning in guides.term_warnings(self._guides, self._spec) if self._spec.settings.guide else ():
            self._summary.warn(warning)
        for guide in tables["guides"].to_pylist():
            if not guide["found"]:
                self._summary.unmatched_guides.append(guide["name"])
                self._summary.warn(f"The guide {guide['name']!r} matches no document, so it has no share.")
        return tables

    def _warn_of(self, missing: list[str]) -> None:
        if missing:
            self._summary.warn(
                f"{span(missing)} cannot be measured without the documents, so the history and the events leave "
                f"{'them' if len(missing) > 1 else 'it'} out. To measure: sddm update {self._summary.model} OLD_INPUT"
            )
