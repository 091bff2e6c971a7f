import pyarrow as pa

from sddm_spark import inputs
from sddm_spark.engines.local import LocalEngine
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import local_files
from sddm_spark.inputs.formats.registry import FORMATS, choose_files
from sddm_spark.inputs.records.table import inspect, records_of
from sddm_spark.settings import Settings


def read(path, notes=None, **given):
    """The records that are made of a path."""
    settings = Settings(**given)
    kind, files = choose_files(local_files(str(path)), str(path), settings)
    (dialects,), records = FORMATS[kind].read.args, []
    for file in files:
        found = inspect(dialects, settings, file)
        if isinstance(found, str):
            raise UserError(found)
        records += records_of(dialects[found.dialect], file, settings, {} if notes is None else notes)
    return records


def saved(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def table_of(**columns):
    return LocalEngine(tasks=1).from_arrow(pa.table(columns))


def times(values, kind=None):
    """A table with `values` as its column `time`."""
    return table_of(id=range(len(values)), time=pa.array(values, kind), text=["words"] * len(values))


def tuples(rows):
    return list(zip(*(column.to_pylist() for column in rows.collect().columns), strict=True))


def labels(table, **given):
    return inputs.documents(table, resolved(**given)).collect()["period"].to_pylist()


def understood(path, **given):
    """The settings that a path resolves to, and its documents."""
    table = inputs.open_source(LocalEngine(tasks=1), str(path), Settings(**given))
    settings = inputs.resolve(table, Settings(**given))
    return settings, inputs.documents(table, settings).collect().to_pylist()


def resolved(**given):
    usual = {"text_col": "text", "time_col": "time", "group_col": "none", "id_col": "none"}
    return Settings(**usual | {"time_format": "ymd", "period": "day"} | given)
