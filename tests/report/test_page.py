import errno
import re

import pytest

from sddm_spark import UserError
from sddm_spark.report import write_report
from tests.report.large_models import random_model
from tests.report.models import MARKUP


def test_the_policy_allows_nothing_from_the_network(story_report):
    policy = re.search(r'Content-Security-Policy" content="([^"]*)"', story_report.read_text(encoding="utf-8"))[1]
    assert policy.startswith("default-src 'none'; script-src 'sha256-")
    assert not re.search(r"http|\*|unsafe-eval|connect-src", policy)


def test_the_same_model_gives_the_same_bytes_in_a_new_folder(story, story_report, tmp_path):
    assert write_report(story, tmp_path / "new/report.html", MARKUP).read_bytes() == story_report.read_bytes()


def test_300_topics_over_285_periods_are_all_there_in_under_10_mb(tmp_path):
    report = write_report(random_model(tmp_path / "model", topics=300, periods=285, groups=2), tmp_path / "r.html")
    page = report.read_text(encoding="utf-8")
    assert report.stat().st_size < 10_000_000
    assert [len(re.findall(rf'id="{kind}-\d', page)) for kind in ("words", "closeups")] == [300, 300]


def test_a_failed_write_leaves_the_old_report_and_no_draft(story, tmp_path, monkeypatch):
    def disk_full(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr("pathlib.Path.write_bytes", disk_full)
    with pytest.raises(UserError, match="No space left"):
        write_report(story, tmp_path / "report.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_it_is_written_where_files_cannot_be_renamed(story, story_report, tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.EOPNOTSUPP, "Operation not supported")

    monkeypatch.setattr("os.replace", unsupported)
    write_report(story, tmp_path / "report.html", MARKUP)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [story_report.read_bytes()]


@pytest.mark.parametrize(
    ("path", "message"),
    [("data.csv", "ends in .html"), ("", "ends in .html"), ("s3a://bucket/report.html", "local file")],
)
def test_a_path_that_is_no_local_html_file_is_refused(story, path, message):
    with pytest.raises(UserError, match=message):
        write_report(story, path)
