import pytest

from sddm_spark import Model
from tests.commands import ROOT, other_environment, run
from tests.corpora import by_theme, read

pytestmark = pytest.mark.platform
VERSIONS = "import pyspark, pandas, pyarrow, numpy; print(*(m.__version__ for m in (pyspark, pandas, pyarrow, numpy)))"


def story(model):
    """Without the probabilities, which another NumPy may round differently."""
    topics = {topic["topic_id"]: theme for theme, topic in by_theme(model).items()}
    return sorted((topics[row["topic_id"]], row["period"], row["status"]) for row in read(model, "trajectories"))


def test_the_main_job_runs_on_the_libraries_of_databricks_runtime_15_4(wiki, tmp_path):
    old = {"bin": other_environment("spark35"), "cwd": tmp_path}
    assert run("python", "-c", VERSIONS, **old).stdout.split() == ["3.5.0", "1.5.3", "14.0.1", "1.23.5"]
    submit = "spark-submit", "--properties-file", ROOT / "conf/spark-laptop.conf", ROOT / "jobs/sddm_wiki.py"
    run(*submit, wiki.documents, "--output=model", "--until=2017-06", **old)
    run("sddm", "update", "model", wiki.documents, **old)
    assert story(Model.load(tmp_path / "model")) == story(wiki.model)
    run("sddm", "transform", "model", wiki.documents, "--output=scored", **old)
    assert list(tmp_path.glob("scored/*.parquet"))
