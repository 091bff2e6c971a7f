"""Made-up models, written through the real store: one with a known story, and a random one of any size."""

import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa

from sddm_spark.settings import Settings
from sddm_spark.store import open_store
from sddm_spark.store.specification import Specification
from sddm_spark.tables import FORMAT_VERSION, SCHEMAS

MARKUP = """<img src=x onerror="document.title='broken'"></script><b>R&D's $x$ %{y}</b>"""
ESCAPES = "=cmd\x1b[31m\x9b\r\u202e"
WRITTEN = "=The <b>pandemic</b> 疫\x1b"
PERIODS = ["2001", "2002", "2003", "2005", "2006", "2007"]
DOCUMENTS = [1000, 1000, 1000, 1000, 1000, 40]
GROUPS = {MARKUP: 0.25, "north": 0.75}  # parts of the documents
FLOODS = 100000  # found with hindsight, so it has no trajectory
# id: words, share in each period
STORY = {
    2: (["trade", "tariff", "export"], [0.2, 0.2, 0.2, 0.2, 0.2, 0.2]),
    3: (["climate", "carbon", "énergie"], [0.03, 0.03, 0.09, 0.15, 0.21, 0.21]),
    5: (["apartheid", "sanctions", "regime"], [0.3, 0.3, 0.3, 0, 0, 0]),
    8: (["famine", "drought", "<i>grain</i>"], [0.01, 0.1, 0.01, 0.01, 0.01, 0.01]),
    13: (["pandemic", "vaccine", "疫苗"], [0, 0, 0, 0, 0.2, 0.2]),
    FLOODS: (["flood", "river", "levee"], [0.02, 0.02, 0.02, 0.02, 0.02, 0.02]),
}
UNCONFIRMED, MERGED, HIDDEN = 21, 22, 23
UNSHOWN = {
    UNCONFIRMED: [ESCAPES, "noise", "stray"],
    MERGED: ["hunger", "famine", "drought"],
    HIDDEN: ["thank", "chair", "sir"],
}
RARER = {3: ["warming", "glacier"], 2: ["customs"], FLOODS: ["river", "drought"]}  # words below the top ones
THEMES = {0: ("Economy and power", [2, 5]), 4: (MARKUP, [3, 8, 13, FLOODS])}
# topic, kind, period, earliest, latest, until (by position); before, after, importance, words, groups
EVENTS = [
    (13, "born", 4, 4, 4, 4, 0.0, 0.2, 9, ["vaccine", "pandemic"], []),
    (5, "ended", 3, 3, 3, 3, 0.3, 0.0, 8, ["apartheid"], [MARKUP]),
    (3, "rose", 2, 1, 3, 4, 0.03, 0.21, 7, ["carbon"], ["north"]),
    (8, "fell", 2, 2, 2, 2, 0.1, 0.01, 6, ["drought"], []),
    (8, "rose", 1, 1, 1, 1, 0.01, 0.1, 5, ["drought", "<i>grain</i>"], []),
    (2, "reworded", 3, 2, 3, 3, 0.2, 0.2, 1, ["export"], []),
]


def no_spark():
    raise AssertionError("A local Parquet model must be read without Spark.")


def stored(path, tables):
    store = open_store(path, no_spark)
    with store.writer() as writer:
        writer.commit(tables)
    return store


def format_1_model(path):
    return open_store(shutil.copytree(Path(__file__).parents[1] / "fixtures/format-1", path), no_spark)


def settings_json(**given):
    return json.dumps(json.loads(Specification(Settings(), [], True).as_json()) | {"period": "year"} | given)


def interval(share, documents):
    margin = 2 * np.sqrt((share + 1 / documents) / documents)
    return share, max(share - margin, 0), min(share + margin, 1), share * documents


def story_model(path, periods=PERIODS, groups=GROUPS, events=EVENTS, unmeasured=0, amend=None, **settings):
    """Topic 3 is all in the north, and from the fifth period its word "carbon" gives way to "warming".

    The forward shares are half of the history's, so a test can tell which is shown. The first `unmeasured` periods
    have no history. `amend` may change the tables' rows, as dicts, before they are stored.
    """
    lists = [*(words for words, _ in STORY.values()), *UNSHOWN.values(), *RARER.values(), ["local"]]
    vocabulary = list(dict.fromkeys(word for words in lists for word in words))
    rows = {name: [] for name in SCHEMAS}
    rows["vocabulary"] = list(enumerate(vocabulary))
    for place, period in enumerate(periods):
        size = DOCUMENTS[place]
        rows["commits"].append((period, size, size, [], size, 0, settings_json(**settings), FORMAT_VERSION))
        shares = {topic: curve[place] for topic, (_, curve) in STORY.items()}
        if place >= unmeasured:
            _add_history(rows, period, size, shares, groups)
        forward = {topic: share / 2 for topic, share in shares.items() if share and topic != FLOODS}
        for topic, share in (forward | dict.fromkeys(UNSHOWN if place == 0 else (), 0.01)).items():
            words = [
                ("warming" if (w, place >= 4) == ("carbon", True) else w) for w in UNSHOWN.get(topic) or STORY[topic][0]
            ]
            _add_forward(rows, period, size, topic, share, words, vocabulary, groups)
    _add_topics(rows, periods, vocabulary)
    for topic, kind, *dates, before, after, importance, words, drivers in events:
        if unmeasured < min(dates) and max(dates) < len(periods):
            rows["events"].append(
                (topic, kind, *(periods[d] for d in dates), before, after, 0.001, importance, words, drivers, [])
            )
    rows["lineage"] = [("split", periods[-1], 8, 13, 0.4)]
    rows["guides"] = [(FLOODS, "flood, river", ["flood"], True), (FLOODS + 1, MARKUP, ["unicorn"], False)]
    # A short row leaves the last columns null.
    rows = {name: [dict(zip(SCHEMAS[name].names, row, strict=False)) for row in rows[name]] for name in SCHEMAS}
    if amend:
        amend(rows)
    return stored(path, {name: pa.Table.from_pylist(rows[name], SCHEMAS[name]) for name in SCHEMAS})


def annotate(rows):
    """Topic 5 is style, 8's changes have a caveat, and 3 moves with 13. There are written names, alerts and links."""
    for row in rows["topics"]:
        row["kind"] = "style" if row["topic_id"] == 5 else "subject"
    rows["themes"] = [row for row in rows["themes"] if row["topic_id"] != 5]
    for story, row in enumerate(rows["events"]):
        row["story"] = 0 if row["topic_id"] == 3 else story
        row["caveat"] = "season" if row["topic_id"] == 8 else None
    born, rose = rows["events"][0], rows["events"][2]
    rows["theme_events"] = [born | {"theme_id": 4, "kind": "rose", "story": 9, "importance": 8.5}]
    rows["names"] = [{"topic_id": 2, "name": "Commerce"}]
    written = [
        {"subject": "topic", "topic_id": 13, "name": WRITTEN, "sentence": f"Disease. {MARKUP}"},
        {"subject": "topic", "topic_id": 2, "name": "Overruled"},
        {"subject": "theme", "theme_id": 4, "name": "Nature"},
        {"subject": "story", "topic_id": 3, "period": "2002", "name": "Hard years", "sentence": "Heat, then plague."},
    ]
    rows["descriptions"] = [row | {"llm": "tiny-1"} for row in written]
    gone = rose | {"kind": "fell", "run_period": "2005", "sentence": "It seemed to fall."}
    rows["alerts"] = [born | {"run_period": "2007", "sentence": "As it then stood."}, gone]
    for row in rows["evidence"]:
        row["link"] = f"https://example.org/{row['document_id']}" if row["rank"] == 1 else "javascript:alert(1)"


def _in_group(topic, share, group, groups):
    return share if topic != 3 or len(groups) == 1 else share / groups["north"] * (group == "north")


def _add_history(rows, period, size, shares, groups):
    for topic, share in (shares | {-1: 1 - sum(shares.values())}).items():
        rows["history"].append((topic, period, *interval(share, size)))
    for theme, (_, topics) in THEMES.items():
        rows["theme_history"].append((theme, period, *interval(sum(shares[topic] for topic in topics), size)))
    for group, part in groups.items():
        within = {topic: _in_group(topic, share, group, groups) for topic, share in shares.items()}
        for topic, share in (within | {-1: 1 - sum(within.values())}).items():
            if share:
                rows["group_history"].append((topic, period, group, *interval(share, size * part)))
    for topic in (topic for topic, share in shares.items() if share):
        rows["evidence"].append((period, topic, 2, f"b-{topic}-{period}", "north", 0.8, None))
        rows["evidence"].append((period, topic, 1, f"a-{topic}-{period}", MARKUP, 0.9, f"In {period} {MARKUP}"))
    rows["evidence"].append((period, MERGED, 1, f"merged-{period}", "north", 0.85, "On hunger"))


def _add_forward(rows, period, size, topic, share, words, vocabulary, groups):
    ids = [vocabulary.index(word) for word in words]
    rows["trajectories"].append((topic, period, share, size * share, "returned", 0.25, words, ids, [0.5, 0.3, 0.2]))
    for group, part in groups.items():
        if within := _in_group(topic, share, group, groups):
            rows["shares"].append((period, group, topic, within, within * size * part))
            rows["matches"].append((period, group, topic, topic, 0.9, round(100 * part), [*words[:2], "local"]))
    rows["matches"].append((period, "(pooled 1)", topic, None, 0.0, 1, ["local"]))
    rows["examples"].append((period, topic, 1, f"forward-{period}", "north", 0.8, "An early example"))


def _add_topics(rows, periods, vocabulary):
    for topic, (words, curve) in STORY.items():
        shares, span = curve[: len(periods)], (periods[0], periods[-1])
        facts = len(periods), periods[np.argmax(shares)], np.dot(shares, DOCUMENTS[: len(periods)])
        rows["topics"].append((topic, ", ".join(words[:2]), *span, True, *facts, words, None, False))
    for topic, words in UNSHOWN.items():
        standing = 8 if topic == MERGED else None, topic == HIDDEN
        rows["topics"].append(
            (topic, ", ".join(words[:2]), periods[0], periods[0], False, 1, periods[0], 10, words, *standing)
        )
    measuring = {topic: (topic, words) for topic, (words, _) in STORY.items()}
    for topic, (shown_as, words) in (measuring | {MERGED: (8, UNSHOWN[MERGED]), HIDDEN: (-1, UNSHOWN[HIDDEN])}).items():
        counts = dict.fromkeys(RARER.get(topic, ()), 100) | dict(zip(words, [400, 300, 100], strict=True))
        rows["yardstick"].append(
            (topic, shown_as, [vocabulary.index(word) for word in counts], list(counts.values()), None)
        )
    rows["themes"] = [(theme, label, topic) for theme, (label, topics) in THEMES.items() for topic in topics]
