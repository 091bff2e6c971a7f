"""MediaWiki's SQL dumps as tables.

Rows are cut out by Spark's own regular expressions. A line holds a megabyte, so an Arrow batch of them would
not fit in a Python worker.
"""

import re
from dataclasses import dataclass

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.errors import UserError
from sddm_spark.wiki.files import fault, head, list_files, name_of, read_text

# The quantifiers are possessive, or Java would recurse once a character and overflow its stack.
_STRING = r"'[^'\\]*+(?:(?:\\.|'')[^'\\]*+)*+'"
_VALUE = rf"(?:_binary )?{_STRING}|[^,'()]++"
_ROW = rf"(?s)\((?:[^'()]++|{_STRING})*+\)"
_ROWS_LINE = r"^\s*+(?:INSERT INTO [^(]*+(?:\([^)]*+\)\s*+VALUES\s*+)?)?(?=\(|$)"
_SQL_NAME = re.compile(r"\.sql(\.gz|\.bz2)?$", re.IGNORECASE)


@dataclass(frozen=True)
class SqlDump:
    file: str
    table: str
    columns: list[str]


def find_sql_dumps(spark: SparkSession, location: str, tables: tuple[str, ...]) -> dict[str, SqlDump]:
    """Those of `tables` that are dumped at `location`, whatever their files are called."""
    found: dict[str, SqlDump] = {}
    for file in list_files(spark, location):
        if _SQL_NAME.search(file):
            table, columns = declaration(head(spark, file).decode(errors="replace"))
            if table in found:
                both = f"{name_of(found[table].file)} and {name_of(file)}"
                raise UserError(f"{both} both hold the table {table}. Give the SQL dumps of one wiki and date.")
            if table in tables:
                found[table] = SqlDump(file, table, columns)
    return found


def declaration(sql: str) -> tuple[str, list[str]]:
    """The name and columns of the first CREATE TABLE. Columns have moved between MediaWiki versions."""
    create = re.search(r"^CREATE TABLE (?:IF NOT EXISTS )?`(\w+)` (\(.*?);\s*$", sql, re.DOTALL | re.MULTILINE)
    if not create:
        return "", []
    return create[1], re.findall(r"[(,]\s*`(\w+)`\s+\w", create[2])


def read_sql_dump(spark: SparkSession, dump: SqlDump, columns: list[str]) -> DataFrame:
    """The named columns, as strings. They must be numbers or titles: escapes such as \\n are not decoded."""
    if missing := [column for column in columns if column not in dump.columns]:
        raise UserError(f"{name_of(dump.file)} has no column {missing[0]}. Give Wikimedia's dump of {dump.table}.")
    damaged = F.raise_error(fault(f"{name_of(dump.file)} has a damaged or unfinished row. Download it again."))
    # One task unzips a gzip file, so its lines are shared out before the costly part.
    lines = read_text(spark, dump.file).where(F.col("value").rlike(_ROWS_LINE)).repartition(F.hash("value"))
    body = F.regexp_replace("value", _ROWS_LINE, "")
    whole = body.rlike(rf"^(?:{_ROW}[,;\s]*+)*+$")
    rows = lines.select(F.explode(F.when(whole, F.regexp_extract_all(body, F.lit(_ROW), 0)).otherwise(damaged)))
    values = rows.select(F.regexp_extract_all("col", F.lit(rf"(?s)[(,]\s*+({_VALUE})"), 1).alias("values"))
    checked = F.when(F.size("values") == len(dump.columns), F.col("values")).otherwise(damaged)
    return values.select(*(_decoded(checked[dump.columns.index(column)]).alias(column) for column in columns))


def _decoded(value: Column) -> Column:
    unquoted = F.regexp_replace(value, r"(?s)^(?:_binary )?'|'\z|\\(.)|'(')", "$1$2")
    return F.when(value != "NULL", unquoted)
