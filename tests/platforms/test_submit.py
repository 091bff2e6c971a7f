import pytest

from tests.commands import ROOT, run


@pytest.fixture
def home(tmp_path):
    """A Spark whose spark-submit prints its arguments."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/spark-submit").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / "bin/spark-submit").chmod(0o755)
    return {"cwd": tmp_path, "SPARK_HOME": tmp_path}


def test_each_setting_becomes_one_option_so_that_the_sites_defaults_stay(home, tmp_path):
    (tmp_path / "job.conf").write_bytes(b"# why\n\n  spark.a   -Dx=1 -Dy=$HOME *\r\nspark.b=local[*]")
    arguments = run(ROOT / "jobs/submit", "job.conf", "job.py", "a b", **home).stdout.splitlines()
    assert arguments == ["--conf", "spark.a=-Dx=1 -Dy=$HOME *", "--conf", "spark.b=local[*]", "job.py", "a b"]


def test_a_missing_file_gets_the_usage(home):
    assert "usage" in run(ROOT / "jobs/submit", "absent.conf", "job.py", status=2, **home).stderr
