"""The Python interface: `SDDM` fits, and `Model` is what it gives."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sddm_spark import report, scoring
from sddm_spark.engines.session import get_session
from sddm_spark.errors import UserError
from sddm_spark.progress import Stages
from sddm_spark.report import charts
from sddm_spark.settings import Settings, read_toml
from sddm_spark.store import Store, copy_model, open_store, spark_conf
from sddm_spark.store.specification import Specification

if TYPE_CHECKING:
    from plotly.graph_objects import Figure
    from pyspark.sql import DataFrame, SparkSession

    from sddm_spark.scoring.measures import Scores

Location = str | os.PathLike[str]


class SDDM:
    """How to fit. The keywords are the settings in docs/settings.md, and override those of a TOML `config`."""

    def __init__(self, *, config: Location | None = None, **settings: Any) -> None:
        self._given = (read_toml(os.fspath(config)) if config else {}) | settings
        self._settings = Settings().replace(**self._given)

    def fit(self, documents: "DataFrame", output: Location | None = None, *, overwrite: bool = False) -> "Model":
        """Fit in the documents' own session. Without `output` the model lasts as long as its object, unless saved."""
        from sddm_spark.pipeline.commands import fit

        spark = _session_of(documents)
        model = Model(open_store(output or tempfile.mkdtemp(prefix="sddm-"), lambda: spark, self._settings.format))
        if not output:
            weakref.finalize(model, shutil.rmtree, model.location, ignore_errors=True)
        model.summary = fit(documents, self._given, model._store, overwrite, Stages()).as_dict()
        return model

    def __repr__(self) -> str:
        return f"SDDM({', '.join(f'{name}={value!r}' for name, value in self._given.items())})"


def _table(name: str) -> property:
    def frame(self: "Model") -> "DataFrame":
        frame = self._store.frame(name)
        vars(frame)["_sddm_model"] = self  # a temporary model's files must outlive the frame
        return frame

    return property(frame, doc=f"The committed rows of `{name}`, as a Spark DataFrame. See docs/tables.md.")


class Model:
    """A stored model, from `SDDM.fit` or `Model.load`.

    Attributes:
        summary: what this object's last fit or update did, as in the JSON summary; None if it has run neither.
    """

    trajectories = _table("trajectories")
    topics = _table("topics")
    matches = _table("matches")
    shares = _table("shares")
    examples = _table("examples")
    vocabulary = _table("vocabulary")
    commits = _table("commits")

    def __init__(self, store: Store) -> None:
        self._store = store
        self.summary: dict[str, Any] | None = None

    @classmethod
    def load(cls, location: Location, spark: "SparkSession | None" = None) -> "Model":
        """Open a model. Without `spark`, the active session is used, or one is started once it is needed."""
        store = open_store(location, lambda: spark or get_session(spark_conf(os.fspath(location))))
        store.require()
        return cls(store)

    @property
    def location(self) -> str:
        return self._store.location

    @property
    def periods(self) -> list[str]:
        return self._store.periods()

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the model was fitted with."""
        return Specification.of(self._store).settings.fixed()

    def update(self, documents: "DataFrame", *, from_period: str | int | None = None, **settings: Any) -> "Model":
        """Add the periods after the last one, in place, or fit again from `from_period` on. Returns this model."""
        from sddm_spark.pipeline.commands import update

        _session_of(documents)
        start = None if from_period is None else str(from_period)
        self.summary = update(documents, settings, self._store, start, Stages()).as_dict()
        return self

    def save(self, location: Location, *, format: str | None = None, overwrite: bool = False) -> "Model":
        """Copy the model, and return the copy."""
        target = open_store(location, self._store.spark, format)
        copy_model(self._store, target, overwrite)
        return Model(target)

    def transform(self, documents: "DataFrame") -> "DataFrame":
        """The documents with their topic proportions and leading topic. See docs/scoring.md."""
        _session_of(documents)
        return scoring.transform(self._store, documents)

    def evaluate(self, documents: "DataFrame") -> "Scores":
        """Perplexity on the documents after the model's last period, coherence, diversity and duplicates."""
        _session_of(documents)
        return scoring.evaluate(self._store, documents)

    def name_topic(self, topic_id: int, name: str | None) -> None:
        """Show `name` instead of the topic's label, also after updates. None takes it away."""
        report.name_topic(self._store, topic_id, name)

    def report(self, path: Location, title: str | None = None) -> Path:
        """Write the report, one HTML file that works offline."""
        return report.write_report(self._store, path, title)

    def plot_changes(self) -> "Figure":
        """The topics most clearly born, rising, fading and returning lately."""
        return charts.changes(self._store)

    def plot_timeline(self, search: str | None = None, group: str | None = None) -> "Figure":
        """The confirmed topics over time: those that match `search`, within `group`."""
        return charts.timeline(self._store, search, group)

    def plot_share(self, topic_id: int) -> "Figure":
        """A topic's share of each period's words."""
        return charts.share(self._store, topic_id)

    def plot_words(self, topic_id: int, words: Sequence[str] | None = None) -> "Figure":
        """The probabilities of a topic's top words, or of the given ones, over time."""
        return charts.words(self._store, topic_id, words)

    def plot_groups(self, topic_id: int) -> "Figure":
        """A topic's share of each group in each period."""
        return charts.groups(self._store, topic_id)

    def plot_local_topics(self, topic_id: int, period: str | None = None) -> "Figure":
        """The local topics that joined a topic in `period`, or at its peak."""
        return charts.local_topics(self._store, topic_id, period)

    def __repr__(self) -> str:
        return f"Model({self.location!r})"


def _session_of(documents: "DataFrame") -> "SparkSession":
    if not hasattr(type(documents), "sparkSession"):
        raise UserError(
            f"The documents must be a Spark DataFrame, not a {type(documents).__name__}. "
            "Make one with spark.createDataFrame or spark.read."
        )
    return documents.sparkSession
