"""Fit a new model, or update a stored one."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.periods import check_label
from sddm_spark.pipeline import scope
from sddm_spark.pipeline.news import News
from sddm_spark.pipeline.run import Run
from sddm_spark.pipeline.state import new_state, restore
from sddm_spark.pipeline.summary import Summary
from sddm_spark.progress import Stages
from sddm_spark.settings import Settings
from sddm_spark.store import ALL, Store
from sddm_spark.store.specification import Specification, refuse_existing, unfinished
from sddm_spark.tables import SCHEMAS
from sddm_spark.text.wordlist import read_words


def fit(table: DataFrame, given: Mapping[str, Any], store: Store, overwrite: bool, stages: Stages) -> Summary:
    """Fit the table, or finish the same fit if it was interrupted."""
    settings, summary = Settings().replace(**given), Summary(store.location)
    if not overwrite and refuse_existing(store):
        return update(table, given, store, None, stages, command="fit")
    words = read_words(settings.vocabulary) if settings.vocabulary else []
    with stages("survey", "Reading the periods and groups"):
        settings = inputs.resolve(table, settings)
        survey = inputs.survey(table, settings)
    if not settings.ignores_time and (advice := inputs.advice_on_period(survey, settings)):
        summary.warn(advice)
    periods = scope.periods_to_fit(survey, settings, summary)
    run = Run(table, survey, periods, Specification(settings, words, bool(words)), True, summary, stages)
    replacing, news = overwrite and store.exists(), News()
    with store.writer(ALL if replacing else None) as writer:
        if store.exists() and not replacing:
            raise UserError(f"Another run has just written a model at {store.location}. Choose another place.")
        run.learn_words()
        for tables in run.commits(new_state(settings), "fit"):
            writer.commit(news.noted(tables))
    return news.finished(summary, stages)


def update(
    table: DataFrame, given: Mapping[str, Any], store: Store, start: str | None, stages: Stages, command: str = "update"
) -> Summary:
    """Add the periods after the last committed one, or replace those from `start` on."""
    settings, summary = Specification.of(store).for_update(given).settings, Summary(store.location)
    start = None if start is None else check_label(start, str(settings.period), "--from")
    with store.writer(start) as writer:
        recipe, pending = Specification.of(store).for_update(given), unfinished(store)
        commits = store.read("commits", columns=["period", "documents_used", "input_rows", "fingerprint"]).to_pylist()
        kept = [commit for commit in commits if start is None or commit["period"] < start]
        after, promised = kept[-1]["period"] if kept else "", pending["until"] if pending else commits[-1]["period"]
        with stages("survey", "Comparing the input with the model"):
            survey = inputs.survey(table, inputs.resolve(table, settings))
            scope.check_committed(table, survey, kept, settings, summary)
        if command == "fit" and summary.changed_periods:
            raise UserError(f"The unfinished model at {store.location} is of other documents. Give --overwrite.")
        periods = scope.periods_to_add(survey, settings, after, summary, promised)
        scope.check_replay([commit["period"] for commit in commits[len(kept) :]], periods, settings, summary)
        news = News(store.read("topics"))
        if periods:
            with stages("restoring"):
                used = [commit["period"] for commit in kept if commit["documents_used"]]
                state = restore(store, settings, used, len(recipe.words))
            run = Run(table, survey, periods, recipe, not kept, summary, stages)
            run.learn_words(after=promised if start is None else "")
            for tables in run.commits(state, command):
                if tables["commits"]["period"][-1].as_py() == periods[-1]:
                    tables |= {"unfinished": pa.Table.from_pylist([], SCHEMAS["unfinished"])} if pending else {}
                    tables |= {"names": news.names_kept(store.read("names"), tables, start, summary)} if start else {}
                writer.commit(news.noted(tables))
    return news.finished(summary, stages)
