"""Which locations only Spark can reach."""

import os
import re
from contextlib import suppress
from pathlib import Path

from sddm_spark.store.cloud import CLOUDS
from sddm_spark.store.delta import has_deltalake, obstacle
from sddm_spark.store.locations import CATALOG, is_local, is_mounted, local_path
from sddm_spark.tables import SCHEMAS

_HADOOP_PREFIXES = {"s3": "fs.s3a.", "gs": "fs.gs.", "azure": "fs.azure."}


def needs_spark(location: str, delta: bool = False) -> str | None:
    """Why only Spark can read or write a table or a model there, in a line; None if this process can.

    Args:
        delta: whether it is to be written as Delta. A local folder that already holds Delta is noticed.
    """
    scheme = location.partition(":")[0]
    if location.startswith(CATALOG):
        return "Only Spark can reach a catalog"
    if not is_local(location) and scheme not in CLOUDS:
        return f"Only Spark can reach {scheme}: addresses"
    if not is_local(location) and is_configured_for_spark(scheme):
        return f"The settings for {scheme}: addresses are Spark's"
    if delta or (is_local(location) and holds_delta(local_path(location))):
        if not has_deltalake():
            return 'Delta needs either Spark or the "delta" extra'
        if is_local(location) and re.search(r"[][|\\]", local_path(location).as_posix()):  # deltalake would crash
            return "Only Spark can use Delta in a folder whose path has brackets, bars or backslashes"
        if is_local(location) and is_mounted(local_path(location)):
            return "Only Spark can write Delta in a mounted folder"
        is_table = is_local(location) and (local_path(location) / "_delta_log").is_dir()
        if is_table and (refusal := obstacle(location, writing=True)):
            return refusal.reason
    return None


def holds_delta(folder: Path) -> bool:
    """A Delta table, or a model of them; one caught changing format may have any table in either."""
    return (folder / "_delta_log").is_dir() or any((folder / name / "_delta_log").is_dir() for name in SCHEMAS)


def is_configured_for_spark(scheme: str) -> bool:
    """Whether the site has told Spark how to reach such a store, in which case nothing else knows."""
    home = os.environ.get("SPARK_HOME")
    folders = os.environ.get("SPARK_CONF_DIR") or (home and f"{home}/conf"), os.environ.get("HADOOP_CONF_DIR")
    texts = [os.environ.get("PYSPARK_SUBMIT_ARGS", "")]
    for folder in filter(None, folders):
        for name in ("spark-defaults.conf", "core-site.xml"):
            with suppress(OSError):
                texts.append(Path(folder, name).read_text(errors="replace"))
    setting = re.compile(rf"^[^#\n]*{re.escape(_HADOOP_PREFIXES[CLOUDS[scheme]])}", re.MULTILINE)
    return any(map(setting.search, texts))
