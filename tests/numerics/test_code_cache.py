import errno
import importlib.util
import os
import shutil
import sys
import zipfile
import zipimport

import numba
import pytest

from sddm_spark.numerics.jit import lacks_cached_code
from tests.commands import ROOT, run

SOURCE = "from sddm_spark.numerics.jit import compiled\n@compiled\ndef times(x):\n    return {} * x\n"


def imported(spec):
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def outcome(module, x=3):
    """The loop's answer, and whether its code came from the disk."""
    return module.times(x), bool(module.times.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    numba.core.config.reload_config()
    yield tmp_path / "cache"
    monkeypatch.undo()
    numba.core.config.reload_config()


@pytest.fixture
def fresh(cache, tmp_path, monkeypatch):
    """Imports the module as a new process would. Its loop has been compiled once."""

    def again():
        module = imported(importlib.util.spec_from_file_location("loops", tmp_path / "loops.py"))
        monkeypatch.setitem(sys.modules, "loops", module)
        return module

    (tmp_path / "loops.py").write_text(SOURCE.format(2))
    assert outcome(again()) == (6, False)
    return again


def zeroed(content):
    """As a power cut leaves a file: of its full length, with a block that was never written."""
    middle = len(content) // 4
    return content[:middle] + bytes(64) + content[middle + 64 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-40], zeroed], ids=["empty", "cut", "hole"])
def test_a_damaged_file_is_replaced(fresh, cache, suffix, damage):
    (path,) = cache.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [outcome(fresh()), outcome(fresh())] == [(6, False), (6, True)]


def test_a_folder_that_goes_during_a_run_stops_nothing(fresh, cache):
    module = fresh()
    shutil.rmtree(cache)
    cache.write_text("a file in its place")
    assert outcome(module) == (6, False)


def test_a_write_that_fails_leaves_no_old_code_in_use(fresh, tmp_path, monkeypatch):
    def replace(draft, path, real=os.replace):
        if path.endswith(".nbc"):
            raise OSError(errno.ENOSPC, "No space left on device")
        real(draft, path)

    (tmp_path / "loops.py").write_text(SOURCE.format(20))
    monkeypatch.setattr(os, "replace", replace)
    assert [outcome(fresh()), outcome(fresh())] == [(60, False), (60, False)]


def test_code_for_other_types_is_not_taken_for_the_loops(fresh, cache):
    fresh().times(1.5)
    for_whole_numbers, for_fractions = sorted(cache.rglob("*.nbc"))
    shutil.copy(for_whole_numbers, for_fractions)
    assert outcome(fresh(), 1.25) == (2.5, False)


@pytest.fixture
def zipped(tmp_path, monkeypatch):
    def from_archive(name, factor=2):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("loops.py", SOURCE.format(factor))
        module = imported(zipimport.zipimporter(str(tmp_path / name)).find_spec("loops"))
        monkeypatch.setitem(sys.modules, "loops", module)
        return module

    for name in "HOME", "XDG_CACHE_HOME":
        monkeypatch.setenv(name, f"{os.devnull}/home")
    return from_archive


def test_a_zip_runs_without_a_home(zipped, monkeypatch):
    monkeypatch.setattr(numba.core.config, "CACHE_DIR", "")
    module = zipped("job.zip")
    assert not lacks_cached_code(module)
    assert outcome(module) == (6, False)


def test_an_archives_code_is_kept_by_its_content_in_the_folder_that_the_user_names(cache, zipped):
    found = [outcome(zipped(*archive)) for archive in (["first.zip"], ["second.whl"], ["changed.zip", 5])]
    assert found == [(6, False), (6, True), (15, False)]


def test_a_new_process_runs_a_kept_loop_that_makes_arrays_without_loading_the_compiler(cache, tmp_path):
    (tmp_path / "loops.py").write_text("import numpy as np\n" + SOURCE.format("np.ones(2).sum()"))
    script = "import loops, sys; print(loops.times(3), 'numba.cpython.printimpl' in sys.modules)"
    printed = [run(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH=ROOT).stdout for _ in range(2)]
    assert printed == ["6.0 True\n", "6.0 False\n"]
