import pytest

from sddm_spark.engines import session
from sddm_spark.engines.local import LocalEngine
from sddm_spark.engines.quota import quota

OLD = "5:memory:/docker/a\n4:cpu,cpuacct:/docker/a\n0::/"


def old(mount, allowed):
    return {f"{mount}/cpu.cfs_quota_us": allowed, f"{mount}/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/pods/a/b", {"pods/a/cpu.max": "200000 100000", "pods/a/b/cpu.max": "800000 100000"}, 2),
        ("0::/pods/a", {"pods/another/cpu.max": "100000 100000"}, None),
        (OLD, old("cpu,cpuacct", "400000"), 4),
        (OLD, old("cpu/docker/a", "150000"), 2),
        (OLD, old("cpu", "-1"), None),
    ],
)
def test_the_tightest_limit_above_the_process_counts(tmp_path, groups, files, expected):
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{key}": files[key] for key in files}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert quota(tmp_path) == expected


def test_a_system_without_control_groups_has_no_limit(tmp_path):
    assert quota(tmp_path) is None


@pytest.mark.parametrize(("limit", "tasks"), [(3, 3), (100, 64), (None, 64)])
def test_an_engine_has_a_task_for_each_core_that_it_may_use(monkeypatch, limit, tasks):
    monkeypatch.setattr(session.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(session, "quota", lambda: limit)
    assert LocalEngine().tasks == tasks
