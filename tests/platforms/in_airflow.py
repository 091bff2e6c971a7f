"""Run by Airflow's own Python: two scheduled runs, and one with no logical date. Leaves their outcomes in runs.json."""

import json
import runpy
import sys
from pathlib import Path

import pendulum


def outcome(run):
    update = run.get_task_instance("update")
    return {"state": run.state, "tries": update.try_number, "events": update.xcom_pull(task_ids="update")}


if __name__ == "__main__":
    dag = runpy.run_path(str(Path(sys.argv[1], "sddm_monthly_dag.py")))["dag"]
    assert dag.catchup
    assert dag.max_active_runs == 1
    assert dag.get_task("update").depends_on_past
    runs = [dag.test(logical_date=pendulum.datetime(2017, month, 2, 3)) for month in (2, 3)]
    runs.append(dag.test(logical_date=None, run_after=pendulum.datetime(2019, 1, 31, 12)))
    assert runs[-1].data_interval_start is None
    Path("runs.json").write_text(json.dumps(list(map(outcome, runs))))
