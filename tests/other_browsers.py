"""Firefox and WebKit, with as much of `browser.Browser` as a visitor needs."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from http.client import HTTPConnection

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
WEBKIT = shutil.which("xvfb-run") and shutil.which("WebKitWebDriver")

_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for an element


def _once_it_works(attempt):
    deadline = time.monotonic() + 120
    while True:
        try:
            return attempt()
        except (OSError, ValueError):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


class _Driven:
    """A browser in a process group of its own, which takes the commands of WebDriver."""

    def _start(self, command, folder):
        self._process = subprocess.Popen(
            command,
            env=os.environ | {"HOME": str(folder), "TMPDIR": str(folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def close(self):
        os.killpg(self._process.pid, signal.SIGTERM)
        self._process.wait(timeout=60)

    def evaluate(self, code):
        return self._execute({"script": f"return ({code})", "args": []})

    def press(self, key):
        self.type({"Enter": "\ue007"}[key])

    def type(self, text):
        self._send_keys(self.evaluate("document.activeElement")[_ELEMENT], text)


class Firefox(_Driven):
    """Steered through Marionette, which Firefox has built in."""

    def __init__(self, folder):
        settings = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}
        lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in settings.items())
        (folder / "user.js").write_text("".join(lines))
        self._start([FIREFOX, "--headless", "--marionette", "--profile", folder], folder)

    def connect(self, folder):
        port = _once_it_works(lambda: int((folder / "MarionetteActivePort").read_text()))
        self._stream = socket.create_connection(("127.0.0.1", port), timeout=120).makefile("rwb")
        self._read()
        self._send("NewSession", {})

    def _read(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def _send(self, command, parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        *_, error, answer = self._read()
        assert not error, error
        return answer.get("value")

    def open(self, path):
        self._send("Navigate", {"url": path.as_uri()})

    def _execute(self, script):
        return self._send("ExecuteScript", script)

    def _send_keys(self, element, text):
        self._send("ElementSendKeys", {"id": element, "text": text})


class WebKit(_Driven):
    """WebKitGTK, which has Safari's engine. It needs a display."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port, self._session = free.getsockname()[1], ""
        self._start(["xvfb-run", "--auto-servernum", WEBKIT, f"--port={self._port}"], folder)

    def connect(self, folder):
        started = _once_it_works(lambda: self._send("", {"capabilities": {}}))
        self._session = f"/{started['sessionId']}"

    def _send(self, command, parameters):
        connection = HTTPConnection("127.0.0.1", self._port, timeout=120)
        connection.request("POST", f"/session{self._session}{command}", json.dumps(parameters))
        with connection.getresponse() as response:
            answer = json.load(response)
        assert response.status == 200, answer
        return answer["value"]

    def open(self, path):
        self._send("/url", {"url": path.as_uri()})

    def _execute(self, script):
        return self._send("/execute/sync", script)

    def _send_keys(self, element, text):
        self._send(f"/element/{element}/value", {"text": text})
