import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sddm_spark import UserError
from sddm_spark.embeddings import files
from sddm_spark.embeddings.libraries import hub_client


@pytest.fixture
def offline(small, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setattr(hub_client().constants, "ENDPOINT", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        yield


@pytest.fixture
def empty_hub(monkeypatch):
    class NotFound(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), NotFound) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setattr(hub_client().constants, "ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        yield
        server.shutdown()


def test_an_unknown_model_is_named(empty_hub):
    with pytest.raises(UserError, match=r"gives no model nobody/nothing.*Check --embedder"):
        files.find("nobody/nothing")


def test_without_a_network_the_cure_is_a_folder(offline):
    with pytest.raises(UserError, match=r"Cannot download.*--embedder FOLDER"):
        files.find("nobody/nothing")


def test_without_a_network_the_cache_serves(small, offline):
    assert files.find(files.SUGGESTED) == small
    assert files.find_again(small.origin, small.commit, small.digest, small.weights) == small


def test_a_path_that_is_not_there_is_not_looked_for_on_the_hub(tmp_path):
    with pytest.raises(UserError, match="neither a folder"):
        files.find(str(tmp_path / "gone"))


def test_pickled_weights_are_refused(small, copy_of):
    folder = copy_of(small)
    (folder / small.weights[0]).rename(folder / "pytorch_model.bin")
    with pytest.raises(UserError, match="pickled weights"):
        files.find(str(folder))


def test_another_revision_in_the_same_folder_is_refused(small, copy_of):
    folder = copy_of(small)
    found = files.find(str(folder))
    assert found.digest == small.digest
    (folder / "sentence_bert_config.json").write_text('{"max_seq_length": 8}')
    with pytest.raises(UserError, match="not the revision"):
        files.find_again(found.origin, found.commit, found.digest, found.weights)
