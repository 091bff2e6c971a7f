"""The part of `Model` that gives a paper its estimates and checks. See docs/effects.md and docs/validation.md."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from sddm_spark.engines.base import Rows
from sddm_spark.model.documents import open_documents
from sddm_spark.settings import Settings
from sddm_spark.store import Store

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from sddm_spark.effects.results import Findings


class Effects:
    """What `Model.effects` gives. Estimates are in percentage points of share.

    Attributes:
        table: a pandas DataFrame, with a row for each topic or theme and each term.
        predictions: another, of the predicted shares for the values in `at`.
        documents, sources: how many were used.
        dropped: the numbers of rows that were left out, by cause.
        methods: paragraphs for a paper on the model and this regression, with their references.
    """

    def __init__(self, findings: "Findings", methods: str) -> None:
        self._findings, self.methods = findings, methods
        self.table, self.predictions = _frame(findings.effects), _frame(findings.predictions)
        self.documents, self.sources, self.dropped = findings.documents, findings.sources, findings.dropped

    def plot(self, term: str | None = None) -> "Figure":
        """The surest effects of a term, by default the first, with their intervals.

        Example:
            >>> effects.plot("party[Republican]").show()
        """
        from sddm_spark.effects.charts import plot_effects

        return plot_effects(self._findings.effects, term)

    def plot_predictions(self, *topic_ids: int) -> "Figure":
        """The predicted shares of these topics, or of the six in which they differ most surely.

        Example:
            >>> model.effects(speeches, "party * s(date)", at=["party", "date"]).plot_predictions(12)
        """
        from sddm_spark.effects.charts import plot_predictions

        return plot_predictions(self._findings.predictions, topic_ids)

    def __repr__(self) -> str:
        surest = self.table.dropna(subset="q_value").nsmallest(10, "p_value").loc[:, :"q_value"]
        rows = surest.to_string(index=False, float_format="{:.3f}".format, max_colwidth=40)
        return f"The surest effects of {self._findings.formula}; `.table` has them all.\n{rows}"


class Stability(NamedTuple):
    """What `Model.stability` gives: a row for each topic, and one for each leading event."""

    topics: "pd.DataFrame"
    events: "pd.DataFrame"


class Analysis:
    """The results are small, so they are pandas DataFrames, whatever the documents are."""

    _store: Store

    if TYPE_CHECKING:

        def _rows(self, documents: Any) -> Rows: ...

    def effects(
        self,
        documents: Any,
        formula: str,
        *,
        source_col: str | None = None,
        at: str | Sequence[str] | Mapping[str, Any] | None = None,
        style: bool = False,
        **options: Any,
    ) -> Effects:
        """Regress each topic's and theme's share on columns of the documents, with errors clustered by source.

        Args:
            documents: as for `SDDM.fit`.
            formula: the right-hand side, such as `party * gender + s(date)`.
            source_col: the column of speakers, authors or the like, if not the model's. `none` for no such column.
            at: columns for whose values shares are to be predicted, or a mapping from each to its chosen values.
            style: whether to compare the topics of style too, and not only subjects.
            options: as for `transform`.

        Example:
            >>> model.effects(speeches, "party + s(date)", source_col="speaker").table.query("q_value < 0.05")
        """
        from sddm_spark.effects.prevalence import estimate_effects
        from sddm_spark.validation.methods import methods

        findings = estimate_effects(self._store, self._rows(documents), formula, source_col, at, style, **options)
        return Effects(findings, methods(self._store, findings.methods))

    def contrast(
        self,
        documents: Any,
        by: str,
        topic: int | None = None,
        *,
        sides: Sequence[Any] | None = None,
        source_col: str | None = None,
        style: bool = False,
        **options: Any,
    ) -> "pd.DataFrame":
        """The words that each of two sides prefers within a topic, with a test and a passage.

        Args:
            documents: as for `SDDM.fit`.
            by: the column that gives a document's side.
            topic: its id. Without it, every subject.
            sides: the two values to compare, if the column has more.
            source_col, style: as for `effects`.
            options: as for `transform`.

        Example:
            >>> model.contrast(speeches, "party", 12, source_col="speaker")
        """
        from sddm_spark.effects.contrast import contrast_words

        rows = self._rows(documents)
        return _frame(contrast_words(self._store, rows, by, topic, sides, source_col, style, **options))

    def quality(self, documents: Any, **options: Any) -> "pd.DataFrame":
        """Each topic's coherence in these documents, and its exclusivity. `options` are those of `transform`.

        Example:
            >>> model.quality(speeches).nsmallest(5, "coherence")
        """
        from sddm_spark.validation.quality import topic_quality

        return _frame(topic_quality(self._store, self._rows(documents), **options))

    def stability(self, documents: Any, refits: int | None = None, **options: Any) -> Stability:
        """How often each topic and leading event comes back, when four fifths of the sources are fitted again.

        Args:
            documents: those that the model was fitted to.
            refits: how many times; 5 unless given. Each takes nearly as long as the fit.
            options: as for `evaluate`.

        Example:
            >>> model.stability(speeches).topics.query("stability < 0.5")
        """
        from sddm_spark.validation.stability import stability

        return Stability(*map(_frame, stability(self._store, self._rows(documents), refits, **options)))

    def intrusion_sheet(self, seed: int = 0) -> "pd.DataFrame":
        """Six words for each topic, among which people are to find the one that does not belong.

        Example:
            >>> model.intrusion_sheet().to_csv("sheet.csv", index=False)
        """
        from sddm_spark.validation.intrusion import intrusion_sheet

        return _frame(intrusion_sheet(self._store, seed))

    def score_intrusion(self, sheets: Any) -> "pd.DataFrame":
        """How often each topic's intruder was found, in filled sheets: a table, a file, or a folder of files.

        Example:
            >>> model.score_intrusion("answers/").precision.mean()
        """
        from sddm_spark.validation.intrusion import score_intrusion

        return _frame(score_intrusion(self._store, open_documents(sheets, Settings(engine="local"), ".")))

    def methods(self) -> str:
        """A paragraph for a paper on how the model was made, with its references."""
        from sddm_spark.validation.methods import methods

        return methods(self._store)


def _frame(table: pa.Table) -> "pd.DataFrame":
    """Ids stay whole numbers where some are null."""
    import pandas as pd

    return table.to_pandas(types_mapper={pa.int32(): pd.Int32Dtype()}.get)
