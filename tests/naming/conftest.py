import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from sddm_spark.naming import chat
from tests.scoring import models


class StandIn(ThreadingHTTPServer):
    """An endpoint on loopback. It takes its answers from `script`, and after that gives a new name each time.

    An answer is the text of a reply; or (status, body, headers); or a function of the handler, which may return one.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.script, self.bodies, self.headers, self.paths = [], [], [], []


def reply(name, sentence="It is so."):
    return json.dumps({"name": name, "sentence": sentence})


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        server.headers.append(dict(self.headers))
        server.paths.append(self.path)
        answer = server.script.pop(0) if server.script else reply(f"Name {len(server.bodies)}")
        if callable(answer) and (answer := answer(self)) is None:
            return
        if not isinstance(answer, tuple):
            answer = 200, json.dumps({"choices": [{"message": {"content": answer}}]}), {}
        status, body, headers = answer
        self.send_response(status)
        for name, value in ({"Content-Length": len(body.encode())} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


def _served():
    with StandIn() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


endpoint, elsewhere = (pytest.fixture(_served, name=name) for name in ("endpoint", "elsewhere"))


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that a client would have slept."""
    slept = []
    monkeypatch.delenv(chat.KEY, raising=False)
    monkeypatch.setattr(chat, "sleep", slept.append)
    return slept


@pytest.fixture
def model(tmp_path):
    return models.model(tmp_path / "model")
