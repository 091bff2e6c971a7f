"""As much of WebDriver BiDi as the tests need. Playwright drives only its own build of Firefox."""

import base64
import itertools
import json
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

from websockets.sync.client import connect

PATIENCE = 120  # seconds
OFFLINE = {"network.dns.disabled": True, "network.captive-portal-service.enabled": False}


@contextmanager
def started(executable, folder):
    """Headless, with a new profile in `folder`, where its downloads go too."""
    preferences = OFFLINE | {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    preferences["browser.download.alwaysOpenPanel"] = False
    (profile := folder / "profile").mkdir()
    (profile / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in preferences.items()))
    command = [executable, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(found[0] for line in process.stderr if (found := re.search(r"ws://127\.0\.0\.1:\d+", line)))
            with connect(f"{address}/session", max_size=None, proxy=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()


class Firefox:
    """One tab at a time. `errors` are those that its pages have logged."""

    def __init__(self, socket):
        self._socket, self._numbers, self._downloads, self.errors = socket, itertools.count(1), [], []
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded", "browsingContext.downloadEnd"])

    def open(self, url):
        """In a tab that shares nothing with the others."""
        reader = self._call("browser.createUserContext")["userContext"]
        self._tab = self._call("browsingContext.create", type="tab", userContext=reader)["context"]
        self._call("browsingContext.setViewport", context=self._tab, viewport={"width": 1280, "height": 900})
        self._call("browsingContext.navigate", context=self._tab, url=url, wait="complete")
        self._settle()

    def evaluate(self, expression):
        """Its value, by way of JSON."""
        script = f"Promise.resolve({expression}).then((value) => JSON.stringify(value ?? null))"
        outcome = self._call("script.evaluate", expression=script, target={"context": self._tab}, awaitPromise=True)
        assert outcome["type"] == "success", outcome["exceptionDetails"]["text"]
        return json.loads(outcome["result"]["value"])

    def text(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map((each) => each.textContent)")

    def click(self, selector):
        target = f"document.querySelector({json.dumps(selector)})"
        box = self.evaluate(f"({target}.scrollIntoView({{block: 'center'}}), {target}.getClientRects()[0])")
        move = {"type": "pointerMove", "x": int(box["x"] + box["width"] / 2), "y": int(box["y"] + box["height"] / 2)}
        presses = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": [move, *presses]}
        self._call("input.performActions", context=self._tab, actions=[mouse])
        self._settle()

    def back(self):
        self._call("browsingContext.traverseHistory", context=self._tab, delta=-1)
        self._settle()

    def reload(self):
        self._call("browsingContext.reload", context=self._tab, wait="complete")
        self._settle()

    def download(self, selector):
        self.click(selector)
        while not self._downloads:
            self._receive()
        return Path(self._downloads.pop()["filepath"])

    def print(self, path):
        printed = self._call("browsingContext.print", context=self._tab, background=True, shrinkToFit=False)
        path.write_bytes(base64.b64decode(printed["data"]))
        return path

    def _settle(self):
        """Wait until the page shows what its address says."""
        self.evaluate(
            "new Promise(function check(done) { document.body.dataset.address === (location.hash || '#')"
            " ? done() : setTimeout(check, 20, done) })"
        )

    def _call(self, method, **parameters):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": parameters}))
        while (message := self._receive()).get("id") != number:
            pass
        assert message["type"] == "success", message["message"]
        return message["result"]

    def _receive(self):
        message = json.loads(self._socket.recv(PATIENCE))
        if message.get("method") == "log.entryAdded" and message["params"]["level"] == "error":
            self.errors.append(message["params"]["text"])
        if message.get("method") == "browsingContext.downloadEnd":
            self._downloads.append(message["params"])
        return message
