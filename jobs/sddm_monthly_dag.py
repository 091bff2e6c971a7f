"""An Airflow 3 DAG that adds each month to a model. docs/deployment.md lists its connection and variables."""

import os
from datetime import timedelta
from pathlib import Path

import pendulum
from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import DAG
from airflow.timetables.interval import CronDataIntervalTimetable

FIRST_MONTH = os.environ.get("SDDM_FIRST_MONTH", "2026-01")
MONTH = "{{ data_interval_start.strftime('%Y-%m') }}"

with DAG(
    "sddm_monthly",
    # A plain cron string would give an empty interval. With this, the run on 2 February is January's, and
    # January's last documents have had a day to arrive.
    schedule=CronDataIntervalTimetable("0 3 2 * *", timezone="UTC"),
    start_date=pendulum.from_format(FIRST_MONTH, "YYYY-MM", tz="UTC"),
    catchup=True,
    max_active_runs=1,
    default_args={"depends_on_past": True, "retries": 3, "execution_timeout": timedelta(hours=12)},
    doc_md=__doc__,
) as dag:
    SparkSubmitOperator(
        task_id="update",
        conn_id="sddm_spark",
        name=f"sddm {MONTH}",
        application=str(Path(__file__).resolve().with_name("sddm_job.py")),
        application_args=[
            "update",
            "{{ var.value.sddm_model }}",
            "{{ var.value.sddm_input }}",
            "--create",
            "--config={{ var.value.sddm_config }}",
            "--period=month",
            f"--until={MONTH}",
            "--summary={{ var.value.sddm_summaries }}/" + MONTH + ".json",
        ],
    )
