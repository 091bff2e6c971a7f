import json

import pytest

from sddm_spark import Model
from tests.commands import BIN, ROOT, other_environment, run
from tests.corpora import read

pytestmark = pytest.mark.platform

# The real spark-submit, except that its second call is given an input that is not there.
SPARK_SUBMIT = """#!/bin/bash
echo "$*" >> "{folder}/calls"
export PATH="{bin}:$PATH"
unset SPARK_HOME
if [ "$(wc -l < "{folder}/calls")" = 2 ]; then set -- "${{@/documents.parquet/absent.parquet}}"; fi
exec "{bin}/spark-submit" --conf spark.ui.enabled=false --conf spark.driver.host=127.0.0.1 "$@"
"""


def test_the_dag_adds_three_months_in_order_and_survives_a_failed_try(wiki, tmp_path):
    submit = tmp_path / "bin/spark-submit"
    submit.parent.mkdir()
    submit.write_text(SPARK_SUBMIT.format(folder=tmp_path, bin=BIN))
    submit.chmod(0o755)
    columns = 'text_col = "text"\ngroup_col = "category"\ntime_col = "month"'
    (tmp_path / "job.toml").write_text(f'{columns}\nvocabulary = "{wiki.words}"')
    airflow = other_environment("airflow")
    variables = {
        "bin": submit.parent,
        "cwd": tmp_path,
        "SDDM_FIRST_MONTH": "2017-01",
        "AIRFLOW_HOME": tmp_path / "airflow",
        "AIRFLOW__CORE__DAGS_FOLDER": ROOT / "jobs",
        "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
        "AIRFLOW__CORE__DEFAULT_TASK_RETRY_DELAY": 1,
        "AIRFLOW_CONN_SDDM_SPARK": json.dumps({"conn_type": "spark", "host": "local[2]"}),
        "AIRFLOW_VAR_SDDM_INPUT": wiki.documents,
        "AIRFLOW_VAR_SDDM_MODEL": tmp_path / "model",
        "AIRFLOW_VAR_SDDM_CONFIG": tmp_path / "job.toml",
        "AIRFLOW_VAR_SDDM_SUMMARIES": tmp_path / "summaries",
    }
    run(airflow / "airflow", "db", "migrate", **variables)
    done = run(airflow / "python", ROOT / "tests/platforms/in_airflow.py", ROOT / "jobs", **variables)

    assert json.loads((tmp_path / "runs.json").read_text()) == [["success", 1], ["success", 2], ["success", 1]], (
        done.stdout[-6000:]
    )
    months = ["2017-01", "2017-02", "2017-03"]
    for month in months:
        summary = json.loads((tmp_path / f"summaries/{month}.json").read_text())
        assert (summary["status"], summary["periods"], summary["documents_used"]) == ("ok", [month], 120)
        assert summary["seconds"]["cosac"] > 0
    expected = [row for row in read(wiki.model, "trajectories") if row["period"] in months]
    assert read(Model.load(tmp_path / "model"), "trajectories") == expected
