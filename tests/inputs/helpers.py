import json

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import local_files
from sddm_spark.inputs.formats import choose_files
from sddm_spark.inputs.records import inspect, records_of
from sddm_spark.inputs.sql import literal
from sddm_spark.settings import Settings


def read(path, notes=None, **given):
    """The records that the executors would make of a path, without Spark."""
    settings = Settings(**given)
    kind, files = choose_files(local_files(str(path)), str(path), settings)
    records = []
    for file in files:
        report = json.loads(inspect(file, kind, settings))
        if "error" in report:
            raise UserError(report["error"])
        records += records_of(file._replace(quoting=report["quoting"]), kind, settings, {} if notes is None else notes)
    return records


def saved(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def times(spark, values, kind="string"):
    """A table of `values` as its column `time`. As SQL it needs no Python worker, so it is quick to query."""
    cells = ("NULL" if value is None else literal(str(value)) for value in values)
    rows = ", ".join(f"({place}, cast({cell} AS {kind}), 'words')" for place, cell in enumerate(cells))
    return spark.sql(f"VALUES {rows} AS rows(id, time, text)")


def resolved(**given):
    usual = {"text_col": "text", "time_col": "time", "group_col": "none", "id_col": "none"}
    return Settings(**usual | {"time_format": "ymd", "period": "day"} | given)
