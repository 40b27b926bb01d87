"""The applicants' page in Chromium, against the command's check of the same receipt."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import BUILD, ROOT, ROUNDS, cost_of, fairassign, generated, heading, row
from benchmarks.scale import CITY

sys.path.insert(0, str(ROOT / "tests"))
from browser import Browser
from visitor import EMPTY_PAGE, chosen, seen


def _until_the_verdict(browser: Browser, page: Path, receipt: Path | None = None) -> float:
    """From opening the page, in a browser that is running."""
    begin = time.perf_counter()
    browser.open(page)
    shown = chosen(browser, receipt) if receipt else seen(browser)
    seconds = time.perf_counter() - begin
    if shown["state"] != "open":
        raise SystemExit(shown["verdict"])
    return seconds


def run() -> None:
    city = generated("city.json", CITY)
    receipt, page = BUILD / "receipt.json", BUILD / "result.html"
    for path in (receipt, page):
        subprocess.run(fairassign("draw", city, "-a", "ps", "--seed", "1", "-o", path), check=True)
    with TemporaryDirectory() as folder:
        browser = Browser(Path(folder))
        ways: dict[str, Callable[[], float]] = {
            "verify receipt.json": lambda: cost_of(fairassign("verify", receipt)).seconds,
            "check.html with receipt.json": lambda: _until_the_verdict(
                browser, EMPTY_PAGE, receipt
            ),
            "result.html": lambda: _until_the_verdict(browser, page),
        }
        try:
            rounds = [[way() for way in ways.values()] for _ in range(ROUNDS)]
        finally:
            browser.close()
    times = [median(column) for column in zip(*rounds, strict=True)]
    heading("The city's draw in a browser", "Check", "Seconds", "Ratio", "File, MB")
    for name, seconds, path in zip(ways, times, (receipt, receipt, page), strict=True):
        row(name, f"{seconds:.2f}", f"{seconds / times[0]:.2f}", f"{path.stat().st_size / 1e6:.0f}")
