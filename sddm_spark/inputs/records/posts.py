"""Where the exports of chats and posts keep the text, if not simply under its name.

A record keeps all its own fields. Those added here are taken by `exports` when columns are guessed.
"""

from typing import Any

from sddm_spark.inputs.records.header import Record
from sddm_spark.inputs.records.nesting import text_of

WHOLE_TEXT = "whole_text"
_OF_TWEETS = {"id_str", "extended_tweet", "truncated", "note_tweet", "edit_history_tweet_ids", "referenced_tweets"}
_OF_TWEETS |= {"retweeted_status", "public_metrics"}


def completed(record: Record, file_name: str) -> Record:
    """The record, with what its service keeps elsewhere brought to the top."""
    tweet = _tweet_in(record)
    if tweet is not None:
        return record | {WHOLE_TEXT: _whole_tweet(tweet)}
    if "ts" in record and record.get("type") == "message":  # Slack's, in a folder for each channel
        text = record.get("text") or text_of(record.get("blocks")) or text_of(record.get("attachments"))
        return record | {"text": text, "folder": file_name.rpartition("/")[0].rpartition("/")[2] or None}
    if "reblog" in record and "content" in record:  # a boost on Mastodon has no content of its own
        return record | {WHOLE_TEXT: record["content"] or _at(record, "reblog", "content")}
    if "timestamp" in record and isinstance(record.get("data"), list):  # Facebook's posts and comments
        texts = (_at(part, "post") or _at(part, "comment", "comment") for part in record["data"])
        return record | {WHOLE_TEXT: text_of(list(texts))}
    if time := _at(record, "media", 0, "creation_timestamp"):  # Instagram's, where a lone picture has the caption
        return (
            {"creation_timestamp": time}
            | record
            | {WHOLE_TEXT: record.get("title") or _at(record, "media", 0, "title")}
        )
    return record


def with_originals(page: Record) -> Record:
    """A reply of Twitter's second API, with each retweet given the tweet that it repeats, which comes apart."""
    included, data = _at(page, "includes", "tweets"), page.get("data", [])
    if not isinstance(included, list):
        return page
    by_id = {tweet["id"]: tweet for tweet in included if isinstance(_at(tweet, "id"), str)}
    for tweet in data if isinstance(data, list) else [data]:
        original = _at(tweet, "referenced_tweets", 0, "id")
        if _at(tweet, "referenced_tweets", 0, "type") == "retweeted" and isinstance(original, str):
            tweet["retweeted_status"] = {"text": _own_text(by_id.get(original))}
    return page


def _tweet_in(record: Record) -> Record | None:
    """The tweet that a record is, or wraps as in an archive or a stream."""
    for tweet in (record, record.get("tweet"), record.get("data")):
        if isinstance(tweet, dict) and not _OF_TWEETS.isdisjoint(tweet) and _own_text(tweet):
            return tweet
    return None


def _whole_tweet(tweet: Record) -> str:
    text = _own_text(tweet)
    references = tweet.get("referenced_tweets")
    original = _own_text(tweet.get("retweeted_status")) or _own_text(_at(references, 0))
    return f"{text.partition(':')[0]}: {original}" if original and text.startswith("RT @") else text


def _own_text(tweet: Any) -> str:
    places = (("note_tweet", "text"), ("extended_tweet", "full_text"), ("full_text",), ("text",))
    return next((text for place in places if isinstance(text := _at(tweet, *place), str) and text), "")


def _at(value: Any, *path: str | int) -> Any:
    """What lies at the end of a path of keys and positions, or None."""
    for step in path:
        if isinstance(step, int):
            value = value[step] if isinstance(value, list) and step < len(value) else None
        else:
            value = value.get(step) if isinstance(value, dict) else None
    return value
