"""The package and its extras at the lowest versions that pyproject.toml allows."""

import datetime
import random
import re

import openpyxl
import pytest

from sddm_spark import Model
from tests import corpora
from tests.commands import ROOT, SUBMIT, other_environment, run
from tests.corpora import by_theme, read

pytestmark = pytest.mark.platform
INSTALLED = "import importlib.metadata as m; print(*(f'{d.name}>={d.version}' for d in m.distributions()))"


@pytest.fixture
def lowest(tmp_path):
    return lambda *command: run(*command, bin=other_environment("lowest"), cwd=tmp_path)


def story(model, last="9999"):
    """Without the probabilities, which another NumPy may round differently."""
    rows = [row for row in read(model, "trajectories") if row["period"] <= last]
    return sorted((corpora.theme_of(row["top_words"]) or "", row["period"], row["status"]) for row in rows)


def test_every_lower_bound_is_installed_in_one_of_the_environments(tmp_path):
    def plain(bound):
        return re.sub(r"(\.0)+$", "", bound.lower().replace("_", "-"))

    listings = [
        run("python", "-c", INSTALLED, bin=other_environment(name), cwd=tmp_path) for name in ("lowest", "lowest-local")
    ]
    installed = {plain(each) for listing in listings for each in listing.stdout.split()}
    declared = set(map(plain, re.findall(r'"([\w.-]+>=[\d.]+)', (ROOT / "pyproject.toml").read_text())))
    # pyarrow 16 is what deltalake asks for, and the `local` extra raises it.
    assert declared - installed == {"hatchling>=1.27", "pyarrow>=16"}


def test_the_wikipedia_job_runs_on_the_libraries_of_databricks_runtime_15_4(java, lowest, dump, tmp_path):
    lowest(*SUBMIT, ROOT / "jobs/sddm_wiki.py", dump, "--output=model")
    assert set(by_theme(Model.load(tmp_path / "model"))) == set(corpora.STORY[2016])


def test_a_model_is_fitted_updated_on_spark_3_5_scored_and_reported(java, lowest, wiki, tmp_path):
    lowest("sddm", "fit", wiki.documents, "--output=model", "--until=2017-06", *wiki.flags)
    lowest("sddm", "update", "model", wiki.documents, "--engine=spark", "--memory=0", "--until=2018-06")
    assert story(Model.load(tmp_path / "model")) == story(wiki.model, "2018-06")
    lowest("sddm", "transform", "model", wiki.documents, "--output=scored")
    assert list(tmp_path.glob("scored/*.parquet"))
    lowest("sddm", "report", "model", "--output=report.html")
    assert "<title>" in (tmp_path / "report.html").read_text()


def test_the_extras_read_excel_split_chinese_and_embed(lowest, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["text", "date"])
    for *_, year, text in corpora.rows({2016: corpora.STORY[2016]}):
        unspaced = "".join(random.Random(text).sample(["音乐", "历史", "经济", "大学", "医院", "农业", "法律"], 3))
        book.active.append([f"{unspaced} {text}", datetime.date(year, 5, 1)])
    book.save(tmp_path / "documents.xlsx")
    lowest(
        "sddm",
        "fit",
        "documents.xlsx",
        "--output=model",
        "--period=year",
        "--embedder=Xenova/all-MiniLM-L6-v2",
        "--max-df=1",
    )
    assert "音乐" in {row["word"] for row in read(Model.load(tmp_path / "model"), "vocabulary")}


def test_a_profile_reaches_its_bucket(s3, tmp_path):
    code = (
        "from sddm_spark.store.folders import folder_at;"
        "bucket = folder_at('s3://models'); bucket.write('a', b'written'); print(bucket.read('a').decode())"
    )
    assert run("python", "-c", code, bin=other_environment("lowest"), cwd=tmp_path, **s3).stdout == "written\n"


def test_the_local_delta_figures_and_demo_extras_work(java, wiki, tmp_path):
    options = {"bin": other_environment("lowest-local"), "cwd": tmp_path}
    run("sddm", "fit", wiki.documents, "--output=model", "--format=delta", "--until=2017-02", *wiki.flags, **options)
    run("sddm", "update", "model", wiki.documents, "--engine=spark", "--until=2017-03", **options)
    assert story(Model.load(tmp_path / "model")) == story(wiki.model, "2017-03")
    figure = "from sddm_spark import Model; m = Model.load('model'); m.save_figure(m.plot_share(0), 'share.pdf')"
    run("python", "-c", figure, **options)
    assert (tmp_path / "share.pdf").read_bytes().startswith(b"%PDF")
    run("python", "-c", "from sddm_spark import demo; assert len(demo.addresses()) > 200", **options)
