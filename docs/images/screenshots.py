"""Remakes the pictures of the report, the applicants' page and the workbench.

Run `python docs/images/screenshots.py`, which needs Chromium. With a folder as its argument, it
saves the first two there instead, whole, wide and narrow, light and dark, for a review.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))
sys.path.insert(0, str(HERE.parents[1] / "tests" / "web"))

from browser import CHROMIUM, Browser  # noqa: E402
from PIL import Image  # noqa: E402
from playwright.sync_api import sync_playwright  # noqa: E402
from support import INSTANCES, run  # noqa: E402
from visitor import SEED, compared, drawn_page, looked_up, seen  # noqa: E402
from walks import WALKS, Visit  # noqa: E402
from workbench import Server  # noqa: E402

PLOTS = ("experiment", "growth")  # the experiment and the benchmarks draw these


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


def of_the_workbench(scratch):
    server = Server(scratch / "projects")
    try:
        with sync_playwright() as playwright:
            offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[offline])
            page = browser.new_page(viewport={"width": 1060, "height": 716})
            for walk in WALKS:
                walk(Visit(page, server.address, HERE))
    finally:
        server.stop()


def shrink(pictures):
    """Screenshots have few colours, so a palette makes them a third of the size."""
    for picture in pictures:
        Image.open(picture).convert("RGB").quantize(256).save(picture, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), Path(sys.argv[1]) if sys.argv[1:] else None)
        if not sys.argv[1:]:
            of_the_workbench(Path(folder))
            shrink(one for one in HERE.glob("*.png") if one.stem not in PLOTS)
