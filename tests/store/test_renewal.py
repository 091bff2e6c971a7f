"""Input on S3 whose credentials expire while it is being read."""

import io
import os
import re
import threading
from types import SimpleNamespace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from moto.server import DomainDispatcherApplication, create_backend_app
from pyarrow import orc
from werkzeug.serving import make_server

from sddm_spark import UserError, inputs
from sddm_spark.engines.local import LocalEngine
from sddm_spark.settings import Settings
from sddm_spark.store import cloud, delta

NUMBERS = list(range(30_000))
TABLE = pa.table({"id": NUMBERS, "text": [f"text {number}" for number in NUMBERS]})


@pytest.fixture
def account(s3, tmp_path, monkeypatch):
    """The bucket, behind a server that takes only the newest key. `renew` saves one as a login tool would."""
    backend, keys = DomainDispatcherApplication(create_backend_app), tmp_path / "credentials"
    account = SimpleNamespace(number=0)

    def guarded(request, respond):
        if re.search(r"Credential=key(\d+)/", request["HTTP_AUTHORIZATION"])[1] == str(account.number):
            return backend(request, respond)
        respond("400 Bad Request", [])
        return [b"<Error><Code>ExpiredToken</Code><Message>The provided token has expired.</Message></Error>"]

    def renew():
        account.number += 1
        keys.write_text(f"[analyst]\naws_access_key_id = key{account.number}\naws_secret_access_key = secret")
        os.utime(keys, (account.number, account.number))

    account.renew, server = renew, make_server("127.0.0.1", 0, guarded, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(keys))
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.port}")
    renew()
    yield account
    server.shutdown()


def put(name, write, table=TABLE, **options):
    write(table, content := io.BytesIO(), **options)
    cloud.put(f"s3://models/in/{name}", content.getvalue())


def in_two_spellings():
    put("a.parquet", pq.write_table, TABLE[:20_000], row_group_size=10_000)
    put("b.parquet", pq.write_table, TABLE[20_000:].rename_columns(["ID", "Text"]))


WRITERS = {
    "parquet": lambda: put("a.parquet", pq.write_table, row_group_size=20_000),
    "parquet, renamed": in_two_spellings,
    "orc": lambda: put("a.orc", orc.write_table, stripe_size=256 << 10),
    "delta": lambda: [delta.write_delta("s3://models/in", half, False) for half in (TABLE[:15_000], TABLE[15_000:])],
}


def opened():
    return inputs.open_source(LocalEngine(tasks=1), "s3://models/in", Settings())


@pytest.mark.parametrize("kind", WRITERS)
def test_every_row_is_read_once_though_the_keys_expire_again_and_again(account, kind):
    def slowly(batches):
        for batch in batches:
            for number in batch["id"].to_pylist():
                if number % 7000 == 0:
                    account.renew()
                yield number

    WRITERS[kind]()
    rows = opened()
    account.renew()
    assert sorted(rows.results(slowly)) == NUMBERS


def test_a_stream_such_as_a_csv_file_is_read_on_with_the_new_keys(account, monkeypatch):
    monkeypatch.setattr(cloud, "_FETCHED_BYTES", 4)
    cloud.put("s3://models/a.csv", b"first,second,third")
    with cloud.open_stream("s3://models/a.csv") as stream:
        start = stream.read(6)
        account.renew()
        assert (start, stream.read(), stream.read(9)) == (b"first,", b"second,third", b"")


def test_keys_that_nothing_renews_get_a_cure(account):
    WRITERS["parquet"]()
    rows = opened()
    account.number += 1
    with pytest.raises(UserError, match="aws sso login"):
        rows.collect()
