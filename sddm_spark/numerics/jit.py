"""How this package compiles a loop, and keeps it to one thread."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numba
from threadpoolctl import ThreadpoolController

# Sums may be reordered, which lets them vectorise; infinities keep their meaning.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # nothing calls it, and it takes time to compile
}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first call, and keep the result on disk where there is somewhere to write it."""
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**OPTIONS)(function)


def one_thread() -> AbstractContextManager:
    """One BLAS thread: Spark already has a task on every core, and sums then do not depend on the machine's cores."""
    return _controller().limit(limits=1)


@functools.cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
