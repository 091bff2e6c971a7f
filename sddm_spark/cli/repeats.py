"""A flag that takes one value and is given two. argparse would keep the last, and say nothing."""

import argparse
from typing import Any

from sddm_spark.errors import UserError
from sddm_spark.progress import log


class Parser(argparse.ArgumentParser):
    """Records in `values_given` every value of each such flag."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name in (None, "store"):
            self.register("action", name, _Store)


class _Store(argparse.Action):
    def __call__(self, _: argparse.ArgumentParser, namespace: argparse.Namespace, value: Any, flag: Any = None) -> None:
        setattr(namespace, self.dest, value)
        if flag:
            vars(namespace).setdefault("values_given", {}).setdefault(flag, []).append(value)


def check_repeats(arguments: argparse.Namespace) -> None:
    """A script may well override its own defaults. But two columns for one role were meant to be combined."""
    for flag, values in getattr(arguments, "values_given", {}).items():
        if any(value != values[-1] for value in values):
            finding = f"{flag} takes one value, and is given {' and '.join(map(repr, values))}."
            if flag.endswith("-col"):
                raise UserError(f"{finding} Give one, or first join the columns into one.")
            log.warning("%s Only the last is used.", finding)
