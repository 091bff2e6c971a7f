"""A model's tables, and its lease's tickets, as objects of a catalog."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.store import transfer
from sddm_spark.store.base import SCHEMAS, GetSpark
from sddm_spark.store.conf import require_delta
from sddm_spark.store.lease import Tickets
from sddm_spark.store.spark_tables import SparkTables

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

WORK_PREFIX = "sddm_work_"


class CatalogTables(SparkTables):
    """Managed tables. Their rows are replaced but they themselves are kept, and with them their grants."""

    def __init__(self, schema: str, prefix: str, format: str, spark: GetSpark) -> None:
        super().__init__(format, spark)
        self._schema, self._prefix = schema, prefix

    def provider(self, name: str) -> str | None:
        if not self._exists(name):
            return None
        rows = self._spark().sql(f"DESCRIBE TABLE EXTENDED {self._sql_name(name)}").collect()
        return "delta" if any(row[0] == "Provider" and row[1].lower() == "delta" for row in rows) else "parquet"

    def columns(self, name: str) -> list[str]:
        return self._spark().table(self._sql_name(name)).columns if self._exists(name) else []

    def present(self, names: Collection[str]) -> Collection[str]:
        found = tables_named(self._spark(), self._schema, self._prefix) if names else []
        return [name for name in names if self._prefix + name in found]

    def drop(self, name: str) -> None:
        if self._exists(name):
            self._spark().sql(f"DROP TABLE IF EXISTS {self._sql_name(name)}")

    def _exists(self, name: str) -> bool:
        try:
            return self._spark().catalog.tableExists(self._sql_name(name))
        except Exception as error:
            if re.search("REQUIRES_SINGLE_PART_NAMESPACE|CATALOG_NOT_FOUND|NO_SUCH_CATALOG", str(error)):
                raise UserError(f"Spark knows no catalog for {self._schema}. SHOW CATALOGS lists them.") from error
            raise

    def _scan(self, name: str) -> "DataFrame | None":
        if not self._exists(name):
            return None
        # The work area's tables may be a dead run's, of another format.
        if (self.provider(name) if self._prefix.endswith(WORK_PREFIX) else self.format) == "delta":
            require_delta(self._spark())
        else:  # Spark remembers a Parquet table's files, which another run may have changed
            self._spark().catalog.refreshTable(self._sql_name(name))
        return self._spark().table(self._sql_name(name))

    def _save(self, name: str, frame: "DataFrame", mode: str) -> None:
        """Create first: a kill while Spark creates a table from rows leaves files that block the next attempt."""
        present, table = self.columns(name), self._sql_name(name)
        fields = [field for field in transfer.spark_schema(SCHEMAS[name]) if field.name not in present]
        columns = ", ".join(f"`{field.name}` {field.dataType.simpleString()}" for field in fields)
        if not present:
            self._spark().sql(f"CREATE TABLE IF NOT EXISTS {table} ({columns}) USING {self.format}")
        elif columns:  # it is of an earlier format
            self._spark().sql(f"ALTER TABLE {table} ADD COLUMNS ({columns})")
        frame.write.insertInto(table, overwrite=mode == "overwrite")

    def _sql_name(self, name: str) -> str:
        return f"{self._schema}.`{self._prefix}{name}`"


class CatalogTickets(Tickets):
    """Each is a view, which the catalog makes without a job; or an empty table, where it has no views."""

    def __init__(self, schema: str, prefix: str, spark: GetSpark) -> None:
        self._schema, self._prefix, self._spark = schema, prefix, spark
        self._own: list[str] = []

    def add(self, ticket: str) -> None:
        self._either(ticket, "CREATE VIEW {} AS SELECT 1 AS ticket", "CREATE TABLE {} (ticket int)")
        self._own.append(ticket)
        if len(self._own) > 2:
            self._drop(self._own.pop(0))

    def names(self) -> list[str]:
        return [name.removeprefix(self._prefix) for name in tables_named(self._spark(), self._schema, self._prefix)]

    def clear(self) -> None:
        for ticket in self.names():
            self._drop(ticket)

    def _drop(self, ticket: str) -> None:
        self._either(ticket, "DROP VIEW IF EXISTS {}", "DROP TABLE IF EXISTS {}")

    def _either(self, ticket: str, for_view: str, for_table: str) -> None:
        name = f"{self._schema}.`{self._prefix}{ticket}`"
        try:
            self._spark().sql(for_view.format(name))
        except Exception:
            self._spark().sql(for_table.format(name))


def tables_named(spark: "SparkSession", schema: str, prefix: str) -> list[str]:
    rows = spark.sql(f"SHOW TABLES IN {schema} LIKE '{prefix}*'").collect()
    return [row.tableName for row in rows if not row.isTemporary]
