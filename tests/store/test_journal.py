import shutil

import pytest

from sddm_spark import UserError
from tests.commands import program
from tests.store.faults import before_writes, interrupt, sweep
from tests.store.models import CHANGES, contents, local, old_model, raw_contents, write


@pytest.mark.parametrize("change", ["fit", "update", "name", "from"])
def test_a_failed_write_at_any_step_leaves_a_whole_model_and_a_second_run_finishes(tmp_path, change):
    outcomes = sweep(change, tmp_path, local, lambda change, step: interrupt(change, step, lasting=False))
    assert outcomes[0] == ("failed", False)
    if change == "from":
        assert set(outcomes) == {("failed", False), ("survived", True)}


def test_a_kill_at_any_step_of_an_update_leaves_a_whole_model_and_no_lock(tmp_path):
    assert int(program("tests.store.kills", tmp_path, "update", cwd=tmp_path)) > 10


@pytest.mark.platform
def test_a_kill_at_any_step_of_the_other_changes_does_too(tmp_path):
    assert int(program("tests.store.kills", tmp_path, "fit", "name", "from", "overwrite", cwd=tmp_path)) > 80


def test_clearing_up_may_itself_be_interrupted_at_any_step(tmp_path):
    store = old_model(local(tmp_path))
    old = contents(store)
    assert interrupt(lambda: CHANGES["update"](store), step=10)
    assert raw_contents(tmp_path) != old
    step = 0
    while interrupt(lambda: write(store), step):
        assert contents(store) == old
        step += 3
    assert raw_contents(tmp_path) == old


def test_commits_is_the_last_table_written(tmp_path):
    store, seen = old_model(local(tmp_path)), []
    with before_writes(lambda _: seen.append(raw_contents(tmp_path))):
        CHANGES["update"](store)
    assert next(tables for tables in seen if len(tables["commits"]) > 3) == contents(store)


def test_a_reader_sees_the_old_model_and_then_the_new_throughout_a_swap(tmp_path):
    store, seen = old_model(local(tmp_path)), []
    old = contents(store)
    with before_writes(lambda _: seen.append(contents(local(tmp_path)))):
        CHANGES["overwrite"](store)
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
