"""Run commands as a user would, bound to loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
SUBMIT = ROOT / "jobs/submit", ROOT / "conf/spark-laptop.conf"
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"
_NOT_INHERITED = ("PYSPARK_", "SPARK_", "AWS_", "AZURE_", "GOOGLE_")
# No client may find a real account, or ask a cloud's metadata service for one.
NO_CLOUD = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "NO_GCE_CHECK": "true",
}


def environment(bin=BIN, **more):
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_NOT_INHERITED)}
    own = {"PATH": f"{bin}{os.pathsep}{kept['PATH']}", "SPARK_LOCAL_IP": "127.0.0.1", "SPARK_SUBMIT_OPTS": QUICK_JVM}
    if (bin / "java").exists():  # an old Spark's environment has its own
        kept.pop("JAVA_HOME", None)
    return kept | own | NO_CLOUD | {key: str(value) for key, value in more.items()}


def run(*command, cwd, status=0, **variables):
    options = {"cwd": cwd, "env": environment(**variables), "capture_output": True, "text": True, "timeout": 1200}
    done = subprocess.run(list(map(str, command)), **options)
    assert done.returncode == status, f"{done.stdout[-4000:]}\n{done.stderr[-6000:]}"
    return done


def program(module, *arguments, **options):
    """The output of one of the tests' own modules."""
    return run(sys.executable, "-m", module, *arguments, PYTHONPATH=ROOT, **options).stdout


@contextmanager
def started(*command, log, **variables):
    """A command in the background. It is killed at the end, with all that it started."""
    with log.open("w") as output:
        options = {"cwd": log.parent, "env": environment(**variables), "stdout": output, "stderr": output}
        process = subprocess.Popen(list(map(str, command)), start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(text, log, process):
    deadline = time.monotonic() + 600
    while text not in log.read_text(errors="replace"):
        assert process.poll() is None, log.read_text()[-6000:]
        assert time.monotonic() < deadline, log.read_text()[-6000:]
        time.sleep(0.05)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def other_environment(name):
    """The `bin` of an environment that `make test-platform` creates."""
    folder = Path(os.environ.get(f"SDDM_TEST_{name.upper().replace('-', '_')}", ROOT / f".venv-{name}"), "bin")
    assert folder.is_dir(), f"{folder} is missing. Run `make test-platform`."
    return folder.absolute()
