"""`SDDM`: the settings of a fit, and the fit."""

import os
import shutil
from typing import Any

from sddm_spark import inputs
from sddm_spark.model import places
from sddm_spark.model.documents import open_documents
from sddm_spark.model.frames import kind_of
from sddm_spark.model.model import Model
from sddm_spark.model.views import Location
from sddm_spark.progress import Stages
from sddm_spark.settings import Settings, read_toml
from sddm_spark.starting import start_spark
from sddm_spark.store import open_store

_TIMES_ARE_A_COLUMN = " Times and groups are columns of the documents, named by `time_col` and `group_col`."


class SDDM:
    """How to fit.

    Args:
        config: a TOML file of settings.
        settings: those in docs/settings.md. They override the file's.

    Example:
        >>> model = SDDM(text_col="body", time_col="date", period="month").fit(articles)
        >>> model.plot_changes()
    """

    def __init__(self, *, config: Location | None = None, **settings: Any) -> None:
        self._given = (read_toml(os.fspath(config)) if config else {}) | settings
        self._settings = Settings().replace(**self._given)

    def fit(self, documents: Any, output: Location | None = None, *, overwrite: bool = False) -> Model:
        """Find the topics of the documents, and their history.

        Args:
            documents: a Spark, pandas or Polars DataFrame, an Arrow table, or a path as `sddm fit` takes it.
                A Spark DataFrame is fitted in its own session. A table in memory needs no Java.
            output: a folder, a URI or `catalog:SCHEMA`. Without it, the model lasts as long as its object.
            overwrite: whether to replace a model that is there.

        Example:
            >>> model = SDDM(group_col="party").fit("speeches.parquet", "model")
        """
        from sddm_spark.pipeline.fit import fit

        stages, kind, given, settings = Stages(), kind_of(documents), self._given, self._settings
        if kind == "path" and not settings.vocabulary and (words := inputs.source_vocabulary(os.fspath(documents))):
            given = given | {"vocabulary": words}
        place = "" if output is None else places.location_of(output, "output", _TIMES_ARE_A_COLUMN)
        location = place or places.new_folder()
        try:
            table = open_documents(documents, settings, location)
            spark = documents.sparkSession if kind == "spark" else table.engine.spark
            store = open_store(
                location,
                lambda: spark or start_spark(None, [location], settings),
                settings.format,
                through_spark=True if kind == "spark" else None,
            )
            summary = fit(table, given, store, overwrite, stages)
        except BaseException:
            if not place:
                shutil.rmtree(location, ignore_errors=True)
            raise
        model = Model(store if place else places.temporary(store), kind, spark)
        model.summary = summary.as_dict()
        return model

    def __repr__(self) -> str:
        return f"SDDM({', '.join(f'{name}={value!r}' for name, value in self._given.items())})"
