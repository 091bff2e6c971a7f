"""Run a notebook with stand-ins for `dbutils` and `display`."""

import runpy
from types import SimpleNamespace

from tests.commands import ROOT


def run_notebook(name, spark, **given):
    """Its variables, with what it displayed as `shown`, its exit value as `exits` and its task `values`."""
    shown, exits, values = [], [], {}

    def declare(widget, default, *_):
        given.setdefault(widget, default)

    def display(value):
        shown.append(value.collect() if hasattr(value, "collect") else value)

    widgets = SimpleNamespace(text=declare, dropdown=declare, get=given.__getitem__)
    jobs = SimpleNamespace(taskValues=SimpleNamespace(set=values.__setitem__))
    dbutils = SimpleNamespace(widgets=widgets, jobs=jobs, notebook=SimpleNamespace(exit=exits.append))
    supplied = {
        "spark": spark,
        "dbutils": dbutils,
        "display": display,
        "shown": shown,
        "exits": exits,
        "values": values,
    }
    return SimpleNamespace(**runpy.run_path(str(ROOT / "notebooks" / f"{name}.py"), supplied))
