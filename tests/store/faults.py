"""Interrupt a change at each of its writes in turn, and check what is left."""

import itertools
import os
import shutil
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from sddm_spark.store import cloud, delta
from sddm_spark.store.catalog_tables import CatalogTables
from sddm_spark.store.spark_files import SparkFiles
from tests.store.models import CHANGES, contents, has_duplicates, raw_contents, start_of

# The calls that change storage, each with a test of whether this call does.
WRITES = [
    (os, "replace", lambda *_: True),
    (os, "unlink", lambda path, *_: os.path.exists(path) and str(path).endswith((".parquet", ".json"))),
    (cloud, "put", lambda uri, *_: "/lease/" not in uri),
    (cloud, "delete", lambda uri: "/lease/" not in uri),
    (delta, "write_delta", lambda *_: True),
    (SparkFiles, "_save", lambda *_: True),
    (CatalogTables, "_save", lambda *_: True),
    (SparkFiles, "drop", lambda tables, name: tables._scan(name) is not None),
    (CatalogTables, "drop", lambda tables, name: tables._exists(name)),
]


class Fault(RuntimeError):
    pass


@contextmanager
def before_writes(action):
    """Call `action` with 0, 1, 2... before each write."""
    count = itertools.count()

    def hooked(original, is_write):
        def call(*args, **options):
            if is_write(*args):
                action(next(count))
            return original(*args, **options)

        return call

    with ExitStack() as stack:
        for owner, name, is_write in WRITES:
            stack.enter_context(patch.object(owner, name, hooked(getattr(owner, name), is_write)))
        yield


def interrupt(change, step, lasting=True):
    """Make the write at `step` fail and, if `lasting`, all later ones, as after a kill. Says whether one failed."""
    failed = []

    def fail(number):
        if number == step or (lasting and number > step):
            failed.append(number)
            raise Fault("injected")

    try:
        with before_writes(fail):
            change()
    except Fault:
        return "failed"
    return "survived" if failed else None


def sweep(name, folder, open_at, run, stride=1):
    """For each `stride`th step, `run(change, step)` interrupts the change on a fresh old model; None ends the sweep.

    Returns what `run` said and whether the model was then the new one, by step.
    """
    change, start = CHANGES[name], folder / "start"
    start.mkdir(parents=True)
    old = contents(start_of(name)(open_at(start)))
    new = contents(change(open_at(shutil.copytree(start, folder / "whole"))))
    outcomes = []
    for step in itertools.count(0, stride):
        path = shutil.copytree(start, folder / str(step))
        if not (outcome := run(lambda path=path: change(open_at(path)), step)):
            return outcomes
        seen = contents(open_at(path))
        assert seen in (old, new), f"a mixed model after step {step}"
        assert not has_duplicates(raw_contents(path)), f"duplicates after step {step}"
        outcomes.append((outcome, seen == new))
        change(open_at(path))
        assert raw_contents(path) == new, f"the second run differs after step {step}"
        assert not list(path.glob("_sddm/**/*.parquet")), f"leftovers after step {step}"
