"""Small fitted models, and documents to score with them."""

import functools
import random
import shutil
from pathlib import Path

import pyarrow as pa

from sddm_spark import SDDM, Model
from sddm_spark.tables import SCHEMAS, STYLE
from tests import corpora


@functools.cache
def _fitted(settings):
    return SDDM(**corpora.COLUMNS, **dict(settings)).fit(corpora.table(corpora.rows()))


def model(path, **settings):
    """A copy of one fit of `corpora.rows()` with these settings."""
    return _fitted(tuple(settings.items())).save(path)


def format_1_model(path):
    return Model.load(shutil.copytree(Path(__file__).parents[1] / "fixtures/format-1", path))


def store_of(model):
    return model._store


def topic_ids(model):
    return {theme: topic["topic_id"] for theme, topic in corpora.by_theme(model).items()}


def documents(themes, year=2021):
    rng = random.Random(0)
    return pa.table({"theme": themes, "year": [year] * len(themes), "text": [corpora.text(rng, t) for t in themes]})


def rewrite(model, table, rows):
    with store_of(model).writer() as writer:
        writer.commit({table: pa.Table.from_pylist(rows, SCHEMAS[table])})


def with_style(model, topic_id):
    rows = corpora.read(model, "topics")
    rewrite(model, "topics", [row | {"kind": STYLE} if row["topic_id"] == topic_id else row for row in rows])
