"""Spark's own readers, which also take CSV or JSON at a URI that is too large to hand to Python whole."""

import re
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, glob_base, is_uri, local_roots, spark_path
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.formats.delimited import delimiter_of, head_rows
from sddm_spark.inputs.records.header import HEAD_ROWS, find_header
from sddm_spark.progress import log
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, DataFrameReader, SparkSession


def read_large(spark: "SparkSession", source: str, files: list[File], kind: str, settings: Settings) -> "DataFrame":
    """CSV or JSON, whose first lines must show it to be UTF-8 with its header at the top."""
    start = spark.read.text(_escaped(files[0].path)).selectExpr("cast(substr(value, 1, 100000) AS binary)")
    data = b"".join(bytes(row[0]) + b"\n" for row in start.limit(HEAD_ROWS).collect())
    notes: Notes = {}
    head = list(lines_of(files[0]._replace(data=data), settings, notes))
    delimiter = delimiter_of(head, settings)
    titled = kind == "csv" and find_header(head_rows(head, delimiter), settings)[0] > 0
    if notes or titled or b"\0" in data or settings.encoding not in (None, "utf-8"):
        raise UserError(
            f"Files as large as {files[0].name} must be UTF-8 with nothing above the header, if they are at a URI. "
            "Convert it, or copy it to a local folder."
        )
    log.warning("The files are large, so only their first lines were checked. The rest must be well-formed UTF-8.")
    reader, paths = reader_for(spark, source, files, alone=False)
    reader = reader.option("mode", "FAILFAST")
    if kind == "json":
        return reader.json(paths, multiLine="".join(head).lstrip().startswith("["))
    escape = "\\" if b'\\"' in data and b'""' not in data else '"'
    return reader.csv(paths, header=True, sep=delimiter, multiLine=True, escape=escape, enforceSchema=False)


def reader_for(
    spark: "SparkSession", source: str, files: list[File], alone: bool
) -> tuple["DataFrameReader", list[str]]:
    """Folders are given whole where possible: Spark lists over 32 separate paths with a job of its own."""
    reader, roots = spark.read, [source] if is_uri(files[0].path) else map(_escaped, local_roots(source))
    folders = {folder for file in files for folder in file.name.split("/")[:-1]}
    if folders and all("=" in folder for folder in folders):
        reader = reader.option(
            "basePath", glob_base(source) if is_uri(files[0].path) else spark_path(glob_base(source))
        )
    elif folders:
        reader = reader.option("recursiveFileLookup", True)
    if len(endings := {PurePosixPath(file.name).suffix for file in files}) == 1 and re.fullmatch(
        r"\.[A-Za-z]+", files[0].suffix
    ):
        reader = reader.option("pathGlobFilter", "*" + endings.pop())  # Spark would not skip a desktop.ini
    return reader, list(roots) if alone and "**" not in source else [_escaped(file.path) for file in files]


def _escaped(path: str) -> str:
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", spark_path(path))
