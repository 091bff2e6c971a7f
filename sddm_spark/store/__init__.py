"""Where a model's tables live, and how they change without ever being seen half-written. See docs/storage.md."""

from sddm_spark.store.conf import spark_conf
from sddm_spark.store.model import Store, copy_model, open_store
from sddm_spark.store.routes import needs_spark
from sddm_spark.store.writer import ALL, Writer

__all__ = ["ALL", "Store", "Writer", "copy_model", "needs_spark", "open_store", "spark_conf"]
