"""Run as a program: SIGKILL a forked writer of local Parquet before each of its writes. Prints the number of kills."""

import os
import signal
import sys
from pathlib import Path

from tests.store.faults import before_writes, sweep
from tests.store.models import local


def die_at(step):
    return before_writes(lambda number: number == step and os.kill(os.getpid(), signal.SIGKILL))


def kill(change, step):
    if (child := os.fork()) == 0:
        with die_at(step):
            change()
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status and "killed"


if __name__ == "__main__":
    folder, name, stride = sys.argv[1:]
    print(len(sweep(name, Path(folder), local, kill, int(stride))))
