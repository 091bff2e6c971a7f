"""An Airflow 3 DAG that adds each month to a model. docs/deployment.md lists its connection and variables."""

import json
import logging
import os
from datetime import timedelta
from pathlib import Path
from typing import Any

import pendulum
from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import DAG, task
from airflow.timetables.interval import CronDataIntervalTimetable

FIRST_MONTH = os.environ.get("SDDM_FIRST_MONTH", "2026-01")
MONTH = "{{ month_of(dag_run) }}"
SUMMARY = "--summary="


def month_of(run: Any) -> str:
    """A run that is started by hand, the API or an asset may have no interval. It adds the last month that ended."""
    start = run.data_interval_start or pendulum.instance(run.run_after).in_timezone("UTC").subtract(months=1)
    return start.strftime("%Y-%m")


def summary_name(run: Any) -> str:
    """Such a run must not replace the summary, and the events, of its month's scheduled run."""
    return f"{month_of(run)}.json" if run.data_interval_start else f"{month_of(run)}_{run.run_after:%Y%m%dT%H%M%S}.json"


class UpdateOperator(SparkSubmitOperator):
    """Returns the run's alerts. It reads them itself, since the next task may be on another machine."""

    def execute(self, context: Any) -> list[dict[str, Any]]:
        super().execute(context)
        summary = Path(self.application_args[-1].removeprefix(SUMMARY)).expanduser()
        if not summary.is_file():
            self.log.warning("%s is not on this machine, so no events are passed on. Use client mode.", summary)
            return []
        return json.loads(summary.read_text(encoding="utf-8"))["new_events"]


@task(depends_on_past=False)
def alert(new_events: list[dict[str, Any]] | None) -> None:
    """Replace this with your own notification. A rerun passes the same alerts again, with the same `alert_id`."""
    log = logging.getLogger(__name__)
    for event in new_events or []:
        log.info("New event %s: %s", event["alert_id"], event["sentence"])
        for quoted in zip(event["evidence"], event["excerpts"], strict=True):
            log.info("Document and excerpt: %s", json.dumps(quoted, ensure_ascii=False))


with DAG(
    "sddm_monthly",
    # A plain cron string would give an empty interval. With this, the run on 2 February is January's, and
    # January's last documents have had a day to arrive.
    schedule=CronDataIntervalTimetable("0 3 2 * *", timezone="UTC"),
    start_date=pendulum.from_format(FIRST_MONTH, "YYYY-MM", tz="UTC"),
    catchup=True,
    max_active_runs=1,
    default_args={"depends_on_past": True, "retries": 3, "execution_timeout": timedelta(hours=12)},
    user_defined_macros={"month_of": month_of, "summary_name": summary_name},
    doc_md=__doc__,
) as dag:
    update = UpdateOperator(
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
            SUMMARY + "{{ var.value.sddm_summaries }}/{{ summary_name(dag_run) }}",
        ],
    )
    alert(update.output)
