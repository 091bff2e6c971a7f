import os

import pytest

from sddm_spark.store import ALL
from sddm_spark.tables import SCHEMAS
from tests.store.models import CHANGES, batch, contents, local, names, old_model, raw_contents, write


@pytest.fixture
def store(tmp_path):
    return old_model(local(tmp_path))


def fail_after(store, *batches, replace_from=None):
    def work():
        with store.writer(replace_from) as writer:
            for tables in batches:
                writer.commit(tables)
            raise KeyError("the work failed")

    with pytest.raises(KeyError):
        work()


def test_commits_in_several_batches_equal_one(tmp_path):
    one = write(local(tmp_path / "one"), batch(["2001", "2002", "2003"]))
    several = write(write(local(tmp_path / "several"), batch(["2001"]), batch(["2002"])), batch(["2003"]))
    assert contents(several) == contents(one)


def test_names_are_committed_alone_and_survive_updates_and_replays_but_not_overwriting(store):
    write(store, names("renamed"))
    assert store.periods() == ["2001", "2002", "2003"]
    for change in ("update", "from"):
        assert CHANGES[change](store).read("names")["name"].to_pylist() == ["renamed"]
    assert len(CHANGES["overwrite"](store).read("names")) == 0


def test_replaying_keeps_earlier_periods_even_from_the_same_file(store):
    states = CHANGES["from"](store).read("state")["state"].to_pylist()
    assert [state[:8] for state in states] == [b"old 2001", b"new 2002", b"new 2004"]


@pytest.mark.parametrize("start", ["2002", ALL])
def test_the_old_model_stands_until_the_block_ends_well(store, tmp_path, start):
    old = contents(store)
    fail_after(store, batch(["2002"], "new"), replace_from=start)
    assert sorted(os.listdir(tmp_path)) == sorted(SCHEMAS)
    with store.writer(start) as writer:
        writer.commit(batch(["2002"], "new"))
        assert contents(store) == raw_contents(tmp_path) == old
    assert store.periods()[-1] == "2002"


def test_a_replacement_with_no_commit_changes_nothing(store):
    old = contents(store)
    assert contents(write(store, replace_from=ALL)) == old


def test_each_plain_commit_outlives_a_later_error(store):
    fail_after(store, batch(["2004"]))
    assert store.periods()[-1] == "2004"


def test_an_error_before_the_first_commit_leaves_not_even_the_folder(tmp_path):
    fail_after(local(tmp_path / "new" / "model"))
    fail_after(local(tmp_path / "new" / "model"), batch(["2001"]), replace_from=ALL)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (batch(["2003"]), "must be distinct and follow 2003"),
        (batch(["2004", "2004"]), "must be distinct"),
        (batch(["2004"]) | {"state": batch(["2005"])["state"]}, "does not list"),
        ({"nmaes": names("x")["names"]}, "no table"),
        ({"names": names("x")["names"].drop(["name"])}, "lacks the columns"),
    ],
)
def test_a_commit_that_would_corrupt_the_model_is_refused(store, tmp_path, tables, message):
    old = contents(store)
    with pytest.raises(ValueError, match=message):
        write(store, tables)
    assert raw_contents(tmp_path) == old


def test_a_table_with_periods_that_is_replaced_whole_keeps_every_period_that_it_is_given(store):
    ahead = batch(["2001", "2099"])["history"]
    write(store, {"history": ahead})
    assert store.read("history") == ahead
    assert CHANGES["from"](store).periods() == ["2001", "2002", "2004"]


def test_a_table_that_is_added_to_can_be_replaced_too_but_not_with_later_periods(store):
    assert [row[:8] for row in CHANGES["measure"](store).read("sample")["documents"].to_pylist()] == [b"measured"] * 3
    with pytest.raises(ValueError, match="does not list"), store.writer() as writer:
        writer.commit({"sample": batch(["2004"])["sample"]}, whole=["sample"])


def test_a_table_that_was_read_and_has_not_changed_is_not_written(store, tmp_path):
    files = [tmp_path / name / "part-all.parquet" for name in ("themes", "topics")]
    before = [file.stat().st_ino for file in files]
    with store.writer() as writer:
        writer.commit(batch(["2004"]) | {"themes": store.read("themes")})
        assert store.read("topics") == batch(["2004"])["topics"]
    assert [file.stat().st_ino == inode for file, inode in zip(files, before, strict=True)] == [True, False]


def test_a_model_changes_between_parquet_and_delta_by_being_overwritten(store, tmp_path):
    for format in ("delta", "parquet"):
        assert CHANGES["overwrite"](local(tmp_path, format)).format == format
        assert raw_contents(tmp_path) == contents(store)
