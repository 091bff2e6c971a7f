import importlib.util
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sddm_spark import UserError
from sddm_spark.embeddings.libraries import require_extra
from tests.commands import run

# As a worker loads an encoder. The import is stopped if it would start the uploader, so a failure sends nothing.
ENCODE = """
import os, sys
def watch(event, arguments):
    if event == "import" and arguments[0] == "onnxruntime" and os.environ["ORT_DISABLE_TELEMETRY"] != "1":
        os._exit(3)
sys.addaudithook(watch)
from sddm_spark.embeddings import loading
print(loading.new_rule(sys.argv[1])["dimension"])
"""
LOOK_UP = """
import huggingface_hub.constants
from sddm_spark.embeddings import files
files.find("nobody/nothing")
"""


def test_the_runtimes_telemetry_is_off_before_it_is_imported_and_it_leaves_no_identifier(small, tmp_path):
    variables = {"ORT_DISABLE_TELEMETRY": "0", "HOME": tmp_path, "XDG_CACHE_HOME": tmp_path}
    assert run(sys.executable, "-c", ENCODE, small.folder, cwd=tmp_path, **variables).stdout == "384\n"
    assert not list(tmp_path.iterdir())


def test_the_hub_is_asked_for_the_model_alone_though_the_caller_had_imported_its_client(tmp_path):
    requests = []

    class Hub(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.path, "agent/" in self.headers["User-Agent"]))
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        variables = {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HUB_DISABLE_TELEMETRY": "0"}
        run(sys.executable, "-c", LOOK_UP, cwd=tmp_path, status=1, HF_HOME=tmp_path, AI_AGENT="any", **variables)
        hub.shutdown()
    assert requests == [("/api/models/nobody/nothing", False)]


def test_a_time_out_of_decades_still_reaches_the_hub(tmp_path):
    code = "from sddm_spark.embeddings import hub; hub.download('nobody/nothing', None, 'config.json')"

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_error(401)

    with HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        variables = {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HUB_ETAG_TIMEOUT": 1_500_000_000}
        done = run(sys.executable, "-c", code, cwd=tmp_path, status=1, HF_HOME=tmp_path, **variables)
        hub.shutdown()
    assert "gives no model nobody/nothing" in done.stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(UserError, match='"embed" extra'):
        require_extra()
