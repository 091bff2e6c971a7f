"""A cluster of several hosts, which share nothing but an object store."""

import os
import shutil
import sys
from contextlib import ExitStack

import pytest

from sddm_spark import SDDM, Model
from sddm_spark.cli.wiki import DEFAULTS
from sddm_spark.store import spark_conf
from tests.commands import QUICK_JVM, ROOT, SUBMIT, run, started, wait_for
from tests.corpora import contents
from tests.platforms.hosts import network

pytestmark = pytest.mark.platform
HEAD, WORKERS = "head", ("worker1", "worker2")
MASTER, STORE = f"spark://{HEAD}:7077", f"{HEAD}:9000"
UNTIL = "2018-02"  # one commit, as each takes a while in a bucket
SITE = {
    "master": MASTER,
    "ui.enabled": "false",
    "cores.max": 2,
    "sql.shuffle.partitions": 2,
    "sql.codegen.wholeStage": "false",
    "python.daemon.module": "sddm_spark.engines.daemon",
    "executor.extraJavaOptions": QUICK_JVM,
    "scheduler.minRegisteredResourcesRatio": 1,
    "locality.wait": 0,
    # By default a silent host is waited for over minutes.
    "network.timeout": "20s",
    "network.timeoutInterval": "5s",
    "executor.heartbeatInterval": "2s",
    "shuffle.io.maxRetries": 0,
    "hadoop.fs.s3a.endpoint": f"http://{STORE}",
    "hadoop.fs.s3a.endpoint.region": "us-east-1",
    "hadoop.fs.s3a.path.style.access": "true",
    "hadoop.fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
    "hadoop.fs.s3a.access.key": "key",
    "hadoop.fs.s3a.secret.key": "secret",
}
COPY = f"""
import sys
from pyarrow import fs
store = fs.S3FileSystem(access_key="key", secret_key="secret", region="us-east-1", endpoint_override="http://{STORE}",
                        allow_bucket_creation=True)
if sys.argv[1] == "up":
    store.create_dir("bucket")
    fs.copy_files(sys.argv[2], "bucket/documents.parquet", destination_filesystem=store)
else:
    fs.copy_files("bucket/model", sys.argv[2], source_filesystem=store)
"""


@pytest.fixture
def hosts(tmp_path):
    with network([HEAD, *WORKERS], tmp_path) as made:
        yield made


@pytest.fixture
def connector(hosts, spark_home, tmp_path):
    """The class path of S3's jars. They are fetched here, as the hosts can reach no repository."""
    package = spark_conf("s3a://any")["spark.jars.packages"].split(",")[-1]
    (tmp_path / "jars.py").write_text("import sys; print(*sys.path, sep='\\n')")
    listed = run(*SUBMIT, "--packages", package, "jars.py", cwd=tmp_path, SPARK_HOME=spark_home).stdout
    return os.pathsep.join(line for line in listed.splitlines() if line.startswith("/") and line.endswith(".jar"))


@pytest.fixture
def start(hosts, spark_home, tmp_path):
    """Starts a command on a host, and gives its log and its process."""
    options = f"{QUICK_JVM} -Dspark.master.rest.enabled=false -Dspark.worker.timeout=12"
    shared = {"SPARK_HOME": spark_home, "SPARK_DAEMON_JAVA_OPTS": options, "PYSPARK_PYTHON": sys.executable}
    shared |= dict.fromkeys(["SPARK_CONF_DIR", "SPARK_LOCAL_DIRS", "TMPDIR"], tmp_path)
    with ExitStack() as stack:

        def on_host(host, name, *command):
            log, variables = tmp_path / f"{name}.log", shared | {"SPARK_LOCAL_IP": hosts.address(host)}
            return log, stack.enter_context(started(*hosts.on(host), *command, log=log, **variables))

        yield on_host


def test_a_cluster_that_loses_a_host_gives_the_tables_of_the_local_engine(
    hosts, connector, start, spark_home, wiki, tmp_path
):
    def daemon(role):
        return spark_home / "bin/spark-class", f"org.apache.spark.deploy.{role.lower()}.{role}"

    site = SITE | {"driver.extraClassPath": connector, "executor.extraClassPath": connector}
    (tmp_path / "spark-defaults.conf").write_text("".join(f"spark.{key} {value}\n" for key, value in site.items()))
    store = start(HEAD, "store", sys.executable, "-m", "moto.server", "--host", hosts.address(HEAD), "--port", 9000)
    wait_for("elected leader", *start(HEAD, "master", *daemon("Master"), "--host", HEAD))
    workers = [start(host, host, *daemon("Worker"), "--cores", 1, "--work-dir", "work", MASTER) for host in WORKERS]
    wait_for("Running on", *store)
    run(*hosts.on(HEAD), sys.executable, "-c", COPY, "up", wiki.documents, cwd=tmp_path)
    for worker in workers:
        wait_for("Successfully registered", *worker)

    words = shutil.copy(wiki.words, tmp_path)
    places = "s3a://bucket/documents.parquet", "--output", "s3a://bucket/model"
    arguments = *places, "--vocabulary", words, "--until", UNTIL, "--memory", 0
    log, driver = start(HEAD, "driver", spark_home / "bin/spark-submit", ROOT / "jobs/sddm_wiki.py", *arguments)
    wait_for("Finding the topics", log, driver)
    hosts.cut_off(WORKERS[0])
    assert driver.wait(900) == 0, log.read_text()[-6000:]

    assert f"on {hosts.address(WORKERS[0])}: " in log.read_text().partition("Lost executor")[2]
    run(*hosts.on(HEAD), sys.executable, "-c", COPY, "down", tmp_path / "model", cwd=tmp_path)
    local = SDDM(**DEFAULTS, vocabulary=words, until=UNTIL, engine="local").fit(wiki.documents)
    assert contents(Model.load(tmp_path / "model")) == contents(local)
