"""A model as the tables of a catalog schema."""

import re
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store import transfer
from sddm_spark.store.base import SCHEMAS, GetSpark, Guard
from sddm_spark.store.conf import require_delta, setting
from sddm_spark.store.lease import Tickets, lease
from sddm_spark.store.place import Place
from sddm_spark.store.spark_tables import SparkTables

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_WORK_PREFIX = "sddm_work_"
_LEASE_PREFIX = f"{_WORK_PREFIX}lease_"
_STAGED_PREFIX = f"{_WORK_PREFIX}staged_"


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
        if (self.provider(name) if self._prefix else self.format) == "delta":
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


class CatalogSchema(Place):
    default_format = "delta"

    def __init__(self, schema: str, spark: GetSpark) -> None:
        self._schema, self._spark = schema, spark
        self.work: CatalogTables = CatalogTables(schema, _WORK_PREFIX, self.default_format, spark)

    def live(self, format: str) -> CatalogTables:
        return CatalogTables(self._schema, "", format, self._spark)

    def format_of(self, name: str) -> str | None:
        return self.live(self.default_format).provider(name)

    def foreign(self, name: str) -> list[str]:
        return [name] if set(self.live(self.default_format).columns(name)) - set(SCHEMAS[name].names) else []

    def lock(self, label: str) -> AbstractContextManager[Guard]:
        # Asking first spares users who may use a schema but not create one.
        if not self._spark().catalog.databaseExists(self._schema):
            try:
                self._spark().sql(f"CREATE SCHEMA IF NOT EXISTS {self._schema}")
            except Exception as error:
                reason = str(error).splitlines()[0]
                raise UserError(f"Cannot create the schema of {label}. Create it, or name another. {reason}") from error
        return lease(CatalogTickets(self._schema, self._spark), label)

    def prepare(self, format: str) -> None:
        if format == "delta":
            require_delta(self._spark())
        forgetful = setting(self._spark(), "spark.sql.catalogImplementation") == "in-memory"
        if forgetful and "." not in self._schema and self._spark().catalog.currentCatalog() == "spark_catalog":
            log.warning("This session's catalog forgets its tables on exit. Set spark.sql.catalogImplementation=hive.")
        self.work = CatalogTables(self._schema, _WORK_PREFIX, format, self._spark)

    def vacuum(self, name: str) -> None:
        self.live("delta").vacuum(name)

    @contextmanager
    def staged(self, frame: "DataFrame") -> Iterator["DataFrame"]:
        table = f"{self._schema}.{_STAGED_PREFIX}{uuid.uuid4().hex}"
        try:
            frame.write.format(self.work.format).saveAsTable(table)
            yield self._spark().table(table)
        finally:
            self._spark().sql(f"DROP TABLE IF EXISTS {table}")

    def drop_staged(self) -> None:
        for name in _tables_named(self._spark(), self._schema, _STAGED_PREFIX):
            self._spark().sql(f"DROP TABLE IF EXISTS {self._schema}.`{name}`")


class CatalogTickets(Tickets):
    """Each is a view, which the catalog makes without a job; or an empty table, where it has no views."""

    def __init__(self, schema: str, spark: GetSpark) -> None:
        self._schema, self._spark = schema, spark
        self._own: list[str] = []

    def add(self, ticket: str) -> None:
        self._either(ticket, "CREATE VIEW {} AS SELECT 1 AS ticket", "CREATE TABLE {} (ticket int)")
        self._own.append(ticket)
        if len(self._own) > 2:
            self._drop(self._own.pop(0))

    def names(self) -> list[str]:
        return [name.removeprefix(_LEASE_PREFIX) for name in _tables_named(self._spark(), self._schema, _LEASE_PREFIX)]

    def clear(self) -> None:
        for ticket in self.names():
            self._drop(ticket)

    def _drop(self, ticket: str) -> None:
        self._either(ticket, "DROP VIEW IF EXISTS {}", "DROP TABLE IF EXISTS {}")

    def _either(self, ticket: str, for_view: str, for_table: str) -> None:
        name = f"{self._schema}.`{_LEASE_PREFIX}{ticket}`"
        try:
            self._spark().sql(for_view.format(name))
        except Exception:
            self._spark().sql(for_table.format(name))


def _tables_named(spark: "SparkSession", schema: str, prefix: str) -> list[str]:
    rows = spark.sql(f"SHOW TABLES IN {schema} LIKE '{prefix}*'").collect()
    return [row.tableName for row in rows if not row.isTemporary]
