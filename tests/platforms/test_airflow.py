import json

import pytest

from sddm_spark import Model
from tests.commands import BIN, ROOT, other_environment, run

pytestmark = pytest.mark.platform

# The first call goes to the real spark-submit, and the second fails. The others spare a JVM, and run the job itself.
SPARK_SUBMIT = """#!/bin/bash
echo "$*" >> "{folder}/calls"
export PATH="{bin}:$PATH"
unset SPARK_HOME
case $(wc -l < "{folder}/calls") in
    1) exec "{bin}/spark-submit" --conf spark.ui.enabled=false --conf spark.driver.host=127.0.0.1 "$@" ;;
    2) exit 1 ;;
esac
while [[ $1 != *.py ]]; do shift; done
exec "{bin}/python" "$@"
"""


def test_the_dag_adds_months_in_order_survives_a_failed_try_and_passes_on_new_events(java, wiki, tmp_path):
    submit = tmp_path / "bin/spark-submit"
    submit.parent.mkdir()
    submit.write_text(SPARK_SUBMIT.format(folder=tmp_path, bin=BIN))
    submit.chmod(0o755)
    columns = 'text_col = "text"\ngroup_col = "category"\ntime_col = "month"\nmin_words = 10'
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

    runs = json.loads((tmp_path / "runs.json").read_text())
    tries = [(each["state"], each["tries"]) for each in runs]
    assert tries == [("success", 1), ("success", 2), ("success", 1)], done.stdout[-6000:]
    names = "2017-01", "2017-02", "2018-12_20190131T120000"
    summaries = [json.loads((tmp_path / f"summaries/{name}.json").read_text()) for name in names]
    assert [(each["engine"], each["periods"][-1]) for each in summaries] == [
        ("spark", "2017-01"),
        ("local", "2017-02"),
        ("local", "2018-12"),
    ]
    assert runs[-1]["events"] == summaries[-1]["new_events"] != []
    assert "New event" in done.stdout + done.stderr
    assert wiki.agrees(Model.load(tmp_path / "model"), "2018-12")
