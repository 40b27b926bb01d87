"""Remakes the pictures of the report and of the applicants' page. It needs Chromium.

Run `python docs/images/screenshots.py`. With a folder as its argument, it saves whole pages there
instead, wide and narrow, light and dark, to look at after a change.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))

from browser import Browser  # noqa: E402
from support import INSTANCES, run  # noqa: E402
from visitor import SEED, compared, drawn_page, looked_up, seen  # noqa: E402


def main(scratch, review):
    report = scratch / "report.html"
    run("report", INSTANCES / "biased-scores.yaml", "--algo", "ute", "-o", report)
    page, *fingerprints = drawn_page(scratch, INSTANCES / "admissions.yaml", "--algo", "ute")
    browser = Browser(scratch)

    def save(name, width, scheme, target, end):
        browser.open(report if name == "report" else page, width, scheme)
        if name == "applicants":
            seen(browser)
            compared(browser, SEED, *fingerprints)
            looked_up(browser, "dev")
            browser.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
        height = browser.evaluate(f"document.querySelector({end!r}).getBoundingClientRect().bottom")
        browser.screenshot(target, round(height) + 20)

    try:
        if review:
            for look in product(("report", "applicants"), (375, 1000), ("light", "dark")):
                save(*look, review / "{}-{}-{}.png".format(*look), "body")
        else:
            save("report", 1000, "light", HERE / "report.png", ".bars")
            save("applicants", 720, "light", HERE / "applicants.png", "#person")
    finally:
        browser.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), Path(sys.argv[1]) if sys.argv[1:] else None)
