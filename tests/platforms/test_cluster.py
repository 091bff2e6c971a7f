import os
import shutil
import sys
import sysconfig
from contextlib import ExitStack

import psutil
import pytest

from sddm_spark import Model
from tests.commands import QUICK_JVM, ROOT, free_port, run, started, wait_for
from tests.corpora import contents

pytestmark = pytest.mark.platform
NO_HOME = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], f"{os.devnull}/home")  # as in Apache's Spark image


@pytest.fixture
def bare_python(tmp_path):
    """A Python with the dependencies, but without this package."""
    run(sys.executable, "-m", "venv", "--without-pip", "bare", cwd=tmp_path)
    packages = next(tmp_path.glob("bare/lib/python*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = tmp_path / "bare/bin/python"
    run(python, "-c", "import sddm_spark", cwd=tmp_path, status=1, PYTHONPATH="")
    return python


@pytest.fixture(scope="module")
def cluster(spark_home, tmp_path_factory):
    """A standalone master's address, and its two workers."""
    tmp_path = tmp_path_factory.mktemp("cluster")
    port, log = free_port(), tmp_path / "master.log"
    master = f"spark://127.0.0.1:{port}"
    options = f"{QUICK_JVM} -Dspark.master.rest.enabled=false"
    with ExitStack() as stack:

        def start(role, log, *arguments):
            command = spark_home / "bin/spark-class", f"org.apache.spark.deploy.{role.lower()}.{role}"
            place = "--host", "127.0.0.1", "--webui-port", free_port()
            variables = {"SPARK_HOME": spark_home, "SPARK_DAEMON_JAVA_OPTS": options, **NO_HOME}
            return stack.enter_context(started(*command, *place, *arguments, log=log, **variables))

        wait_for("elected leader", log, start("Master", log, "--port", port))
        logs = [tmp_path / f"worker{number}.log" for number in (1, 2)]
        workers = [start("Worker", log, "--cores", 1, "--work-dir", log.with_suffix(""), master) for log in logs]
        for log, worker in zip(logs, workers, strict=True):
            wait_for("Successfully registered", log, worker)
        yield master, workers


@pytest.fixture
def submit(cluster, spark_home, bare_python, tmp_path):
    """The start of a command for the cluster, and its variables. Only the site's defaults name the master."""
    site = {
        "master": cluster[0],
        "ui.enabled": "false",
        "driver.host": "127.0.0.1",
        "executor.extraJavaOptions": QUICK_JVM,
    }
    (tmp_path / "spark-defaults.conf").write_text("".join(f"spark.{key} {value}\n" for key, value in site.items()))
    (tmp_path / "job.conf").write_text("spark.cores.max 2")
    variables = {"PYSPARK_PYTHON": bare_python, "SPARK_HOME": spark_home, "SPARK_CONF_DIR": tmp_path, **NO_HOME}
    return [ROOT / "jobs/submit", tmp_path / "job.conf"], variables


def test_the_doctor_finds_that_the_executors_lack_the_package(submit, tmp_path):
    command, variables = submit
    job = ROOT / "jobs/sddm_job.py"
    done = run(
        *command, job, "doctor", "new", cwd=tmp_path, status=2, PYSPARK_DRIVER_PYTHON=sys.executable, **variables
    )
    assert "cannot import sddm_spark. Install the same wheel" in done.stdout
    assert "ok      lock" in done.stdout
    assert not (tmp_path / "new").exists()


def test_a_cluster_that_loses_an_executor_gives_the_tables_of_the_local_engine(cluster, submit, wiki, wheel, tmp_path):
    command, variables = submit
    package = shutil.copy(wheel, tmp_path / "sddm_spark.zip")
    (tmp_path / "jobs").mkdir()
    job, log = shutil.copy(ROOT / "jobs/sddm_wiki.py", tmp_path / "jobs"), tmp_path / "driver.log"
    arguments = wiki.documents, "--output", "model", "--vocabulary", wiki.words, "--memory", 0
    with started(*command, "--py-files", package, job, *arguments, log=log, **variables) as driver:
        wait_for("Finding the topics", log, driver)
        (executor,) = [child for child in psutil.Process(cluster[1][0].pid).children() if child.name() == "java"]
        executor.kill()
        assert driver.wait(900) == 0, log.read_text()[-6000:]
    assert "Lost executor" in log.read_text()
    assert contents(Model.load(tmp_path / "model")) == contents(wiki.model)
