"""A model as the tables of a catalog schema."""

import re
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store import transfer
from sddm_spark.store.base import SCHEMAS, GetSpark, Guard, Place
from sddm_spark.store.conf import require_delta, setting
from sddm_spark.store.lease import lease
from sddm_spark.store.spark_tables import SparkTables

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_WORK_PREFIX = "sddm_work_"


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
        if (provider := self.provider(name)) is None:
            return None
        if provider == "delta":
            require_delta(self._spark())
        else:  # Spark remembers a Parquet table's files, which another run may have changed
            self._spark().catalog.refreshTable(self._sql_name(name))
        return self._spark().table(self._sql_name(name))

    def _save(self, name: str, frame: "DataFrame", mode: str) -> None:
        """Create first: a kill while Spark creates a table from rows leaves files that block the next attempt."""
        if not self._exists(name):
            fields = transfer.spark_schema(SCHEMAS[name])
            columns = ", ".join(f"`{field.name}` {field.dataType.simpleString()}" for field in fields)
            self._spark().sql(f"CREATE TABLE IF NOT EXISTS {self._sql_name(name)} ({columns}) USING {self._format}")
        frame.write.insertInto(self._sql_name(name), overwrite=mode == "overwrite")

    def _sql_name(self, name: str) -> str:
        return f"{self._schema}.`{self._prefix}{name}`"


class CatalogSchema(Place):
    default_format = "delta"

    def __init__(self, schema: str, spark: GetSpark) -> None:
        self._schema, self._spark = schema, spark
        self.work = CatalogTables(schema, _WORK_PREFIX, self.default_format, spark)

    def live(self, format: str) -> CatalogTables:
        return CatalogTables(self._schema, "", format, self._spark)

    def format_of(self, name: str) -> str | None:
        return self.live(self.default_format).provider(name)

    def strangers(self, name: str) -> list[str]:
        return [name] if set(self.live(self.default_format).columns(name)) - set(SCHEMAS[name].names) else []

    def lock(self, label: str) -> AbstractContextManager[Guard]:
        # Asking first spares users who may use a schema but not create one.
        if not self._spark().catalog.databaseExists(self._schema):
            try:
                self._spark().sql(f"CREATE SCHEMA IF NOT EXISTS {self._schema}")
            except Exception as error:
                reason = str(error).splitlines()[0]
                raise UserError(f"Cannot create the schema of {label}. Create it, or name another. {reason}") from error
        return lease(self.work, label)

    def prepare(self, format: str) -> None:
        if format == "delta":
            require_delta(self._spark())
        forgetful = setting(self._spark(), "spark.sql.catalogImplementation") == "in-memory"
        if forgetful and "." not in self._schema and self._spark().catalog.currentCatalog() == "spark_catalog":
            log.warning("This session's catalog forgets its tables on exit. Set spark.sql.catalogImplementation=hive.")
        self.work = CatalogTables(self._schema, _WORK_PREFIX, format, self._spark)

    def vacuum(self, name: str) -> None:
        self.live("delta").vacuum(name)
