"""The tables of a model. docs/tables.md says what each column means."""

from collections.abc import Collection
from itertools import count, islice

import pyarrow as pa

FORMAT_VERSION = 3

UNEXPLAINED = -1  # the topic id in `history` of what no topic explains
SUBJECT, STYLE = "subject", "style"  # the kinds of topic

# The matcher counts its ids from 0, and skips this block. In it are guides, and topics that no trajectory shows.
RESERVED = range(100_000, 2_000_000)
FIRST_GUIDE, FIRST_UNMATCHED = 100_000, 101_000

_WORDS = pa.list_(pa.string())
_SHARE = {"share": pa.float64(), "low": pa.float64(), "high": pa.float64(), "documents": pa.float64()}
_EVENT = {
    "kind": pa.string(),
    "period": pa.string(),
    "earliest": pa.string(),
    "latest": pa.string(),
    "until": pa.string(),
    "before": pa.float64(),
    "after": pa.float64(),
    "q_value": pa.float64(),
    "importance": pa.float64(),
    "words": _WORDS,
    "groups": _WORDS,
    "former_words": _WORDS,
    "p_value": pa.float64(),
    "story": pa.int32(),
    "caveat": pa.string(),
    "story_before": pa.float64(),
    "story_after": pa.float64(),
}
_EXAMPLES = pa.schema(
    {
        "period": pa.string(),
        "topic_id": pa.int32(),
        "rank": pa.int32(),
        "document_id": pa.string(),
        "group": pa.string(),
        "score": pa.float64(),
        "excerpt": pa.string(),
    }
)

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
    "examples": _EXAMPLES,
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
            "merged_into": pa.int32(),
            "hidden": pa.bool_(),
            "kind": pa.string(),
        }
    ),
    "history": pa.schema({"topic_id": pa.int32(), "period": pa.string(), **_SHARE}),
    "group_history": pa.schema({"topic_id": pa.int32(), "period": pa.string(), "group": pa.string(), **_SHARE}),
    "events": pa.schema({"topic_id": pa.int32(), **_EVENT}),
    "theme_events": pa.schema({"theme_id": pa.int32(), "topic_id": pa.int32(), **_EVENT}),
    "alerts": pa.schema(
        {
            "alert_id": pa.string(),
            "run_period": pa.string(),
            "theme_id": pa.int32(),
            "topic_id": pa.int32(),
            **_EVENT,
            "label": pa.string(),
            "sentence": pa.string(),
            "evidence": _WORDS,
            "excerpts": _WORDS,
        }
    ),
    "word_history": pa.schema(
        {
            "topic_id": pa.int32(),
            "period": pa.string(),
            "share": pa.float64(),
            "drift": pa.float64(),
            "top_words": _WORDS,
            "word_ids": pa.list_(pa.int32()),
            "word_probs": pa.list_(pa.float32()),
        }
    ),
    "evidence": _EXAMPLES.append(pa.field("link", pa.string())),
    "yardstick": pa.schema(
        {
            "topic_id": pa.int32(),
            "shown_as": pa.int32(),
            "word_ids": pa.list_(pa.int32()),
            "word_counts": pa.list_(pa.float32()),
            "vector": pa.list_(pa.float32()),
            "anchors": pa.list_(pa.list_(pa.int32())),
            "hybrid": pa.bool_(),
            "found_tiny": pa.bool_(),
        }
    ),
    "sample": pa.schema({"period": pa.string(), "documents": pa.binary()}),
    "measurements": pa.schema({"name": pa.string(), "part": pa.int32(), "values": pa.binary()}),
    "themes": pa.schema({"theme_id": pa.int32(), "label": pa.string(), "topic_id": pa.int32()}),
    "theme_members": pa.schema({"theme_id": pa.int32(), "topic_id": pa.int32(), "label": pa.string()}),
    "theme_history": pa.schema({"theme_id": pa.int32(), "period": pa.string(), **_SHARE}),
    "lineage": pa.schema(
        {
            "kind": pa.string(),
            "period": pa.string(),
            "parent": pa.int32(),
            "child": pa.int32(),
            "part": pa.float64(),
            "by_update": pa.bool_(),
        }
    ),
    "edits": pa.schema({"topic_id": pa.int32(), "merged_into": pa.int32(), "hidden": pa.bool_(), "kind": pa.string()}),
    "guides": pa.schema({"topic_id": pa.int32(), "name": pa.string(), "terms": _WORDS, "found": pa.bool_()}),
    "phrases": pa.schema({"text": pa.string(), "word_ids": pa.list_(pa.int32()), "count": pa.int64()}),
    "text_rules": pa.schema({"name": pa.string(), "rule": pa.string()}),
    "names": pa.schema({"topic_id": pa.int32(), "name": pa.string()}),
    "descriptions": pa.schema(
        {
            "subject": pa.string(),
            "theme_id": pa.int32(),
            "topic_id": pa.int32(),
            "period": pa.string(),
            "name": pa.string(),
            "sentence": pa.string(),
            "llm": pa.string(),
            "words": _WORDS,
        }
    ),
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

# A commit adds rows to these tables, and replaces the others whole.
BY_PERIOD = ("trajectories", "matches", "shares", "examples", "state", "evidence", "sample", "commits")


def is_matchers(topic_id: int) -> bool:
    return topic_id not in RESERVED


def free_ids(first: int, number: int, taken: Collection[int]) -> list[int]:
    """The lowest ids from `first` on that are not taken."""
    return list(islice((topic_id for topic_id in count(first) if topic_id not in taken), number))
