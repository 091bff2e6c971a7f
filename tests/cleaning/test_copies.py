import random
from collections import Counter

import pyarrow as pa
import pytest

from sddm_spark.cleaning import copies
from sddm_spark.engines.local import LocalEngine
from sddm_spark.pipeline import copies as stage
from sddm_spark.pipeline.encoding import encode
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from tests import corpora
from tests.cleaning.prose import WORDS, name, texts

SCHEMA = pa.schema({column: pa.string() for column in ("period", "group", "id", "content", "drop")})
VIRAL, LONG = texts(1, seed=7, sentences=3)[0], texts(1, seed=8, sentences=20)[0]


def edited(rng, text, share):
    return " ".join(rng.choice(WORDS) if rng.random() < share else word for word in text.split())


KINDS = {
    "exact": lambda rng: VIRAL,
    "stock answer": lambda rng: rng.choice(["No comment, thanks.", "no comment thanks!"]),
    "retweet": lambda rng: f"RT @ann{rng.randint(1, 99)}: " + rng.choice([VIRAL, VIRAL[: rng.randint(100, 130)] + "…"]),
    "numbers": lambda rng: f"Your order {rng.randint(1, 10**6)} has shipped",
    "dated": lambda rng: f"This is the weekly thread for day {rng.randint(1, 365)}, so post your questions here",
    "short template": lambda rng: f"Welcome {rng.choice(WORDS)} to the server, please read each post of rules",
    "template": lambda rng: (
        f"Thank you {name(rng)} for your post. It was removed from {rng.choice(WORDS)} because your account is only "
        f"{rng.randint(1, 30)} days old. Please message the moderators with any questions."
    ),
    "edited": lambda rng: edited(rng, LONG, 0.04),
}


def documents(contents, period="2020", group="a", ids=True):
    return [(period, group, f"{period}{group}{n}" if ids else None, text, None) for n, text in enumerate(contents)]


def judged(rows, engine=None, batch=10_000, **settings):
    vocabulary = [*WORDS, *corpora.WORDS, "comment", "order", "post"]
    spec = Specification(Settings(min_words=1, excerpt_chars=400, **settings), vocabulary, True)
    table = pa.Table.from_batches(pa.table(list(zip(*rows, strict=True)), schema=SCHEMA).to_batches(batch))
    with encode((engine or LocalEngine()).from_arrow(table), spec).kept() as encoded:
        with stage.without_copies(encoded, spec) as corpus:
            found = corpus.select(["period", "group", "id", "key", "source", "drop", "excerpt"]).collect()
        assert corpus.schema == encoded.schema
    return sorted(found.to_pylist(), key=repr)


def dropped(rows):
    return sum(row["drop"] == "copy" for row in rows)


def mixed():
    rng = random.Random(3)
    cells = [(period, group) for period in ("2020", "2021") for group in "ab"]
    made = [[*texts(30, seed), *(make(rng) for make in KINDS.values() for _ in range(8))] for seed in range(4)]
    return [row for cell, own in zip(cells, made, strict=True) for row in documents(own, *cell, ids=cell[1] == "a")]


@pytest.mark.parametrize("ids", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_one_of_each_kind_stays_unless_it_is_short(kind, ids):
    rng = random.Random(0)
    rows = judged(documents([KINDS[kind](rng) for _ in range(40)] + texts(100), ids=ids))
    copied = 40 if kind in ("stock answer", "numbers", "short template") else 39
    assert (len(rows), dropped(rows), len({row["source"] for row in rows})) == (140, copied, 101)


def test_short_texts_that_were_all_repeated_are_not_stock_answers():
    assert dropped(judged(documents(texts(50, sentences=1) * 5))) == 200


def test_the_whole_text_stays_and_not_one_that_was_cut_short():
    rows = judged(documents([VIRAL[:120] + "…", VIRAL, VIRAL[:110] + "..."]))
    assert [row["excerpt"] for row in rows if not row["drop"]] == [VIRAL]


@pytest.mark.parametrize("settings", [{"keep_copies": True}, {"preset": "paper"}])
def test_copies_that_are_kept_still_share_a_source(settings):
    rows = judged(mixed(), **settings)
    assert dropped(rows) == 0
    assert [(row["key"], row["source"]) for row in rows] == [(row["key"], row["source"]) for row in judged(mixed())]


@pytest.mark.parametrize(("kind", "each"), [("exact", 1), ("dated", 1), ("template", 10)])
def test_a_text_stays_in_each_group_and_period_with_one_source(kind, each):
    rng, cells = random.Random(0), [(str(year), group) for year in range(2018, 2022) for group in "ab"]
    rows = judged([row for cell in cells for row in documents([KINDS[kind](rng) for _ in range(each)], *cell)])
    assert Counter((row["period"], row["group"]) for row in rows if not row["drop"]) == Counter(cells)
    assert len({row["source"] for row in rows}) == 1


def test_the_passages_of_a_copied_document_keep_one_source():
    rows = judged(documents([LONG] * 3), passage_words=40)
    assert (len(rows), dropped(rows), len({row["source"] for row in rows})) == (18, 12, 1)


@pytest.mark.parametrize(("vocabulary", "length"), [(4, 30), (6, 200), (12, 15), (20, 22), (30, 1000)])
def test_texts_of_a_tiny_vocabulary_are_not_copies(vocabulary, length):
    rng = random.Random(0)
    assert dropped(judged(documents([" ".join(rng.choices(WORDS[:vocabulary], k=length)) for _ in range(300)]))) == 0


def test_distinct_titles_are_not_copies():
    titles = [f"The effect of {first} on {second} in Europe" for first in WORDS[:12] for second in WORDS[12:24]]
    titles += [f"A study of {WORDS[0]} and the wages of young workers over the cycle, part {n}" for n in (1, 2, 3)]
    assert dropped(judged(documents(titles))) == 0


def test_nothing_depends_on_order_batches_or_later_periods(monkeypatch):
    rows, expected = mixed(), judged(mixed())
    assert dropped(expected) > 160
    assert judged(rows[::-1], LocalEngine(tasks=3, memory=1), batch=7) == expected
    assert judged([row for row in rows if row[0] == "2020"]) == [row for row in expected if row["period"] == "2020"]
    monkeypatch.setattr(stage, "MOST_SENT", 5)
    assert judged(rows) == expected


def test_a_large_period_is_divided_in_one_way_that_keeps_exact_copies_together(monkeypatch):
    monkeypatch.setattr(copies, "MOST_COMPARED", 10)
    rows = documents(texts(60) * 2) + documents(texts(25), "2021")
    assert dropped(judged(rows)) == 60
    signed = encode(
        LocalEngine().from_arrow(pa.table(list(zip(*rows, strict=True)), schema=SCHEMA)),
        Specification(Settings(), WORDS, True),
    )
    table = (
        signed.map(copies.usable, copies.SIGNED)
        .collect()
        .sort_by([("period", "ascending"), ("signature", "ascending")])
    )
    parts = [copies.within_periods(table.to_batches(size), drops=True, are_whole=True) for size in (1, 7, 1000)]
    assert [list(map(len, each)) for each in parts] == [[10] * 14 + [5]] * 3


@pytest.mark.platform
def test_spark_gives_the_same(spark, monkeypatch):
    from sddm_spark.engines.spark import SparkEngine

    expected = judged(mixed())
    assert judged(mixed(), SparkEngine(spark)) == expected
    monkeypatch.setattr(stage, "MOST_SENT", 5)
    assert judged(mixed(), SparkEngine(spark)) == expected
