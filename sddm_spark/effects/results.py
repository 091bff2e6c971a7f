"""The tables that a regression and a contrast give."""

from dataclasses import dataclass

import pyarrow as pa

from sddm_spark.report.text import counted, in_prose

_HEAD = {"topic_id": pa.int32(), "theme_id": pa.int32(), "label": pa.string()}
_INTERVAL = dict.fromkeys(("estimate", "low", "high"), pa.float64())
_TEST = dict.fromkeys(("q_value", "p_value", "std_error", "df", "std_error_cr1"), pa.float64())
_NAMED_BY = {"named_by": pa.string()}  # the language model that wrote the label, if one did
EFFECTS = pa.schema({**_HEAD, "term": pa.string(), **_INTERVAL, **_TEST, **_NAMED_BY})
PREDICTIONS = pa.schema(
    {**_HEAD, **_INTERVAL, **_NAMED_BY}
)  # with an `at_` column for each chosen one, after the label
CONTRASTS = pa.schema(
    {
        "topic_id": pa.int32(),
        **dict.fromkeys(("label", "side", "word"), pa.string()),
        **dict.fromkeys(("rate", "other_rate", "log_odds", "t", "q_value"), pa.float64()),
        "passage": pa.string(),
        **_NAMED_BY,
    }
)
FINDING = 0.05  # the q-value below which an effect is marked


@dataclass(frozen=True)
class Findings:
    """
    Attributes:
        source: the column by which errors are clustered, if any.
        references: each factor's first level, with which the others are compared.
        dropped: the numbers of rows left out, by cause.
        style_topics: how many were left out.
    """

    effects: pa.Table
    predictions: pa.Table
    formula: str
    source: str | None
    references: dict[str, str]
    documents: int
    sources: int
    dropped: dict[str, int]
    style_topics: int = 0

    @property
    def methods(self) -> str:
        losses = in_prose([f"{count:,} with {cause}" for cause, count in self.dropped.items()])
        references = in_prose([f"{level} for {column}" for column, level in self.references.items()])
        clusters = f"by {self.source} ({counted(self.sources, 'cluster')})" if self.source else "by document"
        sentences = [
            f"Each topic's and theme's share of a document, in percentage points, was regressed on {self.formula} by "
            f"least squares, over {counted(self.documents, 'document')}.",
            losses and f"Left out were {losses}.",
            f"The comparison leaves out {counted(self.style_topics, 'topic')} of style." * bool(self.style_topics),
            references and f"The reference was {references}.",
            f"Standard errors were clustered {clusters}, by the CR2 estimator (Bell and McCaffrey, 2002). The degrees "
            "of freedom were the lesser of Bell and McCaffrey's and the effective number of clusters (Carter et al., "
            "2017). The false discovery rate was controlled within each term of the formula, over "
            "all topics and themes (Benjamini and Hochberg, 1995). The topics and proportions were taken as given.",
        ]
        return " ".join(filter(None, sentences))
