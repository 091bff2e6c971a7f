import subprocess

from sddm_spark.cones import cloud, scan
from sddm_spark.engines.local import LocalEngine
from sddm_spark.numerics.jit import lacks_cached_code
from sddm_spark.pipeline import precompile
from sddm_spark.topic_model import kernel, online_kernel


def test_the_loops_are_compiled_for_the_very_types_that_a_fit_gives_them(whole):
    loops = kernel._infer, online_kernel._read, cloud._gram, cloud._products, scan._cover
    before = [loop.signatures for loop in loops]
    precompile.compile_loops()
    assert [loop.signatures for loop in loops] == before
    assert not lacks_cached_code(kernel)


def test_the_second_process_ends_with_the_run(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(precompile, "lacks_cached_code", lambda _: True)
    monkeypatch.setattr(subprocess, "Popen", lambda *given, **more: started.append(start(*given, **more)) or started[0])
    with precompile.precompiling(LocalEngine(tasks=2)):
        assert started[0].poll() is None
    assert started[0].poll() is not None
