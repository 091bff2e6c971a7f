"""Run the programs of this folder, each in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
# A JVM that the shared session started must not be taken for the program's own.
_OWN = ("PYSPARK_GATEWAY_PORT", "PYSPARK_GATEWAY_SECRET", "SPARK_REMOTE")


def run(module, *arguments, cwd, status=0):
    environment = {key: value for key, value in os.environ.items() if key not in _OWN and not key.startswith("AWS_")}
    environment |= {"PYTHONPATH": str(ROOT), "AWS_EC2_METADATA_DISABLED": "true"}
    command = [sys.executable, "-m", f"tests.store.{module}", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=1800)
    assert done.returncode == status, done.stderr[-6000:]
    return done.stdout
