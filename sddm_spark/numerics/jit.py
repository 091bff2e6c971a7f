"""How this package compiles a loop, and keeps it to one thread."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from threadpoolctl import ThreadpoolController

# Sums may be reordered, which lets them vectorise; infinities keep their meaning.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    # Without it, new code and cached code call different builds of a loop's parts, which round differently.
    "forceinline": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # nothing calls it, and it takes time to compile
}


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first call, and keep the result on disk where there is somewhere to write it."""
    loop = numba.njit(**OPTIONS, **options)(function)
    with suppress(Exception):  # there is nowhere, or this Numba keeps its cache in another way
        from sddm_spark.numerics.code_cache import CodeCache

        loop._cache = CodeCache(function)
    return loop


def in_place(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same for a loop that is given all its arrays. Making and counting them is much of what a loop compiles."""
    return compiled(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A part of compiled loops, which makes no array, and which Python may not call."""
    options: dict[str, Any] = OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}
    with suppress(ImportError, AttributeError):
        from sddm_spark.numerics.lean_compiler import PartCompiler

        options["pipeline_class"] = PartCompiler
    return numba.njit(**options)(function)


def lacks_cached_code(module: ModuleType) -> bool:
    """Whether the module's loops can be kept on disk, and none of them has been yet."""
    folders = {loop.stats.cache_path for loop in vars(module).values() if hasattr(loop, "py_func")} - {None}
    name = module.__name__.rpartition(".")[2]
    return any(not any(Path(folder).glob(f"{name}.*.nbi")) for folder in folders)


def one_thread() -> AbstractContextManager:
    """One BLAS thread: every core already has a task, and sums then do not depend on the number of cores."""
    return _controller().limit(limits=1)


@functools.cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
