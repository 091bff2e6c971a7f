"""Tell a local folder, a URI and a catalog schema apart, by spelling alone."""

import os
import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from sddm_spark.errors import UserError
from sddm_spark.platforms import on_databricks

CATALOG = "catalog:"
WORK = "_sddm"  # the folder of a model that holds whatever is not yet, or no longer, a table
LEASE = f"{WORK}/lease"
STAGED = f"{WORK}/staged"


def is_uri(location: str) -> bool:
    return re.match(r"(?!file:|catalog:)[A-Za-z][A-Za-z0-9+.-]+:/", location) is not None


def is_local(location: str) -> bool:
    return not location.startswith(CATALOG) and not is_uri(location)


def local_path(location: str) -> Path:
    if location.startswith("file:/"):
        location = url2pathname(urlparse(location).path)
    return Path(os.path.abspath(os.path.expanduser(location)))


def is_mounted(path: Path) -> bool:
    """Whether this is cloud storage that Databricks shows as a folder on every machine."""
    return on_databricks() and path.parts[1:2] in (("Volumes",), ("dbfs",))


def spark_path(path: Path) -> str:
    """A local path as Spark must be given it, whose default file system may be another."""
    return re.sub("^/dbfs/", "dbfs:/", str(path)) if is_mounted(path) else f"file:{path.as_posix()}"


def for_spark(location: str) -> str:
    """A folder or a URI as Spark must be given it."""
    return spark_path(local_path(location)) if is_local(location) else location.rstrip("/")


def without_globs(path: str) -> str:
    return re.sub(r"([*?\[\]{}\\])", r"\\\1", path)


def quoted_schema(location: str) -> str:
    """The schema's name, safe in SQL."""
    parts = [part.strip("`") for part in location.removeprefix(CATALOG).split(".")]
    if len(parts) > 2 or not all(re.fullmatch(r"[\w-]+", part) for part in parts):
        raise UserError(
            f"{location!r} does not name a schema. Write catalog:SCHEMA or catalog:CATALOG.SCHEMA, "
            "with only letters, digits, _ and - in each name."
        )
    return ".".join(f"`{part}`" for part in parts)


def looks_like_schema(location: str) -> bool:
    return re.fullmatch(r"[\w-]+\.[\w-]+", location) is not None and not os.path.exists(location)


def check_location(location: str) -> None:
    if not location.strip():
        raise UserError("The model's location is empty. Give a folder, a URI or catalog:SCHEMA.")
    # There, a folder beside the driver would vanish with the cluster.
    if on_databricks() and looks_like_schema(location):
        raise UserError(f"Write {CATALOG}{location} for a schema, or ./{location} for a folder.")
