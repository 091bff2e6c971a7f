import datetime
import sys
from pathlib import Path
from types import SimpleNamespace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import SDDM
from sddm_spark.store import spark_conf
from tests import commands, corpora
from tests.wiki.dumps import export, page, write

# Logging each request takes longer than answering it.
QUIET_SERVER = """
appender.console.type = Console
appender.console.name = console
rootLogger.level = error
rootLogger.appenderRef.console.ref = console
logger.server.name = org.apache.spark.sql.connect.service.SparkConnectServer
logger.server.level = info
"""


@pytest.fixture(scope="session")
def wiki(tmp_path_factory):
    """Forty months in the columns of conf/wiki.toml, which make three commits, and their model by the local engine."""
    folder, stories = tmp_path_factory.mktemp("wiki"), list(corpora.STORY.values())
    table = corpora.table(corpora.rows({month: stories[month // 7] for month in range(40)}, each=15))
    months = [datetime.date(2017 + month // 12, month % 12 + 1, 15) for month in table["year"].to_pylist()]
    table = table.set_column(2, "month", pa.array(months)).rename_columns(["id", "category", "month", "text"])
    documents, words = folder / "documents.parquet", folder / "words.txt"
    pq.write_table(table, documents)
    words.write_text("\n".join(corpora.WORDS))
    settings = {"text_col": "text", "group_col": "category", "time_col": "month", "period": "month", "min_words": 10}
    model = SDDM(**settings, vocabulary=words, engine="local").fit(documents)
    flags = [f"--vocabulary={words}", *(f"--{name.replace('_', '-')}={value}" for name, value in settings.items())]

    def agrees(other, last):
        """Whether a model has the same forward account up to its last period, which is `last`."""
        tables = ("trajectories", "matches", "shares")
        expected = [sorted(repr(row) for row in corpora.read(model, name) if row["period"] <= last) for name in tables]
        return [sorted(map(repr, corpora.read(other, name))) for name in tables] == expected

    return SimpleNamespace(documents=documents, words=words, flags=flags, model=model, agrees=agrees)


@pytest.fixture
def dump(tmp_path):
    """Page XML of two months, on the themes of the story's first year."""
    rows = corpora.rows({2016: corpora.STORY[2016]}, ["Arts", "History"])
    pages = [
        page(number, name, f"'''{text}''' {{{{stub}}}} [[Category:{group}]]", edited=f"2017-0{number % 2 + 1}-20")
        for number, (name, group, _, text) in enumerate(rows, start=1)
    ]
    return write(tmp_path / "pages-articles.xml.bz2", export(pages))


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    commands.run("uv", "build", "--wheel", "--python", sys.executable, "--out-dir", folder, commands.ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="session")
def spark_home(java):
    import pyspark

    return Path(pyspark.__file__).parent


@pytest.fixture(scope="session")
def connect_server(spark_home, s3_server, tmp_path_factory):
    """The address of a Spark Connect server with Delta, a Hive catalog, and its own credentials for the S3 server."""
    port, log = commands.free_port(), tmp_path_factory.mktemp("connect") / "server.log"
    s3a = {
        "endpoint": s3_server,
        "endpoint.region": "us-east-1",
        "path.style.access": "true",
        "aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        "access.key": "key",
        "secret.key": "secret",
    }
    conf = spark_conf("catalog:any", "s3a://any") | {f"spark.hadoop.fs.s3a.{key}": value for key, value in s3a.items()}
    conf |= {
        "spark.master": "local[2]",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.sql.shuffle.partitions": 2,
        "spark.sql.codegen.wholeStage": "false",
    }
    options = [f"--conf={key}={value}" for key, value in conf.items()]
    main = "--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"
    log.with_name("log4j2.properties").write_text(QUIET_SERVER)
    variables = {"SPARK_HOME": spark_home, "SPARK_CONF_DIR": log.parent}
    with commands.started(*commands.SUBMIT, *options, *main, log=log, **variables) as process:
        commands.wait_for("server started at", log, process)
        yield f"sc://127.0.0.1:{port}"
