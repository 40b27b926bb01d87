"""Opens a local page in headless Chromium."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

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


def ask(report, question, width=1000):
    """Evaluate JavaScript that may use `page`, `all`, `texts` and `await find(text)`."""
    frame = report.with_name("frame.html")
    frame.write_text(_FRAME.format(width=width, source=report.name, question=question))
    flags = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--allow-file-access-from-files",
        "--virtual-time-budget=20000",
        f"--user-data-dir={report.with_name('profile')}",
        *["--no-sandbox"] * (os.geteuid() == 0),  # Chromium refuses to run as root without it
    ]
    command = [CHROMIUM, *flags, "--dump-dom", frame.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    answer = re.search("<output>(.*)</output>", done.stdout, re.DOTALL)
    assert answer, done.stderr
    return json.loads(unescape(answer[1]))
