"""Run a command, and measure the time and memory of it and of everything that it starts."""

import os
import re
import subprocess
import sys
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).resolve().parents[1]
INTERVAL = 0.1


class FailedError(Exception):
    """A measured command did not succeed."""


@dataclass
class Usage:
    """Memory is resident, in MB. Pages that processes share count once for each, so `peak_mb` errs high.

    Attributes:
        cpu_seconds: of all the processes, each up to the last time that it was sampled.
        peak_mb: the largest sampled sum over the processes.
        driver_mb: the peak of the largest Python process that is not one of Spark's workers.
        worker_mb: the peak of the largest that is.
    """

    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_mb: float = 0.0
    driver_mb: float = 0.0
    worker_mb: float = 0.0


def measure(
    command: Sequence[str | Path],
    log: Path,
    cores: int | None = None,
    timeline: list[tuple[float, float]] | None = None,
) -> Usage:
    """Run it in the checkout, with this Python's commands first on the path and its output in `log`.

    With `cores`, it may use only that many, which needs Linux. To a `timeline` it adds the time of day and the
    processor time so far, at each sample.
    """
    confine = None if cores is None else partial(os.sched_setaffinity, 0, sorted(os.sched_getaffinity(0))[:cores])
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1", **os.environ, "PATH": path}
    usage = Usage()
    cpu: dict[psutil.Process, float] = {}
    with log.open("w") as output:
        start = time.perf_counter()
        with subprocess.Popen(
            command, stdout=output, stderr=output, env=environment, cwd=CHECKOUT, preexec_fn=confine
        ) as child:
            root = psutil.Process(child.pid)
            while child.returncode is None:
                with suppress(psutil.NoSuchProcess):
                    _sample([root, *root.children(recursive=True)], usage, cpu)
                if timeline is not None:
                    timeline.append((time.time(), sum(cpu.values())))
                with suppress(subprocess.TimeoutExpired):
                    child.wait(INTERVAL)
        usage.seconds, usage.cpu_seconds = time.perf_counter() - start, sum(cpu.values())
    with suppress(psutil.Error):
        psutil.wait_procs(list(cpu), timeout=10)  # a JVM outlives its driver, and would slow the next command
    if child.returncode:
        ending = "\n".join(log.read_text(errors="replace").splitlines()[-12:])
        raise FailedError(f"{command[0]} ended with status {child.returncode}. The end of {log}:\n{ending}")
    return usage


def digest(settings: object) -> str:
    """A short name for a work folder, so that results for different settings never mix."""
    return f"{zlib.crc32(repr(settings).encode()):08x}"


def _sample(processes: list[psutil.Process], usage: Usage, cpu: dict[psutil.Process, float]) -> None:
    resident: dict[object, float] = {}
    for process in processes:
        with suppress(psutil.Error, OSError), process.oneshot():
            cpu[process] = sum(process.cpu_times()[:2])
            words, megabytes = process.cmdline(), process.memory_info().rss / 1e6
            if not Path(process.exe()).name.lower().startswith("python"):
                resident[tuple(words)] = megabytes  # a JVM that is starting a command appears twice
                continue
            resident[process.pid] = megabytes
            if any(word.startswith("pyspark.") or word.endswith(".daemon") for word in words[1:4]):
                usage.worker_mb = max(usage.worker_mb, megabytes, _high_water_mb(process))
            else:
                usage.driver_mb = max(usage.driver_mb, megabytes, _high_water_mb(process))
    usage.peak_mb = max(usage.peak_mb, sum(resident.values()))


def _high_water_mb(process: psutil.Process) -> float:
    """Linux keeps each process's peak, which catches what happens between samples."""
    found = psutil.LINUX and re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0.0
