"""pyspark's daemon, with the libraries loaded before it forks its workers, so that each need not load them again.

Name it in `spark.python.daemon.module`.
"""

import contextlib
import gc
import importlib
import os

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a process with threads is not safe to fork
    for module in ("pandas", "pyarrow.compute", "sddm_spark.pipeline.fit", "sddm_spark.engines.spark_tasks"):
        with contextlib.suppress(ImportError):  # a task that needs it will say so better
            importlib.import_module(module)
    gc.freeze()  # pyspark collects garbage after every task, which would otherwise walk through all of them
    importlib.import_module("pyspark.daemon").manager()
