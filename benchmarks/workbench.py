"""Each step of the workbench, beside the command that does the same work."""

import random
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from benchmarks.harness import ROOT, cost_of, fairassign, heading, row

sys.path.insert(0, str(ROOT / "tests"))
sys.path.insert(0, str(ROOT / "tests" / "web"))
from browser import CHROMIUM
from workbench import Server

SEED = "4 8 15"


def _sheets(folder: Path, people: int) -> tuple[Path, Path]:
    """Five choices each among workshops of 25 seats, some of them far more popular."""
    chance, items = random.Random(0), [f"Workshop {number}" for number in range(people // 25)]
    weights = [chance.lognormvariate(0, 0.8) for _ in items]
    lines = ["Name,Class,1st choice,2nd choice,3rd choice,4th choice,5th choice"]
    for number in range(people):
        choices = list(dict.fromkeys(chance.choices(items, weights, k=40)))[:5]
        lines.append(",".join([f"Pupil {number}", f"Class {number % 20}", *choices]))
    answers, seats = folder / "answers.csv", folder / "seats.csv"
    answers.write_text("\n".join(lines))
    seats.write_text("Workshop,Seats\n" + "".join(f"{item},25\n" for item in items))
    return answers, seats


def _seconds(page: Page, act: Callable[[], object]) -> float:
    """From the click until the next page is there, through any page for waiting."""
    begin = time.perf_counter()
    with page.expect_navigation():
        act()
    page.wait_for_selector(".steps")
    seconds = time.perf_counter() - begin
    if page.locator("#problems").count():
        raise SystemExit(page.locator("#problems").inner_text())
    return seconds


def _journey(page: Page, folder: Path, people: int) -> None:
    answers, seats = _sheets(folder, people)
    instance, odds, receipt = (folder / name for name in ("i.yaml", "odds.json", "receipt.json"))
    importing = fairassign("import", answers, "--items", seats, "-o", instance)
    drawing = fairassign("draw", instance, "--assignment", odds, "--seed", SEED, "-o", receipt)
    refilling = fairassign("refill", instance, receipt, "--left", "Pupil 7")
    heading(
        f"The workbench with {people:,} people", "Step", "Seconds", "Command", "Seconds", "Ratio"
    )

    def step(title: str, act: Callable[[], object], command: list[str] | None = None) -> None:
        ours = _seconds(page, act)
        theirs = command and cost_of(command).seconds
        beside = (
            (f"`{command[3]}`", f"{theirs:.2f}", f"{ours / theirs:.2f}")
            if command and theirs
            else ()
        )
        row(title, f"{ours:.2f}", *beside or ("", "", ""))

    def click(name: str, role: str = "button") -> Callable[[], None]:
        return page.get_by_role(role, name=re.compile(f"^{name}")).first.click

    def choose(label: str, path: Path) -> Callable[[], None]:
        return lambda: page.get_by_label(label).set_input_files(path)

    step("Drop the answers", choose("Choose a file", answers), fairassign("import", answers))
    step("Open the seats", click("Next: seats", "link"))
    page.get_by_text("take the seats from a second file").click()
    choose("File with the seats", seats)()
    step("Drop the seats", click("Use this file"), importing)
    page.get_by_label("Seats in Workshop 0", exact=True).fill("26")
    step("Change one number", click("Save and go on"), fairassign("validate", instance))
    step("Compare the methods", click("Next: choose", "link"), fairassign("compare", instance))
    step("See the odds", click("Use this method"), fairassign("audit", instance, "--algo", "ps"))
    page.get_by_role("searchbox").fill("Pupil 77")
    step("Find someone", click("Find"))
    step("Explain", click("Pupil 77", "link"), fairassign("explain", instance, "Pupil 77"))
    _seconds(page, click("← Everyone", "link"))
    page.get_by_label("Where the seed").fill("dice")
    step("Publish", click("Publish"), fairassign("solve", instance, "--algo", "ps", "-o", odds))
    _seconds(page, click("Next: the draw", "link"))
    for label in ("The public seed", "The seed once more"):
        page.get_by_label(label).fill(SEED)
    step("Draw", click("Make the real draw"), drawing)
    step("Turn a page", click("Next →", "link"))
    step("Open Afterwards", click("Next: changes", "link"), fairassign("verify", instance, receipt))
    _seconds(page, click("Leaves", "link"))
    page.get_by_label("Who", exact=True).fill("Pupil 7")
    step("See who would move", click("See who"), refilling)
    step("Record the change", click("Confirm"), refilling)


def run() -> None:
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[offline])
        for people in (500, 20_000):
            with TemporaryDirectory() as folder:
                server, page = Server(Path(folder) / "projects"), browser.new_page()
                try:
                    page.set_default_timeout(600_000)
                    page.goto(server.address)
                    page.wait_for_selector("form.drop")
                    _journey(page, Path(folder), people)
                finally:
                    server.stop()
        browser.close()
