import shutil

import pyarrow.parquet as pq
import pytest

from sddm_spark import SDDM, Model
from tests import corpora


@pytest.fixture(scope="package")
def frame(spark, tmp_path_factory):
    """Rows as a DataFrame, by way of Parquet, which Spark reads much faster than Python's rows."""

    def make(rows):
        path = tmp_path_factory.mktemp("documents") / "documents.parquet"
        pq.write_table(corpora.table(rows), path)
        return spark.read.schema(corpora.SCHEMA.replace("int", "bigint")).parquet(str(path))

    return make


@pytest.fixture(scope="package")
def documents(frame):
    return frame(corpora.rows())


@pytest.fixture(scope="package")
def settings(tmp_path_factory):
    words = tmp_path_factory.mktemp("words") / "words.txt"
    words.write_text("\n".join(corpora.WORDS))
    return corpora.COLUMNS | {"vocabulary": str(words)}


@pytest.fixture(scope="package")
def whole(documents, settings):
    """One fit of everything. No test changes it."""
    return SDDM(**settings).fit(documents)


@pytest.fixture(scope="package")
def prefix(documents, settings):
    return SDDM(**settings, until=2018).fit(documents)


@pytest.fixture
def copy(spark, tmp_path):
    return lambda model: Model.load(shutil.copytree(model.location, tmp_path / "copy"), spark)
