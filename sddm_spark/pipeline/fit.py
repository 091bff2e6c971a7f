"""A fit or an update, from the user's table to the committed model, on either engine."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from sddm_spark.engines.base import Rows
from sddm_spark.numerics.jit import one_thread
from sddm_spark.numerics.memory import return_freed_memory
from sddm_spark.pipeline.alerting import repeat_alerts
from sddm_spark.pipeline.batch import plan_batches
from sddm_spark.pipeline.commits import commit, commit_tables, text_tables
from sddm_spark.pipeline.corpus import encoded_corpus
from sddm_spark.pipeline.cosac import find_local_topics
from sddm_spark.pipeline.drops import account_for_drops
from sddm_spark.pipeline.forward_tables import forward_tables
from sddm_spark.pipeline.hindsight import HistoryStage
from sddm_spark.pipeline.matching import match_topics
from sddm_spark.pipeline.new_topics import TopicChanges
from sddm_spark.pipeline.originals import Originals
from sddm_spark.pipeline.overlap import overlapped, stopping_on_failure
from sddm_spark.pipeline.phrases import count_phrases
from sddm_spark.pipeline.precompile import precompiling
from sddm_spark.pipeline.refinement import refine_topics
from sddm_spark.pipeline.run import Run, new_model, stored_model
from sddm_spark.pipeline.shares import measure_shares
from sddm_spark.pipeline.state import starting_state
from sddm_spark.pipeline.summary import Summary
from sddm_spark.pipeline.text_learner import TextLearner
from sddm_spark.progress import Stages
from sddm_spark.store import Store
from sddm_spark.store.specification import refuse_existing


def fit(table: Rows, given: Mapping[str, Any], store: Store, overwrite: bool, stages: Stages) -> Summary:
    """Fit the table with the `given` settings, or finish the same fit if it was interrupted."""
    if not overwrite and refuse_existing(store):
        opened = stored_model(table, given, store, None, stages, "fit")
    else:
        opened = new_model(table, given, store, overwrite, stages)
    with precompiling(table.engine), opened as run:
        add_periods(run)
    return run.summary.timed(stages)


def update(table: Rows, given: Mapping[str, Any], store: Store, replay_from: str | None, stages: Stages) -> Summary:
    """Add the periods after the last committed one, or replace those from `replay_from` on."""
    with precompiling(table.engine), stored_model(table, given, store, replay_from, stages, "update") as run:
        add_periods(run)
    return run.summary.timed(stages)


def add_periods(run: Run) -> None:
    """The method: CoSAC, matching and the filter, forwards in time; and then the smoother, with hindsight."""
    text, changes = TextLearner(run), TopicChanges(run)
    spec = text.specification()
    history = HistoryStage(run.stored, spec, run.replay_from, run.stages, run.summary)
    earlier = [period for period in history.unmeasured if period in run.counts.rows]
    if not (run.periods or earlier or history.has_work):
        changes.summarise({}, {})
        repeat_alerts(run)
        return

    phrases = text.phrases(spec, earlier)
    with encoded_corpus(run, spec, text, phrases, earlier + run.periods) as (corpus, sizes), one_thread():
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
        tables = {} if run.periods else text_tables(spec)
        for batch in batches:
            with run.stages("tables"):
                tables = forward_tables(batch, state.topics, spec.words)
                tables |= commit_tables(run, spec, sizes, batch.periods)
            history.saw(tables)
            if batch.periods[-1] != run.new_periods[-1]:
                commit(run, tables)

        if phrases:
            with run.stages("phrases"):
                tables["phrases"] = count_phrases(corpus, phrases)
        return_freed_memory()
        cells = {period: size.cells for period, size in sizes.items()}
        measurement = history.measure(corpus, cells, Originals(run.table, spec, earlier + run.periods))
    return_freed_memory()  # the corpus's
    with stopping_on_failure(run.table.engine), one_thread():
        tables, whole = history.finish(measurement, tables)
        del measurement
        return_freed_memory()
        commit(run, tables, whole)
    changes.summarise(tables, history.renumbered, history.since)
