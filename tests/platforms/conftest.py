import datetime
import sys
import sysconfig
from types import SimpleNamespace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import SDDM
from tests import commands, corpora


@pytest.fixture(scope="package")
def wiki(spark, tmp_path_factory):
    """Forty months in the columns of conf/wiki.toml, which make three commits, and their model in local mode."""
    folder, stories = tmp_path_factory.mktemp("wiki"), list(corpora.STORY.values())
    table = corpora.table(corpora.rows({month: stories[month // 7] for month in range(40)}, each=15))
    months = [datetime.date(2017 + month // 12, month % 12 + 1, 15) for month in table["year"].to_pylist()]
    table = table.set_column(2, "month", pa.array(months)).rename_columns(["id", "category", "month", "text"])
    documents, words = folder / "documents.parquet", folder / "words.txt"
    pq.write_table(table, documents)
    words.write_text("\n".join(corpora.WORDS))
    settings = {"text_col": "text", "group_col": "category", "time_col": "month", "period": "month", "min_words": 10}
    model = SDDM(**settings, vocabulary=words).fit(spark.read.parquet(str(documents)))
    flags = [f"--vocabulary={words}", *(f"--{name.replace('_', '-')}={value}" for name, value in settings.items())]
    return SimpleNamespace(documents=documents, words=words, flags=flags, model=model)


@pytest.fixture(scope="package")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    commands.run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, commands.ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture
def bare_python(tmp_path):
    """A Python with the dependencies, but without this package."""
    commands.run(sys.executable, "-m", "venv", "--without-pip", "bare", cwd=tmp_path)
    packages = next(tmp_path.glob("bare/lib/python*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = tmp_path / "bare/bin/python"
    commands.run(python, "-c", "import sddm_spark", cwd=tmp_path, status=1)
    return python
