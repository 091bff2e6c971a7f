"""A model as the tables of a catalog schema."""

import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store.base import SCHEMAS, GetSpark, Guard
from sddm_spark.store.catalog_tables import WORK_PREFIX, CatalogTables, CatalogTickets, tables_named
from sddm_spark.store.conf import require_delta, setting
from sddm_spark.store.lease import lease
from sddm_spark.store.place import Place, concurrently

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


class CatalogSchema(Place):
    default_format = "delta"

    def __init__(self, schema: str, spark: GetSpark, prefix: str = "") -> None:
        self._schema, self._spark, self._prefix = schema, spark, prefix
        self._staged = f"{prefix}{WORK_PREFIX}staged_"
        self.work: CatalogTables = CatalogTables(schema, prefix + WORK_PREFIX, self.default_format, spark)

    def live(self, format: str) -> CatalogTables:
        return CatalogTables(self._schema, self._prefix, format, self._spark)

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
        return lease(CatalogTickets(self._schema, f"{self._prefix}{WORK_PREFIX}lease_", self._spark), label)

    def prepare(self, format: str) -> None:
        if format == "delta":
            require_delta(self._spark())
        forgetful = setting(self._spark(), "spark.sql.catalogImplementation") == "in-memory"
        if forgetful and "." not in self._schema and self._spark().catalog.currentCatalog() == "spark_catalog":
            log.warning("This session's catalog forgets its tables on exit. Set spark.sql.catalogImplementation=hive.")
        self.work = CatalogTables(self._schema, self._prefix + WORK_PREFIX, format, self._spark)

    def vacuum(self, name: str) -> None:
        self.live("delta").vacuum(name)

    @contextmanager
    def scratch(self, name: str) -> Iterator[Place]:
        spark = self._spark()
        existed = spark.catalog.databaseExists(self._schema)
        try:
            yield CatalogSchema(self._schema, self._spark, f"{name}_")
        finally:
            if spark.catalog.databaseExists(self._schema):
                self._drop_all(f"{name}_")
                if not existed:
                    spark.sql(f"DROP SCHEMA IF EXISTS {self._schema}")

    @contextmanager
    def staged(self, frame: "DataFrame") -> Iterator["DataFrame"]:
        table = f"{self._schema}.{self._staged}{uuid.uuid4().hex}"
        try:
            frame.write.format(self.work.format).saveAsTable(table)
            yield self._spark().table(table)
        finally:
            self._spark().sql(f"DROP TABLE IF EXISTS {table}")

    def drop_staged(self) -> None:
        self._drop_all(self._staged)

    def _drop_all(self, prefix: str) -> None:
        names = tables_named(self._spark(), self._schema, prefix)
        concurrently(lambda name: self._spark().sql(f"DROP TABLE IF EXISTS {self._schema}.`{name}`"), names)
