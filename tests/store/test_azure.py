import pytest

from sddm_spark import UserError
from sddm_spark.store import cloud

GOVERNMENT, CHINA = "core.usgovcloudapi.net", "core.chinacloudapi.cn"


def reached(host):
    """Where pyarrow's two services are, as it joins its options, and where deltalake is sent."""
    uri = f"abfss://models@{host}/m"
    options = cloud.filesystem(uri)[0]
    urls = []
    account = options["account_name"]
    for service in "blob", "dfs":
        scheme = options.get(f"{service}_storage_scheme", "https")
        authority = options.get(f"{service}_storage_authority", f".{service}.core.windows.net")
        urls.append(f"{scheme}://{account}{authority}" if authority[0] == "." else f"{scheme}://{authority}/{account}")
    return *urls, cloud.for_deltalake(uri)[1].get("endpoint")


@pytest.fixture(autouse=True)
def _options_in_place_of_a_client(monkeypatch):
    monkeypatch.setattr(cloud, "_system", lambda _, **options: options)


@pytest.mark.parametrize(
    ("host", "connection", "expected"),
    [
        (f"lake.dfs.{GOVERNMENT}", "", f"https://lake.blob.{GOVERNMENT}"),
        (f"lake.blob.{CHINA}", "", f"https://lake.blob.{CHINA}"),
        ("onelake.dfs.fabric.microsoft.com", "", "https://onelake.blob.fabric.microsoft.com"),
        ("lake.z12.dfs.storage.azure.net", "", "https://lake.z12.blob.storage.azure.net"),
        ("lake", f"AccountName=lake;EndpointSuffix={CHINA}", f"https://lake.blob.{CHINA}"),
        ("lake.dfs.core.windows.net", f"AccountName=lake;EndpointSuffix={CHINA};", f"https://lake.blob.{CHINA}"),
        ("lake", f"BlobEndpoint=https://lake.blob.{GOVERNMENT}/", f"https://lake.blob.{GOVERNMENT}"),
        ("lake.dfs.core.windows.net", "BlobEndpoint=http://127.0.0.1:10000/lake", "http://127.0.0.1:10000/lake"),
    ],
)
def test_both_libraries_are_sent_to_the_accounts_own_cloud(host, connection, expected, monkeypatch):
    monkeypatch.setenv("AZURE_STORAGE_CONNECTION_STRING", connection)
    assert reached(host) == (expected, expected.replace(".blob.", ".dfs."), expected)


@pytest.mark.parametrize("other", [f"AccountName=b;EndpointSuffix={CHINA}", f"BlobEndpoint=https://b.blob.{CHINA}"])
def test_another_accounts_connection_string_gives_neither_a_host_nor_a_token(other, monkeypatch):
    monkeypatch.setenv("AZURE_STORAGE_CONNECTION_STRING", f"{other};SharedAccessSignature=sig=secret")
    assert reached("lake.dfs.core.windows.net")[0] == "https://lake.blob.core.windows.net"
    assert "sas_token" not in cloud.for_deltalake("abfss://models@lake.dfs.core.windows.net")[1]


def test_an_address_and_a_connection_string_that_name_two_clouds_are_refused(monkeypatch):
    monkeypatch.setenv("AZURE_STORAGE_CONNECTION_STRING", f"AccountName=lake;EndpointSuffix={CHINA}")
    with pytest.raises(UserError, match=f"{GOVERNMENT}.*{CHINA}"):
        reached(f"lake.dfs.{GOVERNMENT}")
