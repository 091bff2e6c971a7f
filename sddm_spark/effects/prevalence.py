"""Regress each topic's and theme's share of a document on the input's other columns."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark import scoring
from sddm_spark.curation.descriptions import THEME
from sddm_spark.curation.stored import read_titles
from sddm_spark.effects.covariates import SOURCE, Covariate, covariate, source_field, sources_of, value_counts
from sddm_spark.effects.design import Design, levels_of, settle
from sddm_spark.effects.formula import parse
from sddm_spark.effects.grid import At, Grid, chosen_values, grid_of
from sddm_spark.effects.least_squares import Regression
from sddm_spark.effects.results import EFFECTS, PREDICTIONS, Findings
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs import BatchReader, arrays
from sddm_spark.inputs.columns import Field, top_level
from sddm_spark.progress import log
from sddm_spark.report.text import clipped, counted
from sddm_spark.report.themes import read_themes
from sddm_spark.scoring.by_topic import compared, titled_topics, titles_of
from sddm_spark.scoring.columns import with_options
from sddm_spark.scoring.scorer import ADDED
from sddm_spark.statistics.false_discovery import q_values
from sddm_spark.statistics.regression import Estimates
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

_POINTS = 100.0  # to a share of one
_FEW_DF = 4  # below which the t approximation is rough (Tipton, 2015)


def estimate_effects(
    store: Store,
    table: Rows,
    formula: str,
    source_col: str | None = None,
    at: At | None = None,
    style: bool = False,
    **options: Any,
) -> Findings:
    """`options` are those of `transform`. All that can be refused without scoring a document is refused first."""
    terms, settings = parse(formula), with_options(Specification.of(store), options).settings
    covariates = [covariate(table, each.column, each.function, settings) for each in terms.variables]
    chosen, source = chosen_values(at, covariates), source_field(table.schema, source_col, settings)
    for factor in (each for each in covariates if each.kind == "factor"):
        levels_of(factor.field.name, factor.values(table))
    topic_ids, heads, outcomes = _outcomes(store, style)

    needed = top_level([*(each.field for each in covariates), source])
    texts = BatchReader(table.schema, settings.replace(time_col=None)).columns
    values = [(f"v{at}", each.type) for at, each in enumerate(covariates)]
    schema = pa.schema([*SOURCE, *values, ADDED.field("topic_proportions"), ("drop", pa.string())])
    with scoring.paced(store, table.select(list(dict.fromkeys([*texts, *needed]))), options) as paced:
        scored = scoring.transform(store, paced, **options).map(partial(_read, covariates, source, schema), schema)
        with scored.kept() as rows:
            dropped = value_counts(rows.select(["drop"]))
            documents = dropped.pop(None, 0)
            report_losses(documents, dropped)
            usable = rows.map(_usable, schema)
            design = settle(terms, usable)
            grid = grid_of(chosen, design, covariates)
            estimates, sources = Regression(design, topic_ids, outcomes).fit(usable, grid, source is not None)
    _check_sources(design, estimates)
    return Findings(
        effects=_effects(heads, design, estimates),
        predictions=_predictions(heads, grid, estimates, len(design.columns)),
        formula=formula,
        source=source.name if source else None,
        references={basis.variable.column: basis.levels[0] for basis in design.bases if basis.levels},
        documents=documents,
        sources=sources,
        dropped=dict(sorted(dropped.items())),
        style_topics=len(topic_ids) - sum(head["theme_id"] is None for head in heads),
    )


def report_losses(documents: int, dropped: Mapping[str, int]) -> None:
    losses = "; ".join(f"{count:,} with {cause}" for cause, count in sorted(dropped.items()))
    if not documents:
        raise UserError(f"No document can be used: {losses or 'the input is empty'}. Check the input's columns.")
    if losses:
        log.warning("Left out: %s. That leaves %s.", clipped(losses, 500), counted(documents, "document"))


def _outcomes(store: Store, style: bool) -> tuple[np.ndarray, list[dict[str, Any]], sp.csr_matrix]:
    """The topics' ids; the first columns of each outcome's rows, for topics and then themes; and how they add up."""
    topics = titled_topics(store)
    chosen, titles = compared(topics, style), read_titles(store, THEME)
    themes = {theme.theme_id: theme.topics for theme in read_themes(store, chosen) if len(theme.topics) > 1}
    heads = [head | {"theme_id": None} for head in titles_of(store, chosen).values()]
    heads += [{"theme_id": theme, "label": titles[theme].text, "named_by": titles[theme].named_by} for theme in themes]
    ids = np.array([topic.topic_id for topic in topics])
    sets = [*([topic] for topic in chosen), *themes.values()]
    members = np.column_stack([np.isin(ids, [topic.topic_id for topic in own]) for own in sets])
    return ids, heads, _POINTS * sp.csr_matrix(members, dtype=float)


def _read(covariates: Sequence[Covariate], source: Field | None, schema: pa.Schema, batches: Batches) -> Batches:
    for batch in batches:
        values, shares = [each.read(batch) for each in covariates], batch.column("topic_proportions")
        causes = [*(f"no {each.field.name}" for each in covariates), "no word of any topic"]
        lacks = [arrays.flags(column.is_null()) for column in (*values, shares)]
        drop = arrays.first_cause(len(batch), zip(lacks, causes, strict=True))
        yield pa.RecordBatch.from_arrays([*sources_of(batch, source), *values, shares, drop], schema.names)


def _usable(batches: Batches) -> Batches:
    return (batch.filter(batch.column("drop").is_null()) for batch in batches)


def _check_sources(design: Design, estimates: Estimates) -> None:
    df = {name: df for name, df, each in zip(design.names, estimates.df, design.columns, strict=False) if each.parts}
    unknown = [name for name in df if np.isnan(df[name])]
    if len(unknown) == len(df):
        raise UserError(
            f"{unknown[0]} rests on a single source, as does every term, so none has an interval. "
            "Compare values that several sources have, or give --source-col a finer column."
        )
    if unknown:
        log.warning("No interval, as one source decides the estimate: %s.", clipped(", ".join(unknown), 200))
    if few := [name for name in df if df[name] < _FEW_DF]:
        log.warning("Few sources bear on these, so their intervals are rough: %s.", clipped(", ".join(few), 200))


def _effects(heads: list[dict[str, Any]], design: Design, estimates: Estimates) -> pa.Table:
    """A term's tests are one family: all its levels, for all the topics and themes. The intercept is not tested."""
    p_values = estimates.p_value[: len(design.columns)].copy()
    p_values[[not column.parts for column in design.columns]] = np.nan
    adjusted, terms = np.full_like(p_values, np.nan), np.array([column.term for column in design.columns])
    for term in set(terms):
        family = (terms == term)[:, None] & ~np.isnan(p_values)
        adjusted[family] = q_values(p_values[family])
    df = np.broadcast_to(estimates.df[:, None], estimates.estimate.shape)
    numbers = estimates._asdict() | {"p_value": p_values, "q_value": adjusted, "df": df}
    return _table(heads, [{"term": name} for name in design.names], numbers, EFFECTS)


def _predictions(heads: list[dict[str, Any]], grid: Grid, estimates: Estimates, first: int) -> pa.Table:
    points = [{"at_" + re.sub(r"\W", "_", column): value for column, value in each.items()} for each in grid.points]
    fields = list(PREDICTIONS)
    fields[3:3] = pa.Table.from_pylist(points).schema
    numbers = {name: getattr(estimates, name)[first:] for name in ("estimate", "low", "high")}
    return _table(heads, points, numbers, pa.schema(fields))


def _table(
    heads: list[dict[str, Any]], contrasts: list[dict[str, Any]], numbers: Mapping[str, np.ndarray], schema: pa.Schema
) -> pa.Table:
    """A row for each outcome and contrast, from (contrasts, outcomes) numbers. NaN becomes null."""
    rows = [head | contrast for head in heads for contrast in contrasts]
    columns = {name: pa.array(each[: len(contrasts)].T.ravel(), from_pandas=True) for name, each in numbers.items()}
    return pa.table({name: columns.get(name, [row.get(name) for row in rows]) for name in schema.names}, schema)
