"""Run by Airflow's own Python: the DAG's first three scheduled runs. Leaves each one's state and tries in runs.json."""

import json
import runpy
import sys
from pathlib import Path

import pendulum

if __name__ == "__main__":
    dag = runpy.run_path(str(Path(sys.argv[1], "sddm_monthly_dag.py")))["dag"]
    assert dag.catchup
    assert dag.max_active_runs == 1
    assert dag.get_task("update").depends_on_past
    runs = [dag.test(logical_date=pendulum.datetime(2017, month, 2, 3)) for month in (2, 3, 4)]
    Path("runs.json").write_text(json.dumps([[run.state, run.get_task_instance("update").try_number] for run in runs]))
