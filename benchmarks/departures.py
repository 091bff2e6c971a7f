"""What each departure from the paper gains: the default method with one at a time undone, or one constant changed.

Each is fitted to all but the last period, and scored on the last. Only the stages from the changed one on are run
again, and `seconds` is their processor time. For example: --set topic_model.filter.DECAY=0,0.5 --constants linking
"""

import argparse
import ast
import importlib
import inspect
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

from benchmarks.in_memory import COLUMNS, STAGES, Trials
from benchmarks.rows import Table
from sddm_spark.cones import cloud, cosac
from sddm_spark.cones.published import published_cosac
from sddm_spark.linking import linker
from sddm_spark.linking.published import PUBLISHED, PublishedLinker
from sddm_spark.numerics.jit import OPTIONS
from sddm_spark.topic_model import filter as refiner

# The modules with constants that the trials use. They run neither the paper preset, nor embeddings, nor the smoother.
TRIED = {"cloud", "cosac", "scan", "single_theme", "directions", "linker", "filter", "online_kernel"}

Trial = tuple[str, str, list[AbstractContextManager]]  # its name, the first stage that it changes, and the changes


def undoings() -> list[Trial]:
    def every_id(self: linker.Linker) -> np.ndarray:
        return np.arange(self.born)

    def undamped(rows: Any, weighted: bool) -> cloud.Cloud:
        return cloud.Cloud(rows.power(2), weighted)

    def published() -> PublishedLinker:
        return PublishedLinker("sddm", *PUBLISHED["sddm"])

    unrefined = patch.object(refiner, "Refiner", lambda learn, real=refiner.Refiner: real(False))
    return [
        ("word weights", "cones", [patch.object(module, "word_weights", np.ones_like) for module in (cloud, linker)]),
        ("damped repeats", "cones", [patch.object(cosac, "Cloud", undamped)]),
        ("dense cones", "cones", [patch.object(cosac, "cosac", published_cosac)]),
        ("cosine matching", "linking", [patch.object(linker, "Linker", published)]),
        ("confirmation", "linking", [patch.object(linker.Linker, "confirmed", every_id)]),
        ("refinement", "topic_model", [unrefined]),
        ("memory", "topic_model", [patch.object(refiner, "DECAY", 0)]),
        ("smoothing", "topic_model", [patch.object(refiner, "SMOOTHING", 1)]),
        ("sharpening", "topic_model", [patch.object(refiner, "SHARPEN", 0)]),
    ]


def with_constant(module: ModuleType, name: str, value: float) -> Trial:
    """Numba freezes the constants that a loop reads, so such a module's loops are compiled afresh for all its users."""
    changes: list[AbstractContextManager] = [patch.object(module, name, value)]
    loops = {key: loop for key, loop in vars(module).items() if hasattr(loop, "py_func")}
    if any(name in loop.py_func.__code__.co_names for loop in loops.values()):
        modules = [user for path, user in sys.modules.items() if path.startswith("sddm_spark.")]
        for key, loop in loops.items():
            fresh = numba.njit(**OPTIONS)(loop.py_func)
            changes += [patch.object(user, key, fresh) for user in modules if vars(user).get(key) is loop]
    return f"{name} {getattr(module, name):g} to {value:g}", module.__name__.split(".")[1], changes


def settings(given: list[str]) -> Iterator[Trial]:
    for assignment in given:
        path, _, values = assignment.partition("=")
        module, _, name = path.rpartition(".")
        for value in values.split(","):
            yield with_constant(importlib.import_module(f"sddm_spark.{module}"), name, ast.literal_eval(value))


def tunable(module: ModuleType) -> dict[str, float]:
    """The public names to which the module itself gives a plain number. Others are sizes of its layout."""
    lines = [line for line in ast.parse(inspect.getsource(module)).body if isinstance(line, ast.Assign)]
    names = [ast.unparse(line.targets[0]) for line in lines if isinstance(line.value, ast.Constant)]
    return {name: getattr(module, name) for name in names if not name.startswith("_")}


def halved_and_doubled(stages: list[str]) -> Iterator[Trial]:
    for stage in stages:
        for found in pkgutil.iter_modules(importlib.import_module(f"sddm_spark.{stage}").__path__):
            module = importlib.import_module(f"sddm_spark.{stage}.{found.name}")
            for name, value in tunable(module).items() if found.name in TRIED else []:
                yield from (with_constant(module, name, type(value)(value * factor)) for factor in (0.5, 2))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.departures", description=__doc__)
    Trials.add_arguments(parser)
    parser.add_argument("--set", nargs="+", default=[], metavar="MODULE.NAME=X,Y", help="Try these values instead.")
    parser.add_argument(
        "--constants", nargs="+", default=[], choices=STAGES, help="Halve and double each of these stages'."
    )
    arguments = parser.parse_args()
    chosen = [*settings(arguments.set), *halved_and_doubled(arguments.constants)] or undoings()
    trials, table = Trials.given(parser, arguments), Table({"changed": ""} | COLUMNS, name_width=36)
    for name, stage, changes in [("nothing", STAGES[0], []), *chosen]:
        with ExitStack() as stack:
            for change in changes:
                stack.enter_context(change)
            table.add({"changed": name} | trials.run(stage))


if __name__ == "__main__":
    main()
