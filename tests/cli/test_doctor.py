import shutil

import pytest

from sddm_spark import doctor
from sddm_spark.cli import main
from sddm_spark.store import aws
from tests.store.models import FORMAT_1
from tests.store.test_claim import files, plant

CHECKS = ["engine", "executors", "storage", "lock", "fit", "cleanup"]


@pytest.fixture(autouse=True)
def _no_callers_spark(monkeypatch):
    for module in ("platforms", "store.model"):
        monkeypatch.setattr(f"sddm_spark.{module}.spark_is_provided", lambda: False)


def outcomes(capsys):
    return {line.split()[1]: line.split(maxsplit=2)[::2] for line in capsys.readouterr().out.splitlines()}


def test_a_new_location_passes_and_is_not_even_created(tmp_path, capsys):
    assert main(["doctor", str(tmp_path / "new" / "model")]) == 0
    assert {name: outcome[0] for name, outcome in outcomes(capsys).items()} == dict.fromkeys(CHECKS, "ok")
    assert list(tmp_path.iterdir()) == []


def test_a_model_that_is_there_is_untouched(tmp_path):
    before = files(shutil.copytree(FORMAT_1, tmp_path / "model"))
    assert main(["doctor", str(tmp_path / "model")]) == 0
    assert files(tmp_path / "model") == before


@pytest.mark.parametrize(("theirs", "cure"), [("model", "Choose another folder"), ("model/events", "Move that away")])
def test_a_location_that_cannot_take_a_model_fails_with_the_cure(tmp_path, capsys, theirs, cure):
    plant(tmp_path / theirs)
    before = files(tmp_path)
    assert main(["doctor", str(tmp_path / "model")]) == 2
    status, message = outcomes(capsys)["storage"]
    assert status == "FAILED"
    assert cure in message
    assert files(tmp_path) == before


def test_locks_that_exclude_nobody_are_found_out(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("fcntl.flock", lambda *_: None)
    assert main(["doctor", str(tmp_path)]) == 2
    assert "Two writers could both lock" in outcomes(capsys)["lock"][1]


def test_another_version_of_the_package_is_a_fault_and_another_of_pyarrow_is_not():
    driver = dict.fromkeys(doctor._MUST_MATCH, "1.2.3")
    executor = driver | {"host": "worker", "sddm_spark": "1.2.2", "pyarrow": "9.0", "numba": None}
    assert list(doctor.differences(driver, executor)) == [
        "worker has sddm_spark 1.2.2, and the driver 1.2.3",
        "worker cannot import numba",
    ]


@pytest.mark.platform
def test_a_bucket_is_left_without_a_single_object(s3, monkeypatch):
    monkeypatch.setattr("sddm_spark.store.lease.SECONDS", 12.0)
    assert main(["doctor", "s3://models/new"]) == 0
    assert aws.client().list_objects_v2(Bucket="models")["KeyCount"] == 0
