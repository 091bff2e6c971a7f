"""Save time and memory in a process that runs one command. None of it is done to a caller's own process."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from sddm_spark.engines.session import cores
from sddm_spark.platforms import spark_is_provided

_WITHOUT_PANDAS = ("fit", "update")
_M_ARENA_MAX = -8  # glibc's


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ImportError(name)


def prepare_process(argv: Sequence[str]) -> None:
    if spark_is_provided():
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # every core has a task, so its own threads would only spin
    os.environ.setdefault("OMP_NUM_THREADS", str(cores()))  # Arrow's, which would otherwise be the host's cores
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # so that what Arrow frees, NumPy can use
    _share_heaps()
    gc.set_threshold(100_000)  # importing makes a great many objects, and little garbage
    atexit.register(gc.freeze)
    if argv[:1] and argv[0] in _WITHOUT_PANDAS and not {"-h", "--help"} & set(argv) and "pandas" not in sys.modules:
        _spare_arrow_pandas()


def _share_heaps() -> None:
    """glibc gives each new thread a heap, which keeps what it frees. One for each core takes a fifth less memory."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, cores())


def _spare_arrow_pandas() -> None:
    """pyarrow imports pandas to see whether a list is a Series. Told once that there is none, it waits for a need."""
    import pyarrow as pa

    finder = _NoPandas()
    sys.meta_path.insert(0, finder)
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(finder)
