"""Whole journeys in Chromium, with axe's check of accessibility on every screen."""

import json
import re

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from browser import CHROMIUM, needs_browser
from playwright.sync_api import expect, sync_playwright
from support import SAMPLES, run
from workbench import Server

pytestmark = [needs_browser, pytest.mark.slow]
_CHECK = "async () => (await axe.run()).violations.map((one) => [one.id, one.nodes[0].html])"
_DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  const target = document.querySelector("form.drop");
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("shelf"))
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[offline])
        yield lambda **settings: Visitor(browser.new_page(**settings), server)
        browser.close()
    assert "Traceback" not in server.stop()


class Visitor:
    def __init__(self, page, server):
        self.page, self.server, self.faults = page, server, []
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda one: "Policy" in one.text and self.faults.append(one.text))
        page.on("request", lambda one: self._heard(one.url))
        page.goto(server.address)

    def _heard(self, address):
        if not address.startswith(self.server.address):
            self.faults.append(f"fetched {address}")

    def sees(self, heading, checked=True):
        """Wait for the screen with this heading, and check it."""
        expect(self.page.get_by_role("heading", level=1)).to_have_text(heading, timeout=90_000)
        self.page.wait_for_load_state()
        if checked:
            self.page.evaluate(AXE_SCRIPT)
            assert self.page.evaluate(_CHECK) == [], heading
            overflow = "document.documentElement.scrollWidth - innerWidth"
            assert self.page.evaluate(overflow) <= 0, heading
        assert self.faults == []

    def click(self, name, heading, role="button", checked=True):
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name).first.click()
        self.sees(heading, checked)

    def presses(self, name, heading=None):
        """Reach a control by the Tab key alone, and press Enter on it."""
        self.tabs_to(name)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        self.sees(heading)

    def tabs_to(self, name):
        named = "(() => { const one = document.activeElement; return (one.labels?.[0] ?? one) })()"
        for _ in range(150):
            self.page.keyboard.press("Tab")
            label = self.page.evaluate(f"{named}.matches('body') ? '' : {named}.innerText")
            if label.strip().startswith(name):
                return
        raise AssertionError(f"the keyboard does not reach {name!r}")


def test_a_teacher_goes_from_a_dropped_sheet_to_a_change_after_the_draw(visit):
    she = visit()
    page = she.page
    she.sees("Share out seats fairly")
    with page.expect_navigation():
        page.evaluate(_DROP, ["answers.csv", (SAMPLES / "wide-form.csv").read_text("utf-8")])
    she.sees("Check the answers")
    she.click("Next: seats", "Seats and rules", "link")
    page.get_by_text("take the seats from a second file").click()
    with page.expect_navigation():
        page.evaluate(_DROP, ["seats.csv", (SAMPLES / "seats.csv").read_text("utf-8")])
    she.sees("Seats and rules")

    seats = page.get_by_label(re.compile("^Seats in")).first
    seats.fill("lots")
    she.click("Save and go on", "Seats and rules")
    expect(page.get_by_role("alert")).to_be_focused()
    expect(seats).to_have_value("lots")
    expect(seats).to_have_accessible_description(re.compile("a number, not .lots"))
    seats.fill("1")
    she.click("Save and go on", "Priority")
    expect(page.get_by_label("Column with the marks")).to_be_hidden()
    she.click("Next: choose", "Choose a method", "link")
    she.click("Use this method", "Everyone’s chances")
    she.click("See a trial", "Trial draw 1", "link")
    she.click("Go on to publishing", "Everyone’s chances", "link", checked=False)
    page.get_by_label("Where the seed").fill("Saturday's lottery")
    she.click("Publish and lock", "Everyone’s chances")
    fingerprint = page.locator("#announcement code").inner_text()
    she.click("Next: the draw", "Make the draw", "link")
    for label in ("The public seed", "The seed once more"):
        page.get_by_label(label).fill("4 8 15")
    she.click("Make the real draw", "The result")

    folder = she.server.folder / "answers-1"
    with page.expect_download() as saving:
        page.get_by_role("link", name="Page for applicants").click()
    saving.value.save_as(published := folder.with_name("applicants.html"))
    run(
        "verify",
        folder / "instance.yaml",
        published,
        "--seed",
        "4 8 15",
        "--fingerprint",
        fingerprint,
    )
    assignment = json.loads((folder / "receipt.json").read_text("utf-8"))["assignment"]
    name, item = next(pair for pair in assignment.items() if pair[1])
    expect(page.get_by_role("row").filter(has_text=name)).to_contain_text(item)

    she.click("Next: changes", "Changes after the draw", "link", checked=False)
    she.click("Leaves", "Changes after the draw", "link")
    page.get_by_label("Who", exact=True).fill(name)
    she.click("See who would move", "Confirm this change")
    she.click("Confirm and record", "Changes after the draw")
    expect(page.locator(".history")).to_contain_text(f"{name} leaves {item}")
    she.click("Seats and rules", "Seats and rules", "link", checked=False)
    expect(seats).to_be_disabled()
    she.click("Unlock", "Unlock the project?", "link")


def test_by_keyboard_alone_in_dark_mode_at_twice_the_size(visit):
    # A window of 1280 pixels at 200% zoom is 640 wide.
    she = visit(viewport={"width": 640, "height": 400}, color_scheme="dark")
    keys = she.page.keyboard
    she.sees("Share out seats fairly")
    she.presses("Open thesis topics", "Check the answers")
    she.presses("Next: seats", "Seats and rules")
    she.presses("Change", re.compile("Shared limit: "))
    she.presses("Back without saving", "Seats and rules")
    she.presses("Save and go on", "Priority")
    she.tabs_to("The error in a mark")
    keys.press("ArrowDown")
    she.tabs_to("Typical distance")
    keys.type("3")
    she.presses("Save and go on", "Choose a method")
    she.presses("Use this method", "Everyone’s chances")
    expect(she.page.locator(".lead")).to_contain_text("Chances in proportion")
    she.presses("Keiko", "The chances of Keiko")
    she.presses("← Everyone", "Everyone’s chances")
    she.tabs_to("Where the seed")
    keys.type("dice")
    she.presses("Publish and lock", "Everyone’s chances")
    she.presses("Next: the draw", "Make the draw")
    for label in ("The public seed", "The seed once more"):
        she.tabs_to(label)
        keys.type("6 6 1")
    she.presses("Make the real draw", "The result")
    she.presses("Next: changes", "Changes after the draw")


def test_a_question_is_answered_and_a_role_is_changed_by_clicks(visit):
    she = visit()
    page = she.page
    she.sees("Share out seats fairly", checked=False)
    page.get_by_text("Or paste cells").click()
    cells = "Name\tClass\t1st\t2nd\nAna\t5a\tKiln\tLoom\nBen\t5b\tLoom\tKiln\nAna\t5a\tLoom\tKiln"
    page.get_by_label("Copy the cells").fill(cells)
    she.click("Use these cells", "Check the answers")
    she.click(re.compile("last", re.I), "Check the answers")
    expect(page.locator(".people")).to_contain_text(re.compile(r"Ana:\s+1 Loom\s+2 Kiln"))
    menu = page.get_by_label("Role of Class")
    menu.dispatch_event("pointerdown")
    with page.expect_navigation():
        menu.select_option("group")
    she.sees("Check the answers", checked=False)
    expect(menu).to_have_value("group")
    she.click("Undo", "Check the answers", checked=False)
    expect(menu).to_have_value("ignored")
