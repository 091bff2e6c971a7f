import os
import re
import shlex
from pathlib import Path

import pytest
from hypothesis import settings

from sddm_spark import SDDM
from sddm_spark.cli import main
from sddm_spark.engines import choice
from sddm_spark.engines.local import LocalEngine
from sddm_spark.engines.session import SHORT_JOB, get_session, missing_for_spark
from tests.commands import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def engine():
    return LocalEngine()


@pytest.fixture(scope="session", autouse=True)
def _auto_is_local():
    """The session that one test starts is not the next test's. A test that wants it says `engine="spark"`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choice, "spark_is_provided", lambda: False)
        patch.setattr("sddm_spark.store.model.spark_is_provided", lambda: False)
        yield


@pytest.fixture(scope="session")
def java():
    """For a test that starts Spark. CI may not skip it."""
    if (missing := missing_for_spark()) and not os.environ.get("CI"):
        pytest.skip(missing)


@pytest.fixture(scope="session")
def spark(java, tmp_path_factory):
    """One embedded session for the whole run."""
    session = get_session(SHORT_JOB | {"spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse"))})
    yield session
    session.stop()


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs the reference data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def debates(shared):
    """A model of the whole UN corpus, which no test may change."""
    method = SDDM(text_col="text", time_col="year", period="year", group_col="region", engine="local")
    return method.fit(shared / "data/ungd/passages.parquet")


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """A folder in which `make demo` has run."""
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main(shlex.split(re.search(r"/sddm (demo .*)", (ROOT / "Makefile").read_text())[1])) == 0
    return folder
