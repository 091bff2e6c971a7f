"""A fit or an update, from the user's table to the committed model, on either engine."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from sddm_spark.engines.base import Rows
from sddm_spark.numerics.jit import one_thread
from sddm_spark.pipeline.batch import Batch
from sddm_spark.pipeline.cleaning import learn_cleaning
from sddm_spark.pipeline.commits import Tables, commit, commit_tables
from sddm_spark.pipeline.corpus import documents_of, encoded_corpus
from sddm_spark.pipeline.cosac import find_local_topics
from sddm_spark.pipeline.drops import account_for_drops
from sddm_spark.pipeline.embedding import learn_embedding
from sddm_spark.pipeline.forward_tables import forward_tables
from sddm_spark.pipeline.hindsight import HistoryStage
from sddm_spark.pipeline.matching import match_topics
from sddm_spark.pipeline.new_topics import TopicChanges
from sddm_spark.pipeline.overlap import overlapped
from sddm_spark.pipeline.partitions import in_batches, plan_period
from sddm_spark.pipeline.refinement import refine_topics
from sddm_spark.pipeline.run import Run, new_model, stored_model
from sddm_spark.pipeline.shares import measure_shares
from sddm_spark.pipeline.sizes import PeriodSize
from sddm_spark.pipeline.state import starting_state
from sddm_spark.pipeline.summary import Summary
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.progress import Stages, log
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification, refuse_existing


def fit(table: Rows, given: Mapping[str, Any], store: Store, overwrite: bool, stages: Stages) -> Summary:
    """Fit the table with the `given` settings, or finish the same fit if it was interrupted."""
    resumes = not overwrite and refuse_existing(store)
    opened = (
        stored_model(table, given, store, None, stages, "fit")
        if resumes
        else new_model(table, given, store, overwrite, stages)
    )
    with opened as run:
        add_periods(run)
    return run.summary.timed(stages)


def update(table: Rows, given: Mapping[str, Any], store: Store, replay_from: str | None, stages: Stages) -> Summary:
    """Add the periods after the last committed one, or replace those from `replay_from` on."""
    with stored_model(table, given, store, replay_from, stages, "update") as run:
        add_periods(run)
    return run.summary.timed(stages)


def add_periods(run: Run) -> None:
    """The method: the paper's Algorithm 3 with refinement, forwards in time, and then the history, with hindsight."""
    spec, changes = learn_text(run), TopicChanges(run)
    history = HistoryStage(run.stored, spec, run.replay_from, run.stages, run.summary)
    earlier = [period for period in history.unmeasured if period in run.counts.rows]
    if not (run.periods or earlier or history.has_work):
        return changes.summarise({})

    with encoded_corpus(run, spec, earlier + run.periods) as (corpus, sizes), one_thread():
        account_for_drops(run, sizes)  # whatever is wrong with the input is found before the first commit
        state = starting_state(run, len(spec.words))
        batches = overlapped(
            plan_batches(run, sizes),
            run.stages,
            cosac=partial(find_local_topics, corpus, spec),
            matching=partial(match_topics, state.linker, spec.settings.seed),
            refinement=partial(refine_topics, corpus, state.refiner),
            shares=partial(measure_shares, corpus),
        )
        tables: Tables = {}
        for batch in batches:
            with run.stages("tables"):
                tables = forward_tables(batch, state.topics, spec.words) | commit_tables(
                    run, spec, sizes, batch.periods
                )
            history.saw(tables)
            if batch.periods[-1] != run.new_periods[-1]:
                commit(run, tables)

        tables, whole = history.finish(corpus, {period: size.cells for period, size in sizes.items()}, tables)
        commit(run, tables | changes.names_table(tables), whole)
    changes.summarise(tables)


def learn_text(run: Run) -> Specification:
    """What the new documents add to the rules of cleaning and to the vocabulary, and where their vectors come from."""
    spec = run.spec
    if run.unseen:
        documents = documents_of(run.table, spec.settings, run.unseen)
        with run.stages("cleaning"):
            sample = sample_texts(documents, sum(run.counts.rows[period] for period in run.unseen))
            spec = learn_cleaning(documents, spec, sample)
        with run.stages("vocabulary", "" if spec.supplied else "Learning the vocabulary"):
            spec = learn_vocabulary(documents, spec, run.guide_terms, sample)
            spec = learn_embedding(documents, spec)
    if rule := spec.rules.get("embedding"):
        run.summary.embedding = {
            key: rule[key] for key in ("source", "embedder", "revision", "dimension") if key in rule
        }
    return spec


def plan_batches(run: Run, sizes: dict[str, PeriodSize]) -> Iterator[Batch]:
    """Divide the new periods into partitions and batches, and say which are sampled."""
    plans = [plan_period(period, sizes[period].cells, run.spec.settings) for period in run.new_periods]
    partitions = [partition for plan in plans for partition in plan.partitions]
    if plans:
        log.info("[%4.0fs] Finding the topics of %s partitions", run.stages.elapsed, f"{len(partitions):,}")
    run.summary.sampled_periods = sampled = [plan.period for plan in plans if plan.is_sampled]
    if sampled:
        log.info(
            "Topics are learned from a sample in %d large period(s) and %d partition(s); shares and examples come "
            "from all documents. --sample-documents sets its size.",
            len(sampled),
            sum(partition.rate < 1 for partition in partitions),
        )
    return map(Batch, in_batches(plans, run.table.engine.tasks))
