"""Keep a run's peak of memory near what it uses."""

import ctypes
import sys
from contextlib import suppress


def return_freed_memory() -> None:
    """glibc keeps the gaps that small arrays leave, and puts large ones elsewhere. Without this they add up."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).malloc_trim(0)
