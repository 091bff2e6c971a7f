from pathlib import Path

import pytest

from sddm_spark import UserError
from sddm_spark.store import locations


@pytest.mark.parametrize("location", ["my.model", "model", "./catalog:x", "/a/b", "file:///a/b", "C:/models", "a:b"])
def test_anything_without_a_scheme_is_a_folder(location):
    assert locations.is_local(location)


@pytest.mark.parametrize("location", ["s3a://b/m", "dbfs:/m", "abfss://c@a/m", "catalog:main.topics"])
def test_uris_and_schemas_are_not_folders(location):
    assert not locations.is_local(location)
    assert locations.is_uri(location) != location.startswith("catalog:")


def test_a_file_uri_is_a_local_path():
    assert locations.local_path("file:///a/b%20c/") == Path("/a/b c")


def test_schema_names_are_quoted():
    assert locations.quoted_schema("catalog:`my-lake`.select") == "`my-lake`.`select`"


@pytest.mark.parametrize("name", ["", "a.b.c", "a..b", "a`; DROP TABLE b", "a b"])
def test_what_is_not_a_schema_name_is_refused(name):
    with pytest.raises(UserError, match="does not name a schema"):
        locations.quoted_schema(f"catalog:{name}")


def test_on_databricks_volumes_are_shared_and_a_bare_dotted_name_must_be_spelled_out(monkeypatch):
    monkeypatch.setenv("DATABRICKS_RUNTIME_VERSION", "17.3")
    paths = [locations.spark_path(Path(path)) for path in ("/Volumes/c/s/v/m", "/dbfs/m", "/tmp/m")]
    assert paths == ["/Volumes/c/s/v/m", "dbfs:/m", "file:/tmp/m"]
    with pytest.raises(UserError, match=r"catalog:main.topics for a schema, or ./main.topics"):
        locations.check_location("main.topics")
