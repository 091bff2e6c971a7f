import json
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.inputs.records import posts
from sddm_spark.inputs.records.nesting import Nesting, text_of
from sddm_spark.settings import Settings
from tests.inputs.helpers import read, saved, understood

TEXT, CUT = "All of the words", "All of…"
ISO, SECONDS, TWITTERS = "2021-03-15T10:00:00.000Z", 1615802400, "Mon Mar 15 10:00:00 +0000 2021"
USER = {"id": "9", "description": "A person", "created_at": "2009-01-01T00:00:00Z"}
TWEET = {"id_str": "1", "created_at": TWITTERS, "text": CUT, "extended_tweet": {"full_text": TEXT}, "user": USER}
TWEET_2 = {"id": "1", "created_at": ISO, "text": CUT, "note_tweet": {"text": TEXT}}
TELEGRAM = {"id": 1, "type": "message", "date": ISO, "text": ["All ", {"type": "bold", "text": "of"}, " the words"]}
PLAIN = {"id": 2, "type": "message", "date": ISO, "text": TEXT}
REDDIT = {"id": "a", "body": TEXT, "created_utc": SECONDS, "subreddit": "news", "category": None}
PIECES = [{"type": "text", "text": "All of "}, {"type": "link", "text": "the words"}]
SLACK = {"type": "message", "ts": f"{SECONDS}.000200", "text": TEXT}
LAYOUTS = {  # each holds the text twice
    "Twitter stream": [TWEET, TWEET | {"text": TEXT, "extended_tweet": None}],
    "Twitter search": {"statuses": [TWEET, TWEET], "search_metadata": {"count": 2}},
    "Twitter pages": [{"data": [TWEET_2], "includes": {"users": [USER], "tweets": [TWEET_2]}, "meta": {}}] * 2,
    "Twitter's second stream": [{"data": TWEET_2, "includes": {"users": [USER]}, "matching_rules": [{"id": "1"}]}] * 2,
    "Twitter's messages": [{"dmConversation": {"messages": [{"messageCreate": {"text": TEXT, "createdAt": ISO}}] * 2}}],
    "Telegram chat": {"name": "News", "id": 1, "messages": [TELEGRAM, PLAIN]},
    "Telegram account": {
        "about": "Your data",
        "profile_pictures": [{"date": ISO, "photo": "a.jpg"}],
        "contacts": {"list": [{"first_name": "A", "date": ISO}]},
        "chats": {"list": [{"name": "a", "messages": [TELEGRAM]}, {"name": "b", "messages": [PLAIN]}]},
    },
    "Slack": [SLACK, SLACK | {"text": "", "blocks": [{"elements": [{"elements": PIECES}]}]}],
    "Discord": {"channel": {"name": "a", "topic": "b"}, "messages": [{"timestamp": ISO, "content": TEXT}] * 2},
    "Discord's own": [{"ID": 1, "Timestamp": "2021-03-15 10:00:00", "Contents": TEXT}] * 2,
    "Messenger": {"participants": [{"name": "A"}], "messages": [{"timestamp_ms": SECONDS * 1000, "content": TEXT}] * 2},
    "Facebook posts": [{"timestamp": SECONDS, "data": [{"post": TEXT}, {"update_timestamp": 1}], "title": "A wrote"}]
    * 2,
    "Facebook comments": {"comments_v2": [{"timestamp": SECONDS, "data": [{"comment": {"comment": TEXT}}]}] * 2},
    "Instagram": [{"media": [{"uri": "a.jpg", "creation_timestamp": SECONDS, "title": TEXT}]}] * 2,
    "Reddit dump": [REDDIT | {"media_metadata": dict.fromkeys(range(3000), USER)}, REDDIT],
    "Reddit listing": {"kind": "Listing", "data": {"after": None, "children": [{"kind": "t1", "data": REDDIT}] * 2}},
    "Reddit submissions": [{"title": TEXT, "selftext": "[removed]", "created_utc": SECONDS}] * 2,
    "Mastodon": [
        {"created_at": ISO, "content": TEXT, "reblog": None},
        {"created_at": ISO, "content": "", "reblog": {"content": TEXT}},
    ],
    "Mastodon outbox": {"orderedItems": [{"published": ISO, "object": {"summary": None, "content": TEXT}}] * 2},
    "Bluesky": {"feed": [{"post": {"author": USER, "record": {"text": TEXT, "createdAt": ISO}}}] * 2},
    "YouTube": {
        "items": [{"snippet": {"topLevelComment": {"snippet": {"textOriginal": TEXT, "publishedAt": ISO}}}}] * 2
    },
    "Teams": {"value": [{"createdDateTime": ISO, "body": {"contentType": "text", "content": TEXT}}] * 2},
    "Matrix": {"messages": [{"origin_server_ts": SECONDS * 1000, "content": {"msgtype": "m.text", "body": TEXT}}] * 2},
    "search hits": {"took": 3, "hits": {"hits": [{"_id": "1", "_source": {"date": ISO, "body": TEXT}}] * 2}},
    "keyed by id": {"a": {"date": ISO, "text": TEXT}, "b": {"date": ISO, "text": TEXT}},
    "several lists": {"posts": [PLAIN], "comments": [PLAIN]},
    "strings and lists": [PLAIN, PLAIN | {"text": ["All of", "the words"]}],
    "strings and objects": [PLAIN, PLAIN | {"text": {"rendered": TEXT}}],
}


def periods_and_texts(path):
    return [(document["period"], document["content"]) for document in understood(path)[1]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_post_is_a_document_of_its_whole_text_with_no_options(tmp_path, layout):
    assert periods_and_texts(saved(tmp_path / "a.json", json.dumps(LAYOUTS[layout]))) == [("2021-03", TEXT)] * 2


def test_a_retweet_has_the_whole_of_what_it_repeats(tmp_path):
    first = {"id_str": "2", "created_at": ISO, "text": f"RT @a: {CUT}", "retweeted_status": TWEET}
    second = {
        "id": "2",
        "created_at": ISO,
        "text": f"RT @a: {CUT}",
        "referenced_tweets": [{"type": "retweeted", "id": "1"}],
    }
    path = saved(tmp_path / "a.json", json.dumps([first, {"data": [second], "includes": {"tweets": [TWEET_2]}}]))
    assert periods_and_texts(path) == [("2021-03", f"RT @a: {TEXT}")] * 2


def test_the_cut_text_is_read_if_it_is_asked_for_but_the_whole_is_named(tmp_path, caplog):
    _, (document,) = understood(saved(tmp_path / "a.json", json.dumps([TWEET])), text_col="text")
    assert document["content"] == CUT
    assert "extended_tweet.full_text" in caplog.text


def test_only_the_tweets_of_an_archive_are_read(tmp_path):
    tweets = [{"tweet": {"id_str": "7", "id": "7", "created_at": TWITTERS, "full_text": TEXT}}]
    with zipfile.ZipFile(tmp_path / "twitter.zip", "w") as archive:
        archive.writestr("data/tweets.js", f"window.YTD.tweets.part0 = {json.dumps(tweets, indent=2)}")
        archive.writestr("data/account.js", 'window.YTD.account.part0 = [{"account": {}}]')
    _, (document,) = understood(tmp_path / "twitter.zip")
    assert (document["period"], document["id"], document["content"]) == ("2021-03", "7", TEXT)


def test_slacks_channels_are_the_groups_and_its_lists_of_users_are_left_out(tmp_path):
    for name in ("users.json", "channels.json"):
        saved(tmp_path / name, json.dumps([USER]))
    for channel in ("general", "random"):
        saved(tmp_path / channel / "2021-03-15.json", json.dumps([SLACK]))
    assert [document["group"] for document in understood(tmp_path)[1]] == ["general", "random"]


def test_paragraphs_are_kept_apart_and_runs_together():
    assert text_of([{"text": "One"}, {"children": PIECES}, {"image": "a.jpg"}]) == f"One\n{TEXT}"


@pytest.mark.parametrize("shape", ['{"a":%s}', '{"text":%s}', '{"a":[%s],"b":1}', '{"text":[%s]}'])
def test_deep_nesting_is_kept_as_text_or_refused(tmp_path, shape):
    before, _, after = shape.partition("%s")
    assert len(read(saved(tmp_path / "a.json", before * 300 + "{}" + after * 300))) == 1
    with pytest.raises(UserError, match="too deep"):
        read(saved(tmp_path / "a.json", before * 100_000 + "{}" + after * 100_000))


KEYS = "text date data tweet id id_str ts type timestamp media includes tweets referenced_tweets reblog content post"
objects = st.recursive(
    st.sampled_from([None, 1, "", "message", "retweeted", "RT @a: b"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=5),
)


@given(st.dictionaries(st.sampled_from(KEYS.split()), objects, max_size=6), st.booleans())
def test_any_object_gives_flat_records(value, alone):
    nesting = Nesting(Settings())
    for record in nesting.records_in(posts.with_originals(value), alone):
        nested = [part for _, part in nesting.columns_of(posts.completed(record, "a.json")) if isinstance(part, dict)]
        assert all(isinstance(count, int) for part in nested for count in part.values())


@given(st.text("ab é", min_size=1), st.data())
def test_a_text_that_is_cut_into_runs_at_a_space_is_put_together_again(text, data):
    cut = data.draw(st.integers(0, len(text)))
    assert text_of([text[:cut], {"type": "bold", "text": text[cut:]}, " end"]) == f"{text} end"
