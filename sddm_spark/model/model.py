"""`Model`: a stored model, and what can be done with it."""

import copy
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from sddm_spark import inputs
from sddm_spark.engines.base import Rows
from sddm_spark.engines.session import missing_for_spark
from sddm_spark.model import places
from sddm_spark.model.analysis import Analysis
from sddm_spark.model.documents import open_documents
from sddm_spark.model.frames import Kind, frame_of_texts, from_arrow, kind_of, to_arrow, with_columns
from sddm_spark.model.steering import Steering
from sddm_spark.model.tables import Tables
from sddm_spark.model.views import Location, Views
from sddm_spark.platforms import spark_is_provided
from sddm_spark.progress import Stages
from sddm_spark.settings import Settings
from sddm_spark.starting import start_spark
from sddm_spark.store import Store, copy_model, open_store
from sddm_spark.store.locations import is_local, local_path
from sddm_spark.store.specification import Specification

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from sddm_spark.scoring.measures import Scores

_ROW = "_sddm_row"


class Model(Tables, Views, Steering, Analysis):
    """A stored model, from `SDDM.fit` or `Model.load`.

    Its tables are properties, in the kind of table that it was fitted from: pandas for a path.

    Attributes:
        summary: what this object's last fit or update did, as in the JSON summary; None if it has run neither.
    """

    def __init__(self, store: Store, kind: Kind = "spark", spark: "SparkSession | None" = None) -> None:
        store.require()
        self._store, self._kind, self._spark = store, kind, spark
        self._address = str(local_path(store.location)) if is_local(store.location) else store.location
        self.summary: dict[str, Any] | None = None

    @classmethod
    def load(cls, location: Location, spark: "SparkSession | None" = None) -> "Model":
        """Open a model. Its table properties are Spark DataFrames, or pandas where there can be no Spark.

        Args:
            location: a folder, a URI or `catalog:SCHEMA`.
            spark: the session to use. Without it, the active one is used, or one is started once it is needed.

        Example:
            >>> events = Model.load("model").to_pandas("events")
        """
        store = _opened(places.location_of(location, "location"), spark)
        has_spark = spark is not None or spark_is_provided() or not missing_for_spark()
        return cls(store, "spark" if has_spark else "pandas", spark)

    @property
    def location(self) -> str:
        return self._store.location

    @property
    def periods(self) -> list[str]:
        """The committed periods, in order."""
        return self._store.periods()

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the model was fitted with."""
        return Specification.of(self._store).settings.fixed()

    def update(self, documents: Any, *, from_period: str | int | None = None, **settings: Any) -> "Model":
        """Add the periods after the last one, in place, and bring the history up to date. Returns this model.

        Args:
            documents: as for `SDDM.fit`: the new ones, with or without the earlier ones.
            from_period: fit again from this period on.
            settings: this run's own, such as `until`, `engine` or `guide`.

        Example:
            >>> model.update(latest).summary["new_events"]
        """
        from sddm_spark.pipeline.fit import update

        stages, start = Stages(), None if from_period is None else str(from_period)
        own = Specification.of(self._store).for_update(settings).settings
        table = open_documents(documents, own, self.location, self._spark, partial(inputs.open_feed, given=settings))
        self.summary = update(table, settings, self._store, start, stages).as_dict()
        return self

    def erase(self, documents: Any) -> dict[str, int]:
        """Remove these documents' text and rare words from every file of the model. See docs/storage.md.

        Returns the numbers of `documents`, and of the `excerpts`, `words` and `sampled` rows that went.

        Args:
            documents: as for `SDDM.fit`, with the columns that they were fitted with.

        Example:
            >>> model.erase(posts[posts.author == "ann"])
        """
        from sddm_spark.erasure import erase

        return erase(self._store, self._rows(documents))

    def name(
        self, endpoint: str, llm: str, *, about: str | None = None, dry_run: bool = False, timeout: float | None = None
    ) -> list[dict[str, Any]]:
        """Have a language model name the topics, themes and stories that have no name yet. See docs/naming.md.

        This sends words and excerpts to `endpoint`, with any key in SDDM_API_KEY. Returns the new rows of
        `descriptions`.

        Args:
            endpoint: an address that speaks OpenAI's chat protocol.
            llm: the language model, as the endpoint knows it.
            about: what the documents are.
            dry_run: send nothing, and return the requests instead.
            timeout: seconds to wait for each reply; 120 unless given.

        Example:
            >>> model.name("http://localhost:11434/v1", "llama3.1", about="speeches at the UN")
        """
        from sddm_spark.naming import run
        from sddm_spark.naming.chat import Chat

        chat = Chat(endpoint, timeout)
        return run.requests(self._store, llm, about) if dry_run else run.name_subjects(self._store, chat, llm, about)

    def forget_descriptions(self) -> None:
        """Remove all that `name` wrote. Users' own names stay."""
        from sddm_spark.naming.run import forget

        forget(self._store)

    def save(self, location: Location, *, format: str | None = None, overwrite: bool = False) -> "Model":
        """Copy the model, and return the copy.

        Args:
            location: a folder, a URI or `catalog:SCHEMA`.
            format: `parquet` or `delta`.
            overwrite: whether to replace a model that is there.

        Example:
            >>> model = SDDM().fit(articles).save("s3://bucket/model")
        """
        spark, locations = self._spark, [self.location, places.location_of(location, "location")]
        target = open_store(
            location,
            lambda: spark or start_spark(None, locations, Settings(format=format)),
            format,
            through_spark=None if spark is None else True,
        )
        copy_model(self._store, target, overwrite)
        return Model(target, self._kind, spark)

    def transform(self, documents: Any, **options: Any) -> Any:
        """The documents with their topic proportions and leading topic. See docs/scoring.md.

        Args:
            documents: as for `SDDM.fit`, or a streaming DataFrame. The answer is of the same kind, and pandas for a
                path. A table in memory keeps its order and its index. A list or a pandas Series of texts gives
                a pandas DataFrame, in which they are the column `text`.
            options: columns that are not as in the fit, such as `text_col` or `embedding_col`.

        Example:
            >>> model.transform(articles).groupby("leading_topic").size()
        """
        from sddm_spark import scoring

        if (texts := frame_of_texts(documents)) is not None:
            documents, options = texts, options | {"text_col": "text"}
        kind = kind_of(documents)
        if kind == "spark":
            return scoring.transform_frame(self._store, documents, **options)
        if kind == "path":
            with scoring.paced(self._store, self._rows(documents), options) as rows:
                return from_arrow(scoring.transform(self._store, rows, **options).collect(), kind)
        table = to_arrow(documents)
        numbered = table.append_column(_ROW, pa.array(np.arange(len(table))))
        with scoring.paced(self._store, self._rows(numbered), options) as rows:
            scored = scoring.transform(self._store, rows, **options)
            added = scored.schema.names[numbered.num_columns :]
            return with_columns(documents, scored.select([_ROW, *added]).collect().sort_by(_ROW).select(added))

    def evaluate(self, documents: Any, **options: Any) -> "Scores":
        """Perplexity on the documents after the model's last period, coherence, diversity and duplicates.

        Args:
            documents: as for `SDDM.fit`.
            options: columns that are not as in the fit, such as `text_col` or `time_col`.

        Example:
            >>> SDDM(until=2021).fit(speeches).evaluate(speeches).perplexity
        """
        from sddm_spark import scoring

        return scoring.evaluate(self._store, self._rows(documents), **options)

    def _rows(self, documents: Any) -> Rows:
        settings = Specification.of(self._store).settings
        return open_documents(documents, settings, self.location, self._spark, partial(inputs.open_like_fit, given=()))

    def __repr__(self) -> str:
        return f"Model({self.location!r})"

    def __copy__(self) -> "Model":
        """Another handle on the same tables."""
        return self._like(self._store)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Model":
        """A model of its own, in a temporary folder, so that an edit to one leaves the other as it was."""
        twin = places.temporary(_opened(places.new_folder(), self._spark))
        copy_model(self._store, twin, overwrite=False)
        return self._like(twin)

    def __reduce__(self) -> tuple[Any, ...]:
        """A stored model is pickled as its location, and a temporary one with its files. A session is not."""
        self._store.require()
        if places.is_temporary(self._store):
            return _unpickled, (places.files_in(self.location), self._kind), {"summary": self.summary}
        return _unpickled, (self._address, self._kind), {"summary": self.summary}

    def _like(self, store: Store) -> "Model":
        model = Model(store, self._kind, self._spark)
        model.summary = copy.deepcopy(self.summary)
        return model


def _opened(location: str, spark: "SparkSession | None") -> Store:
    return open_store(
        location,
        lambda: spark or start_spark(None, [location], Settings()),
        through_spark=None if spark is None else True,
    )


def _unpickled(source: str | dict[str, bytes], kind: Kind) -> Model:
    if isinstance(source, str):
        return Model(_opened(source, None), kind)
    return Model(places.temporary(_opened(places.folder_with(source), None)), kind)
