"""Find an input's files, and get their bytes."""

from sddm_spark.inputs.files.listing import binary_files, cloud_files, local_files, remote_files
from sddm_spark.inputs.files.opening import File, opened, stored_bytes
from sddm_spark.inputs.files.paths import glob_base, is_uri, local_path, local_roots, spark_path

__all__ = [
    "File",
    "binary_files",
    "cloud_files",
    "glob_base",
    "is_uri",
    "local_files",
    "local_path",
    "local_roots",
    "opened",
    "remote_files",
    "spark_path",
    "stored_bytes",
]
