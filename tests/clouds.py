"""A pytest plugin: emulators of S3, Google Cloud Storage and Azure on loopback, each with a bucket `models`."""

import base64
import os
import urllib.request

import pytest

from tests.commands import NO_CLOUD, ROOT, free_port, started, wait_for

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def pytest_configure():
    for name in [name for name in os.environ if name.startswith(("AWS_", "AZURE_", "GOOGLE_"))]:
        del os.environ[name]
    os.environ.update(NO_CLOUD)


@pytest.fixture(scope="session")
def s3_server():
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def s3(s3_server, tmp_path, monkeypatch):
    """The variables, already set, of a user whose profile reaches the server. The bucket is empty."""
    _DIRECT.open(urllib.request.Request(f"{s3_server}/moto-api/reset", method="POST"))
    _DIRECT.open(urllib.request.Request(f"{s3_server}/models", method="PUT"))
    profile = f"region = us-east-1\nendpoint_url = {s3_server}\naws_access_key_id = key\naws_secret_access_key = secret"
    (config := tmp_path / ".aws-config").write_text(f"[profile analyst]\n{profile}\n")
    return _exported(monkeypatch, AWS_CONFIG_FILE=str(config), AWS_PROFILE="analyst")


@pytest.fixture
def gcs(monkeypatch):
    from gcp_storage_emulator.server import create_server

    port = free_port()
    server = create_server("127.0.0.1", port, in_memory=True, default_bucket="models")
    server.start()
    yield _exported(monkeypatch, STORAGE_EMULATOR_HOST=f"http://127.0.0.1:{port}")
    server.stop()


@pytest.fixture
def azure(tmp_path, monkeypatch):
    """Azurite, which `make test-platform` installs, with the account `lake`."""
    from sddm_spark.store import cloud

    azurite = os.environ.get("SDDM_TEST_AZURITE", ROOT / ".venv-azurite")
    port, key, log = free_port(), base64.b64encode(b"a key for tests").decode(), tmp_path / ".azurite.log"
    options = "--inMemoryPersistence", "--skipApiVersionCheck", "--disableTelemetry", "--silent"
    command = f"{azurite}/node_modules/.bin/azurite-blob", "--blobHost=127.0.0.1", f"--blobPort={port}", *options
    with started(*command, log=log, AZURITE_ACCOUNTS=f"lake:{key}") as process:
        wait_for("successfully listens", log, process)
        connection = f"AccountName=lake;AccountKey={key};BlobEndpoint=http://127.0.0.1:{port}/lake"
        # Azurite cannot list from an offset, which deltalake must be told.
        emulator = {"AZURE_STORAGE_USE_EMULATOR": "true", "AZURITE_BLOB_STORAGE_URL": f"http://127.0.0.1:{port}"}
        variables = _exported(monkeypatch, AZURE_STORAGE_CONNECTION_STRING=connection, **emulator)
        system, container = cloud.filesystem("abfss://models@lake.dfs.core.windows.net")
        system.create_dir(container)
        yield variables


def _exported(monkeypatch, **variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    return variables
