"""The tables of a model. docs/tables.md says what each column means."""

import pyarrow as pa

FORMAT_VERSION = 1

_WORDS = pa.list_(pa.string())

SCHEMAS: dict[str, pa.Schema] = {
    "trajectories": pa.schema(
        {
            "topic_id": pa.int32(),
            "period": pa.string(),
            "share": pa.float64(),
            "documents": pa.float64(),
            "status": pa.string(),
            "drift": pa.float64(),
            "top_words": _WORDS,
            "word_ids": pa.list_(pa.int32()),
            "word_probs": pa.list_(pa.float32()),
        }
    ),
    "matches": pa.schema(
        {
            "period": pa.string(),
            "group": pa.string(),
            "local_topic": pa.int32(),
            "topic_id": pa.int32(),
            "similarity": pa.float64(),
            "documents": pa.int64(),
            "top_words": _WORDS,
        }
    ),
    "shares": pa.schema(
        {
            "period": pa.string(),
            "group": pa.string(),
            "topic_id": pa.int32(),
            "share": pa.float64(),
            "documents": pa.float64(),
        }
    ),
    "examples": pa.schema(
        {
            "period": pa.string(),
            "topic_id": pa.int32(),
            "rank": pa.int32(),
            "document_id": pa.string(),
            "group": pa.string(),
            "score": pa.float64(),
            "excerpt": pa.string(),
        }
    ),
    "state": pa.schema({"period": pa.string(), "state": pa.binary()}),
    "vocabulary": pa.schema({"word_id": pa.int32(), "word": pa.string()}),
    "topics": pa.schema(
        {
            "topic_id": pa.int32(),
            "label": pa.string(),
            "first_period": pa.string(),
            "last_period": pa.string(),
            "confirmed": pa.bool_(),
            "active_periods": pa.int32(),
            "peak_period": pa.string(),
            "documents": pa.float64(),
            "top_words": _WORDS,
        }
    ),
    "names": pa.schema({"topic_id": pa.int32(), "name": pa.string()}),
    "unfinished": pa.schema({"command": pa.string(), "until": pa.string()}),
    "commits": pa.schema(
        {
            "period": pa.string(),
            "documents_read": pa.int64(),
            "documents_used": pa.int64(),
            "dropped": pa.map_(pa.string(), pa.int64()),
            "input_rows": pa.int64(),
            "fingerprint": pa.int64(),
            "settings": pa.string(),
            "format_version": pa.int32(),
        }
    ),
}

# A commit adds rows to the tables that have a period, and replaces the others whole.
BY_PERIOD = tuple(name for name, schema in SCHEMAS.items() if "period" in schema.names)
