"""Opens a local page in headless Chromium."""

import base64
import json
import os
import re
import shutil
import subprocess
from html import unescape
from itertools import count
from select import select

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
needs_browser = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed"
)

# The report allows no script but its own, so it is measured from a page around it.
_FRAME = """<iframe style="width: {width}px; height: 800px; border: 0" src="{source}"></iframe>
<script>
const frame = document.querySelector("iframe");
frame.onload = async () => {{
  const page = frame.contentDocument;
  const all = (selector) => [...page.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((element) => element.textContent);
  const find = (text) => new Promise((done) => {{
    new MutationObserver(done).observe(page.getElementById("found"), {{ childList: true }});
    page.getElementById("search").value = text;
    page.getElementById("search").dispatchEvent(new Event("input"));
  }});
  const answer = document.createElement("output");
  answer.textContent = JSON.stringify({question});
  document.body.append(answer);
}};
</script>"""


def _chromium(folder):
    return [
        CHROMIUM,
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--hide-scrollbars",
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={folder / 'profile'}",
        *["--no-sandbox"] * (os.geteuid() == 0),  # Chromium refuses to run as root without it
    ]


def ask(report, question, width=1000):
    """Evaluate JavaScript that may use `page`, `all`, `texts` and `await find(text)`."""
    frame = report.with_name("frame.html")
    frame.write_text(_FRAME.format(width=width, source=report.name, question=question))
    flags = ["--allow-file-access-from-files", "--virtual-time-budget=20000"]
    command = [*_chromium(report.parent), *flags, "--dump-dom", frame.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    answer = re.search("<output>(.*)</output>", done.stdout, re.DOTALL)
    assert answer, done.stderr
    return json.loads(unescape(answer[1]))


class Browser:
    """One Chromium for many pages, used as a visitor would. It is steered through two pipes."""

    def __init__(self, folder):
        commands, self._commands = os.pipe()
        self._answers, answers = os.pipe()
        # Chromium wants the pipes as descriptors 3 and 4.
        wired = ["bash", "-c", f'exec "$@" 63<&{commands} 4>&{answers} 3<&63', "-"]
        self._process = subprocess.Popen(
            [*wired, *_chromium(folder), "--remote-debugging-pipe", "about:blank"],
            pass_fds=(commands, answers),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        os.close(commands)
        os.close(answers)
        self._numbers, self._unread, self._session, self.events = count(1), b"", {}, []
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log"):
            self.send(f"{domain}.enable")

    def close(self):
        os.close(self._commands)  # which ends Chromium
        self._process.wait(timeout=60)
        os.close(self._answers)

    def _receive(self):
        while b"\0" not in self._unread:
            assert select([self._answers], [], [], 120)[0], "Chromium does not answer"
            chunk = os.read(self._answers, 1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        message, self._unread = self._unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def send(self, method, **params):
        """A command of the DevTools protocol."""
        number = next(self._numbers)
        message = json.dumps({"id": number, "method": method, "params": params} | self._session)
        with open(self._commands, "wb", closefd=False) as pipe:
            pipe.write(f"{message}\0".encode())
        while self._receive().get("id") != number:
            pass
        answer = self.events.pop()
        assert "error" not in answer, answer
        return answer["result"]

    def wait_for(self, method, **params):
        def is_it(event):
            return event.get("method") == method and params.items() <= event["params"].items()

        while not any(map(is_it, self.events)):
            self._receive()

    def open(self, path, width=1000, scheme="light"):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.send("Emulation.setEmulatedMedia", features=features)
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        self.wait_for("Page.loadEventFired")

    def evaluate(self, code):
        answer = self.send(
            "Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def choose_file(self, selector, path):
        found = self.send("Runtime.evaluate", expression=f"document.querySelector({selector!r})")
        self.send("DOM.setFileInputFiles", files=[str(path)], objectId=found["result"]["objectId"])

    def drop(self, *paths):
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            self.send("Input.dispatchDragEvent", type=step, x=20, y=20, data=data)

    def type(self, text):
        self.send("Input.insertText", text=text)

    def press(self, key):
        code = {"Tab": 9, "Enter": 13}[key]
        for step in ("keyDown", "keyUp"):
            self.send(
                "Input.dispatchKeyEvent",
                type=step,
                key=key,
                windowsVirtualKeyCode=code,
                text=chr(code),
            )

    def screenshot(self, path, height):
        """Save the top of the page as a PNG."""
        width = self.evaluate("innerWidth")
        clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
        image = self.send("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(image["data"]))

    def complaints(self):
        """Uncaught errors, and what the page's policy blocked, since it was opened."""
        kinds = ("Runtime.exceptionThrown", "Log.entryAdded")
        return [event for event in self.events if event.get("method") in kinds]
