"""Models in buckets, without Spark."""

import hashlib
import json
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sddm_spark import UserError, tables
from sddm_spark.store import ALL, cloud, lease, open_store
from sddm_spark.store.folders import folder_at
from tests.commands import run
from tests.store.faults import interrupt
from tests.store.models import CHANGES, batch, contents, local, no_spark, write

URIS = {"s3": "s3a://models/a b", "gcs": "gs://models/m", "azure": "abfss://models@lake.dfs.core.windows.net/m"}
FEW = ("state", "sample", "topics", "history", "names", "commits")  # the emulators are slow
pytestmark = pytest.mark.usefixtures("_no_callers_spark")


@pytest.fixture
def _no_callers_spark(monkeypatch):
    monkeypatch.setattr("sddm_spark.store.model.spark_is_provided", lambda: False)


def at(uri, format=None):
    return open_store(uri, no_spark, format)


@pytest.mark.platform
@pytest.mark.parametrize(
    ("emulator", "format"),
    [("s3", "parquet"), ("s3", "delta"), ("gcs", "parquet"), ("azure", "parquet"), ("azure", "delta")],
)
def test_a_model_is_written_interrupted_and_updated_as_in_a_folder(request, tmp_path, monkeypatch, emulator, format):
    request.getfixturevalue(emulator)
    monkeypatch.setattr(tables, "SCHEMAS", {name: tables.SCHEMAS[name] for name in FEW})
    store, expected = (write(each, batch(["2001"])) for each in (at(URIS[emulator], format), local(tmp_path / "m")))
    assert interrupt(lambda: CHANGES["update"](store), step=2) == "failed"
    assert contents(at(URIS[emulator])) == contents(expected)
    assert contents(CHANGES["update"](store)) == contents(CHANGES["update"](expected))
    assert at(URIS[emulator]).format == format
    assert not folder_at(URIS[emulator]).holds("_sddm")


@pytest.mark.platform
def test_of_two_writers_in_a_bucket_the_second_is_refused(s3, monkeypatch):
    monkeypatch.setattr(lease, "SECONDS", 12.0)
    with at("s3://models/m").writer() as first:
        first.commit(batch(["2001"]))
        with pytest.raises(UserError, match="Another run"):
            write(at("s3a://models/m/"), batch(["2002"]))
    assert at("s3://models/m").periods() == ["2001"]


def test_someone_elses_folder_in_a_bucket_is_refused(s3):
    cloud.put("s3://models/theirs/topics/notes.txt", b"mine")
    with pytest.raises(UserError, match="holds topics"):
        write(at("s3://models/theirs"), batch(["2001"]), replace_from=ALL)
    assert folder_at("s3://models").files("theirs", recursive=True) == ["topics/notes.txt"]


def test_a_missing_bucket_an_unknown_profile_and_a_malformed_address_each_get_a_cure(s3, monkeypatch):
    with pytest.raises(UserError, match=r"Check the address.*no bucket nowhere"):
        at("s3://nowhere/m").require()
    with pytest.raises(UserError, match="abfss://CONTAINER@ACCOUNT"):
        at("abfss://models/m").require()
    monkeypatch.setenv("AWS_PROFILE", "nobody")
    with pytest.raises(UserError, match=r"aws sso login.*nobody"):
        at("s3://models/m").require()


class Portal(BaseHTTPRequestHandler):
    """IAM Identity Center's GetRoleCredentials, for the token that `aws sso login` left."""

    def do_GET(self):
        keys = {"accessKeyId": "by-sso", "secretAccessKey": "s", "sessionToken": "t"}
        self.send_response(200 if self.headers["x-amz-sso_bearer_token"] == "logged-in" else 401)
        self.end_headers()
        expiry = {"expiration": int(time.time() + 3600) * 1000}
        self.wfile.write(json.dumps({"roleCredentials": keys | expiry}).encode())


def test_a_user_who_logged_in_by_sso_can_write_and_read(s3, s3_server, tmp_path):
    start, cache = "https://sso.invalid/start", tmp_path / ".aws/sso/cache"
    cache.mkdir(parents=True)
    token = {"accessToken": "logged-in", "expiresAt": "2999-01-01T00:00:00Z"}
    (cache / f"{hashlib.sha1(start.encode()).hexdigest()}.json").write_text(json.dumps(token))
    profile = {"sso_start_url": start, "sso_region": "us-east-1", "sso_account_id": "1" * 12, "sso_role_name": "Reader"}
    (config := tmp_path / "config").write_text("[default]\n" + "".join(f"{k} = {v}\n" for k, v in profile.items()))
    code = (
        "from sddm_spark.store import aws, folders; bucket = folders.folder_at('s3://models');"
        "bucket.write('note', b'written'); print(bucket.read('note').decode(), aws.access('models').key)"
    )
    with HTTPServer(("127.0.0.1", 0), Portal) as portal:
        threading.Thread(target=portal.serve_forever, daemon=True).start()
        endpoints = {"AWS_ENDPOINT_URL": s3_server, "AWS_ENDPOINT_URL_SSO": f"http://127.0.0.1:{portal.server_port}"}
        done = run(sys.executable, "-c", code, cwd=tmp_path, HOME=tmp_path, AWS_CONFIG_FILE=config, **endpoints)
        portal.shutdown()
    assert done.stdout == "written by-sso\n"
