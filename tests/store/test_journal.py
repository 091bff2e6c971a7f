import shutil

import pytest

from sddm_spark import UserError
from sddm_spark.store import journal, place
from tests.commands import program
from tests.store.faults import before_writes, interrupt, sweep
from tests.store.models import CHANGES, contents, local, old_model, raw_contents, raw_table, write


def once(change, step):
    return interrupt(change, step, lasting=False)


@pytest.mark.parametrize("change", CHANGES)
def test_a_failed_write_leaves_a_whole_model_and_a_second_run_finishes(tmp_path, change):
    outcomes = sweep(change, tmp_path, local, once, stride=53 if change in ("from", "overwrite") else 13)
    assert outcomes[0] == ("failed", False)
    assert set(outcomes) <= {("failed", False), ("survived", True)} or change == "fit"


@pytest.mark.platform
@pytest.mark.parametrize("change", ["update", "upgrade in place"])
def test_writes_that_all_fail_from_some_step_on_leave_a_whole_delta_model(tmp_path, change):
    outcomes = sweep(change, tmp_path, lambda path: local(path, "delta"), interrupt, stride=7)
    assert {is_new for _, is_new in outcomes} == {False, True}


@pytest.mark.platform
@pytest.mark.parametrize("change", CHANGES)
def test_a_kill_at_any_write_leaves_a_whole_model_and_no_lock(tmp_path, change):
    stride = 5 if change in ("from", "overwrite") else 1  # a swap is the same few writes for each table
    assert int(program("tests.store.kills", tmp_path, change, stride, cwd=tmp_path)) >= 3


def test_clearing_up_may_itself_be_interrupted_at_any_step(tmp_path):
    store = old_model(local(tmp_path))
    old = contents(store)
    assert interrupt(lambda: CHANGES["update"](store), step=6)
    assert raw_contents(tmp_path) != old
    step = 0
    while interrupt(lambda: write(store), step):
        assert contents(store) == old
        step += 4
    assert raw_contents(tmp_path) == old


def test_commits_is_the_last_table_written(tmp_path):
    store, seen = old_model(local(tmp_path)), []

    def note_once_committed(_):
        if not seen and len(raw_table(tmp_path / "commits")) > 3:
            seen.append(raw_contents(tmp_path))

    with before_writes(note_once_committed):
        CHANGES["update"](store)
    assert seen[0] == contents(store)


@pytest.mark.parametrize("change", ["update", "overwrite"])
def test_a_reader_sees_the_old_model_and_then_the_new_throughout_a_change(tmp_path, change, monkeypatch):
    monkeypatch.setattr(place, "THREADS", 1)
    store, seen = old_model(local(tmp_path)), []
    old = contents(store)
    with before_writes(lambda step: step % 7 or seen.append(contents(local(tmp_path)))):
        CHANGES[change](store)
    turn = seen.index(contents(store))
    assert turn > 0
    assert seen == [old] * turn + [contents(store)] * (len(seen) - turn)


def test_a_journal_whose_commits_are_gone_is_not_taken_for_an_unfinished_first_fit(tmp_path):
    store = old_model(local(tmp_path))
    interrupt(lambda: CHANGES["update"](store), step=4)
    shutil.rmtree(tmp_path / "commits")
    before = raw_contents(tmp_path)
    with pytest.raises(UserError, match="commits up to 2003 are missing"):
        write(store)
    assert raw_contents(tmp_path) == before


def test_a_table_too_large_for_one_row_of_the_journal_is_recovered_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "BATCH_BYTES", 2)
    expected = contents(CHANGES["measure"](old_model(local(tmp_path / "whole"))))
    store = old_model(local(tmp_path / "model"))
    assert interrupt(lambda: CHANGES["measure"](store), step=1)
    assert contents(store) == expected != raw_contents(tmp_path / "model")
    write(store)
    assert raw_contents(tmp_path / "model") == expected
