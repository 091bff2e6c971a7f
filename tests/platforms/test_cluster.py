import shutil
from contextlib import ExitStack
from pathlib import Path

import psutil
import pyspark
import pytest

from sddm_spark import Model
from tests.commands import QUICK_JVM, ROOT, free_port, started, wait_for
from tests.corpora import contents

pytestmark = pytest.mark.platform
SPARK = Path(pyspark.__file__).parent


@pytest.fixture
def cluster(tmp_path):
    """A standalone master's address, and its two workers."""
    port, log = free_port(), tmp_path / "master.log"
    master = f"spark://127.0.0.1:{port}"
    options = f"{QUICK_JVM} -Dspark.master.rest.enabled=false"
    with ExitStack() as stack:

        def start(role, log, *arguments):
            command = SPARK / "bin/spark-class", f"org.apache.spark.deploy.{role.lower()}.{role}"
            place = "--host", "127.0.0.1", "--webui-port", free_port()
            variables = {"SPARK_HOME": SPARK, "SPARK_DAEMON_JAVA_OPTS": options}
            return stack.enter_context(started(*command, *place, *arguments, log=log, **variables))

        wait_for("elected leader", log, start("Master", log, "--port", port))
        logs = [tmp_path / f"worker{number}.log" for number in (1, 2)]
        workers = [start("Worker", log, "--cores", 1, "--work-dir", log.with_suffix(""), master) for log in logs]
        for log, worker in zip(logs, workers, strict=True):
            wait_for("Successfully registered", log, worker)
        yield master, workers


def test_a_cluster_that_loses_an_executor_gives_the_tables_of_local_mode(cluster, wiki, wheel, bare_python, tmp_path):
    master, workers = cluster
    package = shutil.copy(wheel, tmp_path / "sddm_spark.zip")
    (tmp_path / "jobs").mkdir()
    job, log = shutil.copy(ROOT / "jobs/sddm_wiki.py", tmp_path / "jobs"), tmp_path / "driver.log"
    conf = {"cores.max": 2, "ui.enabled": "false", "driver.host": "127.0.0.1", "executor.extraJavaOptions": QUICK_JVM}
    submit = ["--master", master, "--py-files", package, *(f"--conf=spark.{k}={v}" for k, v in conf.items())]
    arguments = wiki.documents, "--output", "model", "--vocabulary", wiki.words
    variables = {"PYSPARK_PYTHON": bare_python, "SPARK_HOME": SPARK}
    with started(SPARK / "bin/spark-submit", *submit, job, *arguments, log=log, **variables) as driver:
        wait_for("Finding the topics", log, driver)
        (executor,) = [child for child in psutil.Process(workers[0].pid).children() if child.name() == "java"]
        executor.kill()
        assert driver.wait(900) == 0, log.read_text()[-6000:]
    assert "Lost executor" in log.read_text()
    assert contents(Model.load(tmp_path / "model")) == contents(wiki.model)
